package main

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// timerNetworks have no jitter, so their offsets decide each replication.
var timerNetworks = []fastsim.Network{
	{Nodes: 10, Load: 0.1, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 150, Load: 0.25, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 5000, Load: 0.05, Traffic: "periodic", MaxAttempts: 1},
	{Nodes: 150, Load: 0.25, Traffic: "periodic", WindowRule: "1,8", MaxAttempts: 2, Deadline: 4},
}

// checkTimers takes the closed form as the truth where there are no retries, and otherwise many more replications.
func checkTimers(ctx context.Context, networks []fastsim.Network, trials int) (sound bool, err error) {
	sound = true
	for _, n := range networks {
		request := pipeline.Request{Config: fastsim.Config{Network: n}}
		alone := math.Pow(1-n.Load/float64(n.Nodes), float64(n.Nodes-1))
		truth := map[string]float64{
			string(measure.SuccessProb): alone, string(measure.Throughput): n.Load * alone, string(measure.LossFraction): 1 - alone, string(measure.UnheardNodes): float64(n.Nodes) * (1 - alone),
		}
		if n.MaxAttempts > 1 {
			many := request
			many.Seed, many.Warmup, many.Slots, many.Replications = 1<<40, 1200, 1200, 1e6
			long, err := intervalsOf(ctx, many)
			if err != nil {
				return false, err
			}
			clear(truth)
			for metric, interval := range long.Metrics {
				truth[string(metric)] = interval.Mean
			}
		}
		figures, err := coverage(ctx, "pilot's lengths", request, truth, trials)
		if err != nil {
			return false, err
		}
		sound = report(figures) && sound
	}
	return sound, nil
}
