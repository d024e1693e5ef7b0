package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// chainTolerance is the error that the solution of an exact chain may have.
const chainTolerance = 1e-7

// smallNetworks are those of the subject "intervals".
var smallNetworks = []fastsim.Network{
	{Nodes: 2, Load: 0.3, Q: 0.5, Cutoff: 1},
	{Nodes: 3, Load: 0.2, Q: 0.5, Cutoff: 2},
	{Nodes: 3, Load: 0.5, Q: 0.4, Cutoff: 2, Q0: 0.8, Buffer: 2},
	{Nodes: 3, Load: 0.6, Q: 0.5, Cutoff: 1, Buffer: 2, MaxAttempts: 3},
	{Nodes: 2, Load: 0.25, Q: 0.5, Cutoff: 2, ContentionWindow: 2, Wait: 1},
	{Nodes: 3, Load: 0.9, Q: 0.5, Cutoff: 1, Channels: 2, Buffer: 2},
	// The rest are not slotted, and so have no exact chain.
	{Nodes: 1000, Load: 0.5, MaxAttempts: 1, Access: "unslotted"},
	{Nodes: 30, Load: 0.1, Q: 0.02, Cutoff: 1, Access: "unslotted"},
	{
		Nodes: 10, Load: 0.012, Q: 0.5, Cutoff: 6, ContentionWindow: 16, Wait: 5,
		Access: "sensing", SuccessTime: 36.2, CollisionTime: 31.3,
	},
	{Nodes: 20, Load: 0.08, Q0: 0.05, Buffer: 2, Access: "sensing", SuccessTime: 8.5, CollisionTime: 3},
}

// largeNetworks have too many states for the exact chain.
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

// checkIntervals measures the coverage of small networks and of deep backoffs, against the exact chain where there is one.
func checkIntervals(ctx context.Context, s settings) (sound bool, err error) {
	const fewestTrials = 10
	trials := max(fewestTrials, s.trials)
	return s.reportEach(slices.Concat(smallNetworks, deepNetworks), func(network fastsim.Network) ([]figure, error) {
		if slices.Contains(deepNetworks, network) {
			return checkDeep(ctx, network, trials)
		}
		if network.Access != "" {
			return againstLongRun(ctx, network, trials)
		}
		return againstChain(ctx, network, trials)
	})
}

// checkLarge measures the coverage of the default run of large networks.
func checkLarge(ctx context.Context, s settings) (sound bool, err error) {
	return s.reportEach(largeNetworks, func(network fastsim.Network) ([]figure, error) {
		return againstLongRun(ctx, network, s.trials)
	})
}

// againstChain compares short runs with each estimator, and the default run, with a network's exact chain.
// It also looks for correlations between replications.
func againstChain(ctx context.Context, network fastsim.Network, trials int) ([]figure, error) {
	const pairsPerTrial = 10
	exact, err := chain.Solve(network, chainTolerance)
	if err != nil {
		return nil, err
	}
	figures, err := correlations(ctx, network, pairsPerTrial*trials)
	if err != nil {
		return nil, err
	}
	short := fastsim.Config{Network: network, Warmup: 2000, Slots: 40_000}
	for _, request := range []pipeline.Request{
		{Config: short, Options: pipeline.Options{Replications: 8, Estimator: finding.Plain}},
		{Config: short, Options: pipeline.Options{Replications: 8, Estimator: finding.Controlled}},
		{Config: fastsim.Config{Network: network, Seed: 1 << 32}},
	} {
		covered, err := coverage(ctx, request, exact.Metrics(), trials)
		if err != nil {
			return nil, err
		}
		figures = append(figures, covered...)
	}
	return figures, nil
}

// againstLongRun compares a network's default run with a far longer one.
func againstLongRun(ctx context.Context, network fastsim.Network, trials int) ([]figure, error) {
	long, err := longRun(ctx, network)
	if err != nil {
		return nil, err
	}
	truth := meansOf(long)
	if losesNothing := network.Buffer == 0 && network.MaxAttempts == 0; losesNothing {
		truth[string(measure.Throughput)] = network.Load
	}
	delay := long.Metrics[measure.MeanDelay]
	fmt.Printf("The true mean delay is taken as %.8g ± %.2g.\n", delay.Mean, delay.StdErr)
	return coverage(ctx, pipeline.Request{Config: fastsim.Config{Network: network}}, truth, trials)
}

// longRun simulates a network for far longer than its pilot would, after twice the pilot's warm-up.
func longRun(ctx context.Context, network fastsim.Network) (finding.Summary, error) {
	// A replication has wantedSlots, unless that is outside these multiples of the default length.
	const wantedSlots, fewestTimes, mostTimes = 60_000_000, 4, 128
	const replications = 32

	request := pipeline.Request{Config: fastsim.Config{Network: network, Seed: truthSeed}}
	usual, err := request.Plan(ctx)
	if err != nil {
		return finding.Summary{}, err
	}
	request.Warmup = 2 * usual.Config.Warmup
	request.Slots = min(mostTimes*usual.Config.Slots, max(fewestTimes*usual.Config.Slots, wantedSlots))
	request.Replications = replications
	if isSlotted := network.Access == ""; isSlotted {
		request.Estimator = finding.Controlled
	}
	return summarize(ctx, request)
}

// correlations measures whether neighbouring replications, or neighbouring seeds, are correlated. It uses brief
// runs, in which related random streams would show the most.
func correlations(ctx context.Context, network fastsim.Network, pairs int) ([]figure, error) {
	config := fastsim.Config{Network: network, Slots: 200}
	underSeed1, err := busySlots(ctx, config, 1, pairs+1)
	if err != nil {
		return nil, err
	}
	underSeed2, err := busySlots(ctx, config, 2, pairs+1)
	if err != nil {
		return nil, err
	}
	correlate := func(name string, first, second []float64) figure {
		correlation := stat.Correlation(first, second, nil)
		return figure{
			name:  "correlation of " + name + ", " + model.Label(config),
			value: correlation,
			z:     correlation * math.Sqrt(float64(pairs)),
		}
	}
	return []figure{
		correlate("replications i and i+1", underSeed1[:pairs], underSeed1[1:]),
		correlate("replication i under seeds 1 and 2", underSeed1[:pairs], underSeed2[:pairs]),
		correlate("replication i+1 under seed 1 and i under seed 2", underSeed1[1:], underSeed2[:pairs]),
	}, nil
}

// busySlots returns, for each replication, the slots for which nodes had a packet.
func busySlots(ctx context.Context, config fastsim.Config, seed uint64, replications int) ([]float64, error) {
	config.Seed = seed
	all, err := fastsim.Run(ctx, config, fastsim.Options{Replications: replications})
	var values []float64
	for _, counts := range all {
		values = append(values, counts.BusySlots)
	}
	return values, err
}
