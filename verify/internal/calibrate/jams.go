package main

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/estimate"
)

// plainlyLossy is a loss that no error of estimation could bring under 1%.
const plainlyLossy = 0.013

// jammingNetwork has cutoff 1 and a buffer of 1, and a q at which jams add from 1% to tenfold
// to what it loses with a q that is two thirds of that.
func jammingNetwork(d draw) (n fastsim.Network, exact map[string]float64, err error) {
	for {
		n = fastsim.Network{Nodes: int(d.between(10, 45)), Load: d.between(0.06, 0.25), Cutoff: 1, Buffer: 1}
		n.Q = min(0.9, d.between(3, 10)/float64(n.Nodes))
		calm := n
		calm.Q *= 2.0 / 3
		if exact, err = chain.SolveSingle(n); err != nil {
			return n, nil, err
		}
		without, err := chain.SolveSingle(calm)
		if times := exact["loss_fraction"] / without["loss_fraction"]; err != nil || times > 1.01 && times < 10 && without["loss_fraction"] < 0.02 {
			return n, exact, err
		}
	}
}

// jamTrial is what one answer was worth.
type jamTrial struct {
	lossy, wronglySafe, weighed, uncertain bool
	unmarked, covered                      int
}

func tryJams(ctx context.Context, d draw, _ int) (t jamTrial, err error) {
	network, exact, err := jammingNetwork(d)
	if err != nil {
		return t, err
	}
	summary, err := estimate.Simulate(ctx, fastsim.Config{Network: network, Seed: d.Uint64()}, estimate.Options{Workers: 1})
	if err != nil {
		return t, err
	}
	t.lossy, t.weighed, t.uncertain = exact["loss_fraction"] > plainlyLossy, summary.Jams != nil, summary.Verdict() == estimate.Uncertain
	if t.wronglySafe = t.lossy && summary.Verdict() == estimate.Safe; t.wronglySafe {
		fmt.Printf("WRONGLY safe: %s loses %.3g\n", model.Label(summary.Config), exact["loss_fraction"])
	}
	for name, value := range exact {
		if i := summary.Metrics[estimate.Metric(name)]; !i.Unreliable && !i.Drifts {
			if t.unmarked++; i.Low <= value && value <= i.High {
				t.covered++
			}
		}
	}
	return t, nil
}

// checkJams compares default answers with the exact chain, where jams come and go.
func checkJams(ctx context.Context, d draw, trials int) (sound bool, err error) {
	results, err := eachTrial(ctx, d, trials, tryJams)
	count := func(of func(jamTrial) bool) (count int) {
		for _, t := range results {
			if of(t) {
				count++
			}
		}
		return count
	}
	var unmarked, covered int
	for _, t := range results {
		unmarked, covered = unmarked+t.unmarked, covered+t.covered
	}
	wrong := count(func(t jamTrial) bool { return t.wronglySafe })
	fmt.Printf("%d networks: %d had jams weighed in, and %d were uncertain. Of %d that lose over 1.3%%, %d were safe. Of %d unmarked intervals, %d covered.\n",
		trials, count(func(t jamTrial) bool { return t.weighed }), count(func(t jamTrial) bool { return t.uncertain }), count(func(t jamTrial) bool { return t.lossy }), wrong, unmarked, covered)
	return wrong == 0 && float64(covered) >= 0.9*float64(unmarked), err
}
