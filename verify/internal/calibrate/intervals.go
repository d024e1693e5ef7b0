package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// zLimit allows for the hundred and fifty or so figures that are printed.
const zLimit = 4

var networks = []fastsim.Network{
	{Nodes: 2, Load: 0.3, Q: 0.5, Cutoff: 1},
	{Nodes: 3, Load: 0.2, Q: 0.5, Cutoff: 2},
	{Nodes: 3, Load: 0.5, Q: 0.4, Cutoff: 2, Q0: 0.8, Buffer: 2},
	{Nodes: 3, Load: 0.6, Q: 0.5, Cutoff: 1, Buffer: 2, MaxAttempts: 3},
	{Nodes: 2, Load: 0.25, Q: 0.5, Cutoff: 2, ContentionWindow: 2, Wait: 1},
	{Nodes: 3, Load: 0.9, Q: 0.5, Cutoff: 1, Channels: 2, Buffer: 2},
	// These have no chain, so a long run is their truth.
	{Nodes: 1000, Load: 0.5, MaxAttempts: 1, Access: "unslotted"},
	{Nodes: 30, Load: 0.1, Q: 0.02, Cutoff: 1, Access: "unslotted"},
	{Nodes: 10, Load: 0.012, Q: 0.5, Cutoff: 6, ContentionWindow: 16, Wait: 5, Access: "sensing", SuccessTime: 36.2, CollisionTime: 31.3},
	{Nodes: 20, Load: 0.08, Q0: 0.05, Buffer: 2, Access: "sensing", SuccessTime: 8.5, CollisionTime: 3},
}

// largeNetworks are beyond the exact chain.
var largeNetworks = []fastsim.Network{
	{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1},
	{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4},
	{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1},
	{Nodes: 1000, Load: 0.3, Q: 0.015, Cutoff: 2},
	{Nodes: 1000, Load: 0.3, Q: 0.12, Cutoff: 4},
	{Nodes: 1e5, Load: 0.1, Q: 3e-5, Cutoff: 1},
	{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1},
	{Nodes: 1e5, Load: 0.3, Q: 0.03, Cutoff: 4},
	{Nodes: 50, Load: 0.25, Q: 0.5, Cutoff: 4, ContentionWindow: 16},
	{Nodes: 200, Load: 1.2, Q: 0.02, Cutoff: 1, Channels: 4},
	{Nodes: 5000, Load: 0.8, Q: 0.5, Cutoff: 5, ContentionWindow: 16, Channels: 8},
}

// report prints each figure, and reports whether all are plausible.
func report(figures []figure) (sound bool) {
	sound = true
	for _, f := range figures {
		mark := "ok  "
		if !f.plausible() {
			mark, sound = "FAIL", false
		}
		fmt.Printf("%s %8.4f (z = %+.1f)  %s\n", mark, f.value, f.z, f.name)
	}
	return sound
}

// figure is a measured value, and its distance from the ideal in standard errors.
type figure struct {
	name     string
	value, z float64
}

func (f figure) plausible() bool { return math.Abs(f.z) < zLimit }

func shareOf(name string, count float64, trials int, ideal float64) figure {
	n := float64(trials)
	return figure{name, count / n, (count/n - ideal) / math.Sqrt(ideal*(1-ideal)/n)}
}

func checkIntervals(ctx context.Context, networks []fastsim.Network, trials int) (sound bool, err error) {
	sound = true
	for _, network := range networks {
		if network.Access != "" {
			covered, err := checkLarge(ctx, []fastsim.Network{network}, trials)
			if sound = sound && covered; err != nil {
				return false, err
			}
			continue
		}
		exact, err := chain.Solve(network, 1e-7)
		if err != nil {
			return false, err
		}
		figures, err := correlations(ctx, network, 10*trials)
		for _, estimator := range []finding.Estimator{finding.Plain, finding.Controlled} {
			fixed := pipeline.Request{Config: fastsim.Config{Network: network, Warmup: 2000, Slots: 40_000}, Options: pipeline.Options{Replications: 8, Estimator: estimator}}
			short, shortErr := coverage(ctx, "fixed lengths", fixed, exact.Metrics(), trials)
			figures, err = append(figures, short...), errors.Join(err, shortErr)
		}
		usual, usualErr := coverage(ctx, "pilot's lengths", pipeline.Request{Config: fastsim.Config{Network: network, Seed: 1 << 32}}, exact.Metrics(), trials)
		figures, err = append(figures, usual...), errors.Join(err, usualErr)
		if err != nil {
			return false, err
		}
		sound = report(figures) && sound
	}
	return sound, nil
}

// checkLarge takes as the truth a far longer run, with twice the warm-up that a pilot chooses.
// Where nothing is lost, the load is the true throughput.
func checkLarge(ctx context.Context, networks []fastsim.Network, trials int) (sound bool, err error) {
	const longerTimes, fewestTimes, enoughSlots = 128, 4, 60_000_000
	sound = true
	for _, network := range networks {
		request := pipeline.Request{Config: fastsim.Config{Network: network, Seed: 1 << 40}}
		usual, err := request.Plan(ctx)
		if err != nil {
			return false, err
		}
		request.Warmup, request.Slots = 2*usual.Config.Warmup, min(longerTimes*usual.Config.Slots, max(fewestTimes*usual.Config.Slots, enoughSlots))
		if request.Replications = 32; network.Access == "" {
			request.Estimator = finding.Controlled
		}
		long, err := intervalsOf(ctx, request)
		if err != nil {
			return false, err
		}
		truth := map[string]float64{}
		for metric, interval := range long.Metrics {
			truth[string(metric)] = interval.Mean
		}
		if network.Buffer == 0 && network.MaxAttempts == 0 {
			truth[string(measure.Throughput)] = network.Load
		}
		fmt.Printf("The true mean delay is taken as %.8g ± %.2g.\n", long.Metrics[measure.MeanDelay].Mean, long.Metrics[measure.MeanDelay].StdErr)
		figures, err := coverage(ctx, "pilot's lengths", pipeline.Request{Config: fastsim.Config{Network: network}}, truth, trials)
		if err != nil {
			return false, err
		}
		sound = report(figures) && sound
	}
	return sound, nil
}

// intervalsOf leaves out the test of recovery, which changes no interval.
func intervalsOf(ctx context.Context, request pipeline.Request) (finding.Summary, error) {
	plan, err := request.Plan(ctx)
	if err != nil {
		return finding.Summary{}, err
	}
	return request.Summarize(plan, request.Run(ctx, plan))
}

// mostBias is what the mean of many runs may be off by, in the standard errors of one.
const mostBias = 0.25

func coverage(ctx context.Context, lengths string, request pipeline.Request, truth map[string]float64, trials int) (figures []figure, err error) {
	runs, err := eachTrial(ctx, newDraw(request.Seed), trials, func(ctx context.Context, d draw, _ int) (finding.Summary, error) {
		own := request
		own.Seed, own.Workers = d.Uint64(), 1
		return intervalsOf(ctx, own)
	})
	if err != nil {
		return nil, err
	}
	count := func(match func(finding.Summary) bool) (matches float64) {
		for _, run := range runs {
			if match(run) {
				matches++
			}
		}
		return matches
	}
	where := fmt.Sprintf("%s, %s, %s", cmp.Or(request.Estimator, "auto"), lengths, model.Label(request.Config))
	share := func(name string, count, ideal float64) figure { return shareOf(name+", "+where, count, trials, ideal) }
	for _, d := range measure.Steady {
		value := truth[string(d.Metric)]
		if !(value > 0) {
			continue
		}
		// The truth is rounded too.
		covered := share("coverage of "+string(d.Metric), count(func(s finding.Summary) bool {
			return s.Metrics[d.Metric].Low <= value*(1+1e-9) && value*(1-1e-9) <= s.Metrics[d.Metric].High
		}), 0.95)
		var means, stdErrs []float64
		for _, run := range runs {
			means, stdErrs = append(means, run.Metrics[d.Metric].Mean), append(stdErrs, run.Metrics[d.Metric].StdErr)
		}
		// An interval that is wider than it need be misleads nobody.
		covered.z = min(0, covered.z)
		mean, stdErr := infer.Mean(means), floats.Norm(stdErrs, 2)/math.Sqrt(float64(trials))
		bias := (mean.Mean - value) / stdErr
		figures = append(figures, covered, figure{"bias of " + string(d.Metric) + " in standard errors, " + where, bias, max(0, math.Abs(bias)-mostBias) * stdErr / mean.StdErr})
	}
	drifting := share("false alarms of drift", count(func(s finding.Summary) bool { return s.State() != finding.Stationary }), 0.002)
	plain := share("means left plain", count(func(s finding.Summary) bool { return s.Estimator == finding.Plain }), 0.01)
	if drifting.z, plain.z = max(0, drifting.z), max(0, plain.z); request.Estimator != finding.Controlled {
		plain.z = 0
	}
	return append(figures, drifting, plain), nil
}

// correlations uses brief runs, in which related streams would show the most.
func correlations(ctx context.Context, network fastsim.Network, pairs int) ([]figure, error) {
	config := fastsim.Config{Network: network, Slots: 200}
	busySlots := func(seed uint64, replications int) (values []float64, err error) {
		config.Seed = seed
		counts, err := fastsim.Run(ctx, config, fastsim.Options{Replications: replications})
		for _, c := range counts {
			values = append(values, c.BusySlots)
		}
		return values, err
	}
	one, err := busySlots(1, pairs+1)
	if err != nil {
		return nil, err
	}
	two, err := busySlots(2, pairs+1)
	if err != nil {
		return nil, err
	}
	correlate := func(name string, a, b []float64) figure {
		r := stat.Correlation(a, b, nil)
		return figure{"correlation of " + name + ", " + model.Label(config), r, r * math.Sqrt(float64(pairs))}
	}
	return []figure{
		correlate("replications i and i+1", one[:pairs], one[1:]),
		correlate("replication i under seeds 1 and 2", one[:pairs], two[:pairs]),
		correlate("replication i+1 under seed 1 and i under seed 2", one[1:], two[:pairs]),
	}, nil
}
