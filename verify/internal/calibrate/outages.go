package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/outage"
)

const (
	outageReplications = 8
	// At most one network in networksPerFalseCollapse may have a collapse that turns out to end.
	networksPerFalseCollapse = 50
)

// outageTrial is how the outages of one network compared with far longer runs.
type outageTrial struct {
	outcome     outcome
	verdict     outage.Verdict // empty if the network has no working state
	wasFollowed bool           // some replications collapsed, and were followed further
}

// checkOutages follows the replications that were given up as collapsed for a far longer time, with no rule for
// giving up. Half of its networks have classes, and each of the others is drawn again until it collapses.
func checkOutages(ctx context.Context, s settings) (sound bool, err error) {
	trials, err := eachTrial(ctx, s.random, s.trials, tryOutage)
	if err != nil {
		return false, err
	}
	var labels []outcome
	for _, trial := range trials {
		label := trial.outcome
		if trial.verdict != "" {
			label = outcome(trial.verdict) + ", " + label
		}
		labels = append(labels, label)
	}
	printOutcomes(labels)

	followed := countIf(trials, func(trial outageTrial) bool { return trial.wasFollowed })
	falseCollapses := countIf(trials, func(trial outageTrial) bool { return trial.outcome == wronglyStuck })
	fmt.Printf("The collapses of %d networks were followed further.\n", followed)
	return followed > 0 && networksPerFalseCollapse*falseCollapses <= s.trials, nil
}

func tryOutage(ctx context.Context, random draw, number int) (trial outageTrial, err error) {
	var found outage.Result
	if number%2 == 0 {
		found, err = anyFatalOutage(ctx, random)
	} else {
		found, err = anyOutage(ctx, random, anyClasses(random))
	}
	if err != nil || !found.HasWorkingState() {
		return outageTrial{outcome: unjudged}, err
	}

	trial = outageTrial{outcome: agreed, verdict: found.Verdict()}
	switch {
	case found.Undecided > 0:
		trial.outcome = undecided
	case found.Collapsed > 0:
		trial.wasFollowed = true
		trial.outcome, err = followCollapses(ctx, found)
	}
	if err == nil && trial.outcome != agreed {
		fmt.Printf("%s: %s\n  %s\n", trial.outcome, labelOf(found.Network), found.Answer())
	}
	return trial, err
}

// followCollapses runs the same replications again, each until it recovers or its budget ends.
func followCollapses(ctx context.Context, found outage.Result) (outcome, error) {
	patient := found.Experiment
	patient.MayCollapse = false
	later, err := patient.Sample(ctx, outage.RunOptions{Workers: 1}, 0, outageReplications)
	if later.Recovered > found.Recovered {
		return wronglyStuck, err
	}
	return agreed, err
}

// anyOutage gives a network an outage in which each node gets from 0.1 to 3 packets.
func anyOutage(ctx context.Context, random draw, network fastsim.Network) (outage.Result, error) {
	parsed := model.OfNetwork(network)
	packets := random.logUniform(0.1, 3) * float64(parsed.Nodes)
	return outage.Request{
		Network:      network,
		OutageSlots:  1 + int64(packets/max(0.01, parsed.Traffic.Load)),
		Replications: outageReplications,
		Seed:         random.Uint64(),
		Workers:      1,
	}.Run(ctx)
}

// anyFatalOutage draws networks with a little more load than they recover under, until one works and yet
// collapses after an outage. It returns the last network's result if none of ten does.
func anyFatalOutage(ctx context.Context, random draw) (found outage.Result, err error) {
	const mostDraws, mostNodes = 10, 1000
	for range mostDraws {
		network := withAnyAccess(random, anyNetwork(random, mostNodes))
		mostLoad, err := recoveryJudge{network: network, seed: random.Uint64()}.mostLoad(ctx)
		if err != nil {
			return outage.Result{}, err
		}
		network.Load = min(mostLoad*random.logUniform(1.02, 1.5), float64(network.Nodes)/2)
		found, err = anyOutage(ctx, random, network)
		if err != nil || found.Collapsed > 0 {
			return found, err
		}
	}
	return found, nil
}
