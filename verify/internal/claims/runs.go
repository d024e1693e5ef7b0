package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// This file has the words in which a claim names its runs, and the runs that several claims share.

const inf = fastsim.Infinite

// These are the states from which a run starts.
var (
	empty      = fastsim.Start{}
	backlogged = fastsim.Start{Backlog: 100}
	saturated  = fastsim.Start{Saturated: true}
)

// network returns the paper's network with the parameters n, λ̂, q and K.
func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

// lengths says how many slots each replication discards and then measures, and how many replications there are.
type lengths struct {
	warmup, slots int64
	replications  int
}

func run(net fastsim.Network, start fastsim.Start, l lengths) check.Run {
	config := fastsim.Config{Network: net, Start: start, Warmup: l.warmup, Slots: l.slots}
	return check.Run{Config: config, Replications: l.replications}
}

// controlled gives a run control variates, which narrow the intervals of its metrics.
func controlled(r check.Run) check.Run {
	r.Observe.Controls = true
	return r
}

// atAnyHorizon lets a run decide its checks although it has no steady state. See [check.Run] for when it may.
func atAnyHorizon(r check.Run) check.Run {
	r.AnyHorizon = true
	return r
}

// withPhases makes a run count attempts, successes and slots for each phase.
func withPhases(r check.Run) check.Run {
	r.Observe.Phases = true
	return r
}

// withDelays makes a run time each packet.
func withDelays(r check.Run) check.Run {
	r.Observe.Delays = true
	return r
}

// withCeiling makes a run count the slots in which G_t exceeds −ln p_S.
func withCeiling(r check.Run) check.Run {
	r.Observe.Threshold = -math.Log(paper(r.Network).PS)
	return r
}

// smallRuns returns the points of Figs. 13 and 14, which have ten nodes, for each of some cutoffs.
func smallRuns(cutoffs ...int) []check.Run {
	var runs []check.Run
	for _, cutoff := range cutoffs {
		for _, q := range []float64{0.12, 0.2, 0.35} {
			runs = append(runs, smallRun(q, cutoff))
		}
	}
	return runs
}

func smallRun(q float64, cutoff int) check.Run {
	net := network(10, 0.1, q, cutoff)
	switch cutoff {
	case 1:
		return controlled(withPhases(run(net, empty, lengths{warmup: 1e3, slots: 2e5, replications: 64})))
	case 2:
		// Several errors lie near the margin here, and need a longer run.
		return controlled(withPhases(run(net, empty, lengths{warmup: 1e4, slots: 7e5, replications: 64})))
	case inf:
		return atAnyHorizon(withPhases(run(net, empty, lengths{warmup: 1e5, slots: 2e6, replications: 32})))
	}
	return controlled(run(net, empty, lengths{warmup: 1e4, slots: 2e5, replications: 64}))
}

// scaledRuns returns points with K = 1 that keep n·q as n grows.
func scaledRuns() []check.Run {
	var runs []check.Run
	for _, nodes := range []int{50, 1000, 1e5} {
		for _, nq := range []float64{0.25, 1, 1.5} {
			runs = append(runs, scaledRun(nodes, nq))
		}
	}
	return runs
}

// scaledRun warms up for a multiple of the relaxation time, in which the backlog settles by a factor
// of e. That time is about 40·n slots at n·q = 0.25, and 8·n slots from n·q = 1 up.
func scaledRun(nodes int, nq float64) check.Run {
	net := network(nodes, 0.3, nq/float64(nodes), 1)
	relaxation := 8 * int64(nodes)
	if nq < 1 {
		relaxation = 40 * int64(nodes)
	}
	switch {
	case nodes < 1e5:
		return controlled(run(net, empty, lengths{warmup: 14 * relaxation, slots: 2e5, replications: 16}))
	case nq < 1:
		// This run has no controls, because a narrower interval would need a longer warm-up.
		return run(net, empty, lengths{warmup: 8 * relaxation, slots: relaxation, replications: 8})
	}
	r := controlled(run(net, empty, lengths{warmup: 9 * relaxation, slots: 2e6, replications: 6}))
	r.Windows = 64 // The fit of the controls then has as many rows as 16 replications would give it.
	return r
}

// stableRuns returns points from all over the stable region.
func stableRuns() []check.Run { return slices.Concat(smallRuns(1, 2, inf), scaledRuns()) }

// largeTwoPhaseRun returns a large network with K = 2.
func largeTwoPhaseRun() check.Run {
	return controlled(
		withPhases(run(network(1000, 0.3, 0.015, 2), empty, lengths{warmup: 6e5, slots: 1e6, replications: 16})),
	)
}

// overloadRun returns a network that is offered more than 1/e.
func overloadRun() check.Run {
	return controlled(run(network(50, 0.45, 0.002, 1), empty, lengths{warmup: 2e6, slots: 3e5, replications: 16}))
}

// collapsingRun starts empty, far above q_u. The time to collapse is exponential, with a mean near
// 2·10⁴ slots at q = 0.1. The warm-up must outlast that time in every replication, under every seed.
func collapsingRun(q float64) check.Run {
	return run(network(50, 0.3, q, 1), empty, lengths{warmup: 5e5, slots: 5e4, replications: 12})
}

// saturatedRun returns a network whose nodes always have a packet.
func saturatedRun(nodes int, q float64, cutoff int) check.Run {
	net := network(nodes, 0.3, q, cutoff)
	switch cutoff {
	case 1:
		// This network has only two states, and forgets its start at once.
		return run(net, saturated, lengths{warmup: 100, slots: 3e4, replications: 128})
	case inf:
		// The success probability is near its limit of 1 already.
		return atAnyHorizon(run(net, saturated, lengths{warmup: 5e4, slots: 5e5, replications: 32}))
	}
	return run(net, saturated, lengths{warmup: 2e4, slots: 6e4, replications: 32})
}

// exponentialRun returns the network of Figs. 15 and 16, with K = ∞. Its throughput levels off with the
// horizon at each q that the gate tries, and so does its success probability from q = 0.7 up. At
// q = 1/2 the success probability is still rising after 3·10⁷ slots.
func exponentialRun(q float64) check.Run {
	r := run(network(50, 0.3, q, inf), empty, lengths{warmup: 1e6, slots: 2e6, replications: 12})
	r.AnyHorizon = q != 0.5
	return r
}

// each makes the same checks at every one of some points.
func each[Point any](checksAt func(Point) []check.Check, points ...Point) []check.Check {
	var checks []check.Check
	for _, point := range points {
		checks = append(checks, checksAt(point)...)
	}
	return checks
}

// one returns a list of one check.
func one(c check.Check) []check.Check { return []check.Check{c} }
