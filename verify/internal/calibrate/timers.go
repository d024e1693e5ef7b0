package main

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// timerNetworks have no jitter, so the offsets of their timers decide each replication.
var timerNetworks = []fastsim.Network{
	{Nodes: 10, Load: 0.1, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 150, Load: 0.25, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 5000, Load: 0.05, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 150, Load: 0.25, Traffic: "periodic", WindowRule: "1,8", MaxAttempts: 2, Deadline: 4},
}

// checkTimers measures the coverage of the default run of networks with timers.
func checkTimers(ctx context.Context, s settings) (sound bool, err error) {
	return s.reportEach(timerNetworks, func(network fastsim.Network) ([]figure, error) {
		truth, err := truthOfTimers(ctx, network)
		if err != nil {
			return nil, err
		}
		return coverage(ctx, pipeline.Request{Config: fastsim.Config{Network: network}}, truth, s.trials)
	})
}

// truthOfTimers returns the closed form where there are no retries, and otherwise the means of a million replications.
func truthOfTimers(ctx context.Context, network fastsim.Network) (trueValues, error) {
	if network.MaxAttempts > 1 {
		const twoPeriods = 1200
		many, err := summarize(ctx, pipeline.Request{
			Config:  fastsim.Config{Network: network, Seed: truthSeed, Warmup: twoPeriods, Slots: twoPeriods},
			Options: pipeline.Options{Replications: 1e6},
		})
		return meansOf(many), err
	}
	// A node is heard every time if no other has its offset, and otherwise never.
	nodes := float64(network.Nodes)
	alone := math.Pow(1-network.Load/nodes, nodes-1)
	return trueValues{
		string(measure.SuccessProb):  alone,
		string(measure.Throughput):   network.Load * alone,
		string(measure.LossFraction): 1 - alone,
		string(measure.UnheardNodes): nodes * (1 - alone),
	}, nil
}
