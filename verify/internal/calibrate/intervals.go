package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

// zLimit allows for the fifty or so figures that are printed.
const zLimit = 4

var networks = []fastsim.Network{
	{Nodes: 2, Load: 0.3, Q: 0.5, Cutoff: 1},
	{Nodes: 3, Load: 0.2, Q: 0.5, Cutoff: 2},
	{Nodes: 3, Load: 0.5, Q: 0.4, Cutoff: 2, Q0: 0.8, Buffer: 2},
}

// checkIntervals prints each figure, and reports whether all are plausible.
func checkIntervals(ctx context.Context, trials int) (sound bool, err error) {
	figures, err := calibrate(ctx, max(trials, 10))
	sound = true
	for _, f := range figures {
		mark := "ok  "
		if !f.plausible() {
			mark, sound = "FAIL", false
		}
		fmt.Printf("%s %8.4f (z = %+.1f)  %s\n", mark, f.value, f.z, f.name)
	}
	return sound, err
}

// figure is a measured value, and its distance from the ideal in standard errors.
type figure struct {
	name     string
	value, z float64
}

func (f figure) plausible() bool { return math.Abs(f.z) < zLimit }

func calibrate(ctx context.Context, trials int) (figures []figure, err error) {
	for _, network := range networks {
		fixed, piloted := fastsim.Config{Network: network, Warmup: 2000, Slots: 40_000}, fastsim.Config{Network: network, Seed: 1 << 32}
		for _, measure := range []func() ([]figure, error){
			func() ([]figure, error) { return coverage(ctx, "fixed lengths", fixed, 8, trials) },
			func() ([]figure, error) { return coverage(ctx, "pilot's lengths", piloted, 16, trials/5) },
			func() ([]figure, error) { return correlations(ctx, network, 10*trials) },
		} {
			more, err := measure()
			if err != nil {
				return nil, err
			}
			figures = append(figures, more...)
		}
	}
	return figures, nil
}

func coverage(ctx context.Context, lengths string, config fastsim.Config, replications, trials int) (figures []figure, err error) {
	s, err := chain.Solve(config.Network, 1e-7)
	if err != nil {
		return nil, err
	}
	exact, covered, drifting := s.Metrics(), map[string]float64{}, 0.0
	for range trials {
		config.Seed++
		result, err := estimate.Simulate(ctx, config, estimate.Options{Replications: replications})
		if err != nil {
			return nil, err
		}
		for metric, value := range exact {
			if i := result.Metrics[estimate.Metric(metric)]; i.Low <= value && value <= i.High {
				covered[metric]++
			}
		}
		if result.State != estimate.Stationary {
			drifting++
		}
	}

	n, where := float64(trials), fmt.Sprintf("%s, %s", lengths, label.Point(config))
	share := func(name string, count, ideal float64) figure {
		return figure{name + ", " + where, count / n, (count/n - ideal) / math.Sqrt(ideal*(1-ideal)/n)}
	}
	for _, metric := range estimate.Metrics() {
		if exact[string(metric)] > 0 {
			figures = append(figures, share("coverage of "+string(metric), covered[string(metric)], 0.95))
		}
	}
	alarms := share("false alarms of drift", drifting, 0.002)
	alarms.z = max(0, alarms.z)
	return append(figures, alarms), nil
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
		return figure{"correlation of " + name + ", " + label.Point(config), r, r * math.Sqrt(float64(pairs))}
	}
	return []figure{
		correlate("replications i and i+1", one[:pairs], one[1:]),
		correlate("replication i under seeds 1 and 2", one[:pairs], two[:pairs]),
		correlate("replication i+1 under seed 1 and i under seed 2", one[1:], two[:pairs]),
	}, nil
}
