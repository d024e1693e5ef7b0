package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/verify/estimate"
)

// longRun is the warm-up, and the slots measured, of the runs that judge recovery.
const longRun = 5e6

// recoveryKinds are the networks tried, in turn, each as a change to one with cutoff 1.
var recoveryKinds = []struct {
	name   string
	change func(draw, *fastsim.Network)
}{
	{"K = 1", func(draw, *fastsim.Network) {}},
	{"K = 1 with buffers", func(d draw, n *fastsim.Network) { n.Buffer = int(d.between(1, 100)) }},
	{"K = 1 with a retry limit", func(d draw, n *fastsim.Network) {
		n.Buffer, n.MaxAttempts = d.oneOf(0, 1, 4), int(d.between(3, 40))
	}},
	{"K = 2 to 6", func(d draw, n *fastsim.Network) {
		n.Cutoff, n.Buffer = d.oneOf(2, 3, 4, 6), d.oneOf(0, 0, 2, 8)
		n.Q = math.Pow(n.Q, 1/float64(n.Cutoff))
	}},
}

// contendedNetwork has cutoff 1, and a q within a few times of the recovery bound.
func contendedNetwork(d draw) fastsim.Network {
	nodes := int(d.between(5, 500))
	return fastsim.Network{Nodes: nodes, Load: 0.05 + 0.35*d.Float64(), Q: min(0.9, d.between(0.7, 8)/float64(nodes)), Cutoff: 1}
}

// recoveryTally counts how the answers compare with the judge's.
type recoveryTally struct {
	recovers, stuck, unknown, wrong int
	// collapsesAnyway counts, among stuck, those that a long run from empty joins.
	collapsesAnyway int
}

func checkRecovery(ctx context.Context, d draw, trials int) (sound bool, err error) {
	sound = true
	for _, kind := range recoveryKinds {
		var tally recoveryTally
		for range trials {
			network := contendedNetwork(d)
			kind.change(d, &network)
			if err := tally.add(ctx, network, longRun); err != nil {
				return false, err
			}
		}
		fmt.Printf("%s: %+v\n", kind.name, tally)
		sound = sound && tally.wrong == 0
	}
	return sound, nil
}

func (t *recoveryTally) add(ctx context.Context, network fastsim.Network, judgeSlots int64) error {
	config := fastsim.Config{Network: network, Warmup: 5e4, Slots: 1e5}
	summary, err := estimate.Simulate(ctx, config, estimate.Options{})
	if err != nil {
		return err
	}
	if summary.Recovers == nil {
		t.unknown++
		return nil
	}
	backlogged, empty, err := judgeRecovery(ctx, network, judgeSlots)
	// Throughputs this close, as shares of the load, are the same state.
	const same = 0.03
	right := backlogged > empty-same
	if *summary.Recovers {
		t.recovers++
	} else {
		t.stuck++
		right = backlogged < empty-same/10
		if err == nil && summary.Metrics[estimate.SuccessProb].Mean < 1/math.E {
			// Whatever working state it has is over within the warm-up.
			summary, err = estimate.Simulate(ctx, fastsim.Config{Network: network, Warmup: 200, Slots: 200}, estimate.Options{Replications: 200, Estimator: estimate.Plain})
		}
		if working := summary.Metrics[estimate.Throughput].Mean / network.Load; !right && empty < working-same {
			right = true
			t.collapsesAnyway++
		}
	}
	if !right {
		t.wrong++
		fmt.Printf("WRONG %s: recovers %t, but carries %.3f of its load from a backlog, and %.3f from empty\n", modelof.Label(config), *summary.Recovers, backlogged, empty)
	}
	return err
}

// judgeRecovery returns the shares of the load carried in the end, from a deep
// backlog and from empty. A backlog that grows for ever counts as 0, against 1.
func judgeRecovery(ctx context.Context, n fastsim.Network, slots int64) (backlogged, empty float64, err error) {
	shares := func(start fastsim.Start) (carried, gone float64) {
		counts, failure := fastsim.Run(ctx, fastsim.Config{Network: n, Start: start, Warmup: slots, Slots: slots, Seed: 1}, fastsim.Options{Replications: 2})
		err = errors.Join(err, failure)
		for _, c := range counts {
			offered := 2 * float64(slots) * n.Load
			carried, gone = carried+float64(c.Successes)/offered, gone+float64(c.Successes+c.Losses)/offered
		}
		return carried, gone
	}
	if n.IsPaperModel() && n.Cutoff == 1 {
		// A run of successes begins with one of n senders, and lasts while the others are silent.
		silent := math.Pow(1-n.Q, float64(n.Nodes-1))
		run, gap := 1/(1-silent), 1/(float64(n.Nodes)*n.Q*silent)
		return math.Floor(min(1, run/(run+gap)/n.Load)), 1, nil
	}
	if n.Buffer == 0 {
		if _, gone := shares(fastsim.Start{Saturated: true}); gone < 1 || n.MaxAttempts == 0 {
			return math.Floor(min(1, gone)), 1, err
		}
	}
	backlogged, _ = shares(fastsim.Start{Backlog: cmp.Or(n.Buffer, 100)})
	empty, _ = shares(fastsim.Start{})
	return backlogged, empty, err
}
