package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/estimate"
)

const (
	// plainlyLossy is a loss that no error of estimation could bring under 1%.
	plainlyLossy = 0.013
	// leastJamCoverage is the share of the intervals with no caveat that must cover the exact value.
	leastJamCoverage = 0.9
)

// jamTrial is how one answer compared with the exact chain.
type jamTrial struct {
	isLossy     bool // by the exact chain
	wronglySafe bool
	weighedJams bool
	isUncertain bool
	// unmarked counts the intervals with no caveat, and covered counts those of them that contain the exact value.
	unmarked, covered int
}

// checkJams compares default answers with the exact chain, on networks whose jams come and go.
func checkJams(ctx context.Context, s settings) (sound bool, err error) {
	trials, err := eachTrial(ctx, s.random, s.trials, tryJams)
	if err != nil {
		return false, err
	}
	var unmarked, covered int
	for _, trial := range trials {
		unmarked += trial.unmarked
		covered += trial.covered
	}
	weighed := countIf(trials, func(trial jamTrial) bool { return trial.weighedJams })
	uncertain := countIf(trials, func(trial jamTrial) bool { return trial.isUncertain })
	lossy := countIf(trials, func(trial jamTrial) bool { return trial.isLossy })
	wronglySafe := countIf(trials, func(trial jamTrial) bool { return trial.wronglySafe })

	fmt.Printf("%d networks: %d had jams weighed in, and %d were uncertain.\n", s.trials, weighed, uncertain)
	fmt.Printf("Of %d that lose over %.1f%%, %d were called safe.\n", lossy, 100*plainlyLossy, wronglySafe)
	fmt.Printf("Of %d unmarked intervals, %d covered.\n", unmarked, covered)
	return wronglySafe == 0 && float64(covered) >= leastJamCoverage*float64(unmarked), nil
}

func tryJams(ctx context.Context, random draw, _ int) (jamTrial, error) {
	network, exact, err := anyJammingNetwork(random)
	if err != nil {
		return jamTrial{}, err
	}
	config := fastsim.Config{Network: network, Seed: random.Uint64()}
	summary, err := estimate.Simulate(ctx, config, estimate.Options{Workers: 1})
	if err != nil {
		return jamTrial{}, err
	}

	trial := jamTrial{
		isLossy:     lossOf(exact) > plainlyLossy,
		weighedJams: summary.Jams != nil,
		isUncertain: summary.Verdict() == estimate.Uncertain,
	}
	trial.wronglySafe = trial.isLossy && summary.Verdict() == estimate.Safe
	if trial.wronglySafe {
		fmt.Printf("WRONGLY safe: %s loses %.3g\n", model.Label(summary.Config), lossOf(exact))
	}
	for name, value := range exact {
		interval := summary.Metrics[estimate.Metric(name)]
		if interval.Unreliable || interval.Drifts {
			continue
		}
		trial.unmarked++
		if interval.Low <= value && value <= interval.High {
			trial.covered++
		}
	}
	return trial, nil
}

func lossOf(exact trueValues) float64 { return exact[string(estimate.LossFraction)] }

// anyJammingNetwork draws a network whose jams matter, and solves its chain. It has a cutoff and a buffer of 1.
// It loses from 1.01 to 10 times as much as a calmer network with two thirds of its q, which loses under 2%.
func anyJammingNetwork(random draw) (fastsim.Network, trueValues, error) {
	for {
		network := fastsim.Network{
			Nodes:  int(random.logUniform(10, 45)),
			Load:   random.logUniform(0.06, 0.25),
			Cutoff: 1,
			Buffer: 1,
		}
		network.Q = min(0.9, random.logUniform(3, 10)/float64(network.Nodes))
		exact, err := chain.SolveSingle(network)
		if err != nil {
			return network, nil, err
		}

		calmer := network
		calmer.Q *= 2.0 / 3
		calm, err := chain.SolveSingle(calmer)
		if err != nil {
			return network, nil, err
		}
		timesAsMuch := lossOf(exact) / lossOf(calm)
		if timesAsMuch > 1.01 && timesAsMuch < 10 && lossOf(calm) < 0.02 {
			return network, exact, nil
		}
	}
}
