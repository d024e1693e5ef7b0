package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// mostChainNodes is how many nodes a deep network may have, to be judged by its exact chain.
	mostChainNodes = 3
	// allowedUnsettled is how often the default run of a deep network may fail to reach its steady state.
	allowedUnsettled = 0.1
)

// deepNetworks have a last phase that outlasts the shortest pilot run, or have no last phase. They
// belong to the subject "intervals".
var deepNetworks = []fastsim.Network{
	{Nodes: 3, Q0: 0.25, Q: 0.25, Cutoff: 7, Traffic: "saturated"},
	{Nodes: 3, Load: 0.3, Q0: 0.5, Q: 0.3, Cutoff: 8, Buffer: 1},
	{Nodes: 20, Q: 0.5, Cutoff: 14, ContentionWindow: 4, Traffic: "saturated"},
	{Nodes: 8, Q: 0.5, Cutoff: fastsim.Infinite, ContentionWindow: 32, Traffic: "saturated"},
	{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 14},
}

// checkDeep measures the coverage of those intervals of a deep network's default run that have no
// mark, and how often the run does not settle.
func checkDeep(ctx context.Context, network fastsim.Network, trials int) ([]figure, error) {
	truth, err := deepTruth(ctx, network)
	if err != nil {
		return nil, err
	}
	request := pipeline.Request{Config: fastsim.Config{Network: network}}
	runs, err := underManySeeds(ctx, request, trials)
	if err != nil {
		return nil, err
	}

	unsettled := countIf(runs, func(run finding.Summary) bool { return !run.IsSteady() })
	figures := []figure{shareFigure("runs not settled", unsettled, len(runs), allowedUnsettled).mayBeLower()}
	for _, definition := range measure.Steady {
		metric := definition.Metric
		unmarked := slices.DeleteFunc(slices.Clone(runs), func(run finding.Summary) bool {
			return run.Metrics[metric].Drifts || run.Metrics[metric].Unreliable || !(run.Metrics[metric].StdErr > 0)
		})
		if value := truth[string(metric)]; value > 0 && len(unmarked) > 1 {
			figures = append(figures, coverageOf(unmarked, metric, value), biasOf(unmarked, metric, value))
		}
	}
	for i := range figures {
		figures[i].name += ", " + describeRequest(request)
	}
	return figures, nil
}

// deepTruth returns the metrics of a network's exact chain, or else of a run that is far longer than the default.
func deepTruth(ctx context.Context, network fastsim.Network) (trueValues, error) {
	if network.Nodes <= mostChainNodes {
		return exactTruth(network)
	}

	const replications, timesTheWarmup, timesTheSlots = 32, 10, 25
	request := pipeline.Request{Config: fastsim.Config{Network: network, Seed: truthSeed}}
	usual, err := request.Plan(ctx)
	if err != nil {
		return nil, err
	}
	request.Warmup = timesTheWarmup * usual.Config.Warmup
	request.Slots = timesTheSlots * usual.Config.Slots
	request.Replications = replications
	long, err := summarize(ctx, request)
	success := long.Metrics[measure.SuccessProb]
	fmt.Printf("The true success probability is taken as %.6g ± %.2g.\n", success.Mean, success.StdErr)
	return meansOf(long), err
}

// exactTruth solves a network's chain. The chain has no saturated traffic, but a node that is offered
// a packet in every slot, and holds only one, uses the channel in the same way.
func exactTruth(network fastsim.Network) (trueValues, error) {
	saturated := model.OfNetwork(network).IsSaturated()
	if saturated {
		network.Traffic = ""
		network.Load = float64(network.Nodes)
		network.Buffer = 1
	}
	exact, err := chain.Solve(network, chainTolerance)
	if err != nil {
		return nil, err
	}
	truth := exact.Metrics()
	if saturated {
		delete(truth, string(measure.AttemptsPerPacket)) // It would count the packets that found the buffer full.
	}
	return truth, nil
}
