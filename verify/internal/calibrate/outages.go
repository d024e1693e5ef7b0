package main

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/outage"
)

const outageReplications = 8

func anyOutage(ctx context.Context, d draw, network fastsim.Network) (outage.Result, error) {
	m := model.OfNetwork(network)
	slots := 1 + int64(d.between(0.1, 3)*float64(m.Nodes)/max(0.01, m.Traffic.Load))
	return outage.Request{Network: network, For: slots, Replications: outageReplications, Seed: d.Uint64(), Workers: 1}.Run(ctx)
}

// anyFatalOutage draws networks with more load than recovers, until one works and yet does not survive its outage.
func anyFatalOutage(ctx context.Context, d draw) (found outage.Result, err error) {
	const mostDrawn = 10
	for drawn := 0; drawn < mostDrawn && found.Collapsed == 0 && err == nil; drawn++ {
		j := judge{Network: withAnyAccess(d, anyNetwork(d, 1000)), seed: d.Uint64()}
		if j.Load, err = j.bound(ctx); err == nil {
			j.Load = min(j.Load*d.between(1.02, 1.5), float64(j.Nodes)/2)
			found, err = anyOutage(ctx, d, j.Network)
		}
	}
	return found, err
}

// checkOutages follows the replications that were given up as collapsed for a far longer time, with no
// such rule. Half of its networks have classes, and the others are drawn until one collapses.
func checkOutages(ctx context.Context, d draw, trials int) (sound bool, err error) {
	var followed atomic.Int64
	outcomes, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, trial int) (_ outcome, err error) {
		var found outage.Result
		if trial%2 == 0 {
			found, err = anyFatalOutage(ctx, d)
		} else {
			found, err = anyOutage(ctx, d, anyClasses(d))
		}
		if err != nil || !found.Works() {
			return unjudged, err
		}
		result, patient := agreed, found.Experiment
		if patient.MayCollapse = false; found.Undecided > 0 {
			result = undecided
		} else if found.Collapsed > 0 {
			followed.Add(1)
			later, err := patient.Sample(ctx, outage.Crew{Workers: 1}, 0, outageReplications)
			if err != nil {
				return "", err
			} else if later.Recovered > found.Recovered {
				result = wronglyStuck
			}
		}
		if result != agreed {
			fmt.Printf("%s: %s\n  %s\n", result, model.Label(fastsim.Config{Network: found.Network}), found.Answer())
		}
		return outcome(found.Verdict()) + ", " + result, nil
	})
	counts := printOutcomes(outcomes)
	fmt.Printf("The collapses of %d networks were followed further.\n", followed.Load())
	return followed.Load() > 0 && 50*(counts[outcome(outage.NeverRecovers)+", "+wronglyStuck]+counts[outcome(outage.MayNotRecover)+", "+wronglyStuck]) <= trials, err
}
