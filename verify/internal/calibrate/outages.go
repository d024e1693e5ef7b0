package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/outage"
)

// checkOutages follows the replications that were given up as collapsed for a far longer time, with no
// such rule. Half of its networks have classes, and the others a load about the most that recovers.
func checkOutages(ctx context.Context, d draw, trials int) (sound bool, err error) {
	const replications = 8
	outcomes, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, trial int) (outcome, error) {
		network := anyClasses(d)
		if trial%2 == 0 {
			j := judge{Network: withAnyAccess(d, anyNetwork(d, 300)), seed: d.Uint64()}
			bound, err := j.bound(ctx)
			if err != nil {
				return "", err
			}
			network, network.Load = j.Network, min(bound*d.between(0.9, 2), float64(j.Nodes)/2)
		}
		m := modelof.Network(network)
		request := outage.Request{Network: network, For: 1 + int64(d.between(0.1, 3)*float64(m.Nodes)/max(0.01, m.Traffic.Load)), Replications: replications, Seed: d.Uint64(), Workers: 1}
		found, err := request.Run(ctx)
		if err != nil || !found.Works() {
			return unjudged, err
		}
		result, patient := agreed, found.Experiment
		if patient.Stuck = false; found.Undecided > 0 {
			result = undecided
		} else if found.Collapsed > 0 {
			later, err := patient.Sample(ctx, outage.Crew{Workers: 1}, 0, replications)
			if err != nil {
				return "", err
			} else if later.Recovered > found.Recovered {
				result = wronglyStuck
			}
		}
		if result != agreed {
			fmt.Printf("%s: %s\n  %s\n", result, modelof.Label(fastsim.Config{Network: network}), found.Answer())
		}
		return outcome(found.Verdict()) + ", " + result, nil
	})
	counts := printOutcomes(outcomes)
	return 50*(counts[outcome(outage.NeverRecovers)+", "+wronglyStuck]+counts[outcome(outage.MayNotRecover)+", "+wronglyStuck]) <= trials, err
}
