package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/verify/estimate"
)

const (
	// nearLimit is the share by which half of the loads differ at most from the most that recovers, either way.
	nearLimit = 0.15
	// comebacksToWait is how many times the reported time to clear a backlog the judge waits before it looks.
	comebacksToWait = 3
)

// checkRecovery compares the test of recovery with a judge, on random networks.
func checkRecovery(ctx context.Context, s settings) (sound bool, err error) {
	const mostNodes = 1e5
	counts, err := recoveryOutcomes(ctx, s, mostNodes)
	return counts.areSound(s.trials), err
}

// recoveryOutcomes tries random networks of up to some nodes, and prints and returns how the test of recovery did.
func recoveryOutcomes(ctx context.Context, s settings, mostNodes float64) (outcomeCounts, error) {
	const mostDrawsForAMatch = 1000
	try := func(ctx context.Context, random draw, trial int) (outcome, error) {
		for range mostDrawsForAMatch {
			network := withAnyAccess(random, anyNetwork(random, mostNodes))
			if s.matches(network) {
				return tryRecovery(ctx, random, network, trial%2 == 0)
			}
		}
		return "", s.errNoMatch()
	}
	outcomes, err := eachTrial(ctx, s.random, s.trials, try)
	if err != nil {
		return nil, err
	}
	return printOutcomes(outcomes), nil
}

// tryRecovery gives a network a load, and compares the test of recovery with the judge. The load is either near
// the most that recovers, or within a factor of about 3 of that.
func tryRecovery(ctx context.Context, random draw, network fastsim.Network, isNearLimit bool) (outcome, error) {
	judge := recoveryJudge{network: network, seed: random.Uint64()}
	mostLoad, err := judge.mostLoad(ctx)
	if err != nil {
		return "", err
	}
	factor := random.logUniform(0.3, 3)
	if isNearLimit {
		factor = 1 + nearLimit*(2*random.Float64()-1)
	}
	judge.network.Load = min(mostLoad*factor, float64(network.Nodes)/2)

	config := fastsim.Config{Network: judge.network, Slots: 1, Seed: random.Uint64()}
	found, err := estimate.Summary{Config: config}.TestRecovery(ctx, fastsim.Options{Workers: 1})
	if err != nil {
		return "", err
	}
	if found.Comeback != nil {
		judge.leastWarmup = comebacksToWait * found.Comeback.Slots
	}
	judged, err := judge.decide(ctx)
	if err != nil {
		return "", err
	}
	result := compareRecovery(found, judged)
	if result != agreed && result != unjudged {
		fmt.Printf("%s: %s; %s\n", result, model.Label(config), judged.evidence)
	}
	return result, nil
}

func compareRecovery(found estimate.Recovery, judged judgement) outcome {
	switch {
	case found.Recovers == nil:
		return undecided
	case judged.recovers == nil:
		return unjudged
	case found.Jams != nil:
		// Where jams come and go, both starts end alike. The subject "jams" judges what those cost.
		return unjudged
	case *judged.recovers == *found.Recovers:
		return agreed
	case *judged.recovers:
		return wronglyStuck
	}
	return wronglyRecover
}
