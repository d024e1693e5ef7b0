package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/estimate"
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
}

// largeNetworks are beyond the exact chain.
var largeNetworks = []fastsim.Network{
	{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1},
	{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4},
	{Nodes: 1000, Load: 0.3, Q: 0.015, Cutoff: 2},
	{Nodes: 1000, Load: 0.3, Q: 0.03, Cutoff: 2},
	{Nodes: 1e5, Load: 0.1, Q: 3e-5, Cutoff: 1},
	{Nodes: 1e5, Load: 0.2, Q: 2e-5, Cutoff: 1},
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
		exact, err := chain.Solve(network, 1e-7)
		if err != nil {
			return false, err
		}
		figures, err := correlations(ctx, network, 10*trials)
		for _, estimator := range []estimate.Estimator{estimate.Plain, estimate.Controlled} {
			fixed, piloted := fastsim.Config{Network: network, Warmup: 2000, Slots: 40_000}, fastsim.Config{Network: network, Seed: 1 << 32}
			short, shortErr := coverage(ctx, "fixed lengths", fixed, estimate.Options{Replications: 8, Estimator: estimator}, exact.Metrics(), trials)
			long, longErr := coverage(ctx, "pilot's lengths", piloted, estimate.Options{Estimator: estimator}, exact.Metrics(), trials/2)
			figures, err = slices.Concat(figures, short, long), errors.Join(err, shortErr, longErr)
		}
		if err != nil {
			return false, err
		}
		sound = report(figures) && sound
	}
	return sound, nil
}

// checkLarge takes as the truth a run with 64 times the replications and twice the
// warm-up that a pilot chooses. The load is the true throughput.
func checkLarge(ctx context.Context, networks []fastsim.Network, trials int) (sound bool, err error) {
	sound = true
	for _, network := range networks {
		config := fastsim.Config{Network: network, Seed: 1 << 40}
		usual, err := estimate.Simulate(ctx, config, estimate.Options{})
		if err != nil {
			return false, err
		}
		config.Warmup, config.Slots = 2*usual.Config.Warmup, 2*usual.Config.Slots
		long, err := estimate.Simulate(ctx, config, estimate.Options{Replications: 64 * usual.Replications})
		if err != nil {
			return false, err
		}
		truth := map[string]float64{}
		for metric, interval := range long.Metrics {
			truth[string(metric)] = interval.Mean
		}
		truth[string(estimate.Throughput)] = network.Load
		figures, err := coverage(ctx, "pilot's lengths", fastsim.Config{Network: network}, estimate.Options{Estimator: long.Estimator}, truth, trials)
		if err != nil {
			return false, err
		}
		sound = report(figures) && sound
	}
	return sound, nil
}

func coverage(ctx context.Context, lengths string, config fastsim.Config, options estimate.Options, truth map[string]float64, trials int) (figures []figure, err error) {
	covered, drifting, otherEstimator := map[estimate.Metric]float64{}, 0.0, 0.0
	for range trials {
		config.Seed++
		result, err := estimate.Simulate(ctx, config, options)
		if err != nil {
			return nil, err
		}
		for metric, i := range result.Metrics {
			// The truth is rounded too.
			if value := truth[string(metric)]; i.Low <= value*(1+1e-9) && value*(1-1e-9) <= i.High {
				covered[metric]++
			}
		}
		if result.State != estimate.Stationary {
			drifting++
		}
		if result.Estimator != options.Estimator {
			otherEstimator++
		}
	}

	where := fmt.Sprintf("%s, %s, %s", options.Estimator, lengths, modelof.Label(config))
	share := func(name string, count, ideal float64) figure { return shareOf(name+", "+where, count, trials, ideal) }
	for _, metric := range estimate.Metrics() {
		if truth[string(metric)] > 0 {
			figures = append(figures, share("coverage of "+string(metric), covered[metric], 0.95))
		}
	}
	for _, alarms := range []figure{share("false alarms of drift", drifting, 0.002), share("falls back to plain means", otherEstimator, 0.01)} {
		alarms.z = max(0, alarms.z)
		figures = append(figures, alarms)
	}
	return figures, nil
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
		return figure{"correlation of " + name + ", " + modelof.Label(config), r, r * math.Sqrt(float64(pairs))}
	}
	return []figure{
		correlate("replications i and i+1", one[:pairs], one[1:]),
		correlate("replication i under seeds 1 and 2", one[:pairs], two[:pairs]),
		correlate("replication i+1 under seed 1 and i under seed 2", one[1:], two[:pairs]),
	}, nil
}
