package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

const inf = fastsim.Infinite

var (
	empty      = fastsim.Start{}
	backlogged = fastsim.Start{Backlog: 100}
	saturated  = fastsim.Start{Saturated: true}
)

func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

func run(n fastsim.Network, start fastsim.Start, warmup, slots int64, replications int) check.Run {
	return check.Run{Config: fastsim.Config{Network: n, Start: start, Warmup: warmup, Slots: slots}, Replications: replications}
}

func withPhases(r check.Run) check.Run {
	r.Observe.Phases = true
	return r
}

// controlled gives a run narrower intervals for its metrics.
func controlled(r check.Run) check.Run {
	r.Observe.Controls = true
	return r
}

func timed(r check.Run) check.Run {
	r.Observe.Delays = true
	return r
}

// withCeiling counts the slots in which G_t exceeds −ln p_S.
func withCeiling(r check.Run) check.Run {
	r.Observe.Threshold = -math.Log(paper(r.Network).PS)
	return r
}

// small lists the points of Figs. 13 and 14.
func small(cutoffs ...int) (runs []check.Run) {
	for _, cutoff := range cutoffs {
		for _, q := range []float64{0.12, 0.2, 0.35} {
			runs = append(runs, smallRun(q, cutoff))
		}
	}
	return runs
}

func smallRun(q float64, cutoff int) check.Run {
	switch n := network(10, 0.1, q, cutoff); cutoff {
	case 1:
		return controlled(withPhases(run(n, empty, 1e3, 2e5, 64)))
	case inf:
		return withPhases(run(n, empty, 1e5, 2e6, 32))
	default:
		return controlled(withPhases(run(n, empty, 1e4, 7e5, 64))) // several errors lie near the margin
	}
}

// scaled lists points with cutoff 1 that keep n·q as n grows.
func scaled() (runs []check.Run) {
	for _, nodes := range []int{50, 1000, 1e5} {
		for _, nq := range []float64{0.25, 1, 1.5} {
			runs = append(runs, scaledRun(nodes, nq))
		}
	}
	return runs
}

// scaledRun warms up for some times the slots in which the backlog settles by a factor of e: about
// 40·n at n·q = 0.25, and 8·n from n·q = 1 up.
func scaledRun(nodes int, nq float64) check.Run {
	n := network(nodes, 0.3, nq/float64(nodes), 1)
	settling := 8 * int64(nodes)
	if nq < 1 {
		settling *= 5
	}
	switch {
	case nodes < 1e5:
		return controlled(run(n, empty, 14*settling, 2e5, 16))
	case nq < 1:
		return run(n, empty, 8*settling, settling, 8) // a narrower interval would need a longer warm-up
	}
	r := controlled(run(n, empty, 9*settling, 2e6, 6))
	r.Windows = 64 // as many rows for the fit as 16 replications have
	return r
}

func smallAndScaled() []check.Run { return slices.Concat(small(1, 2, inf), scaled()) }

func twoPhaseRun() check.Run {
	return controlled(withPhases(run(network(1000, 0.3, 0.015, 2), empty, 6e5, 1e6, 16)))
}

// overloadRun offers more than 1/e.
func overloadRun() check.Run {
	return controlled(run(network(50, 0.45, 0.002, 1), empty, 2e6, 3e5, 16))
}

// collapsingRun starts empty, far above q_u. The time to collapse is exponential,
// with a mean near 2·10⁴ slots at q = 0.1, and the warm-up must outlast it in every
// replication under every seed.
func collapsingRun(q float64) check.Run { return run(network(50, 0.3, q, 1), empty, 5e5, 3e5, 16) }

func saturatedRun(nodes int, q float64, cutoff int) check.Run {
	switch n := network(nodes, 0.3, q, cutoff); cutoff {
	case 1:
		return run(n, saturated, 100, 3e4, 128) // it has two states, and forgets them at once
	case inf:
		return run(n, saturated, 5e4, 5e5, 32)
	default:
		return run(n, saturated, 2e4, 6e4, 32)
	}
}

// exponentialRun is the network of Figs. 15 and 16 with an infinite cutoff.
func exponentialRun(q float64) check.Run { return run(network(50, 0.3, q, inf), empty, 1e6, 2e6, 12) }

// each applies checks to every run.
func each(checks func(check.Run) []check.Check, runs ...check.Run) (all []check.Check) {
	for _, r := range runs {
		all = append(all, checks(r)...)
	}
	return all
}

func one(c check.Check) []check.Check { return []check.Check{c} }

func carries(r check.Run) []check.Check {
	return one(check.Metric(r, measure.Throughput, check.Carries, r.Load))
}

func fallsShort(r check.Run) []check.Check {
	return one(check.Metric(r, measure.Throughput, check.FallsShort, r.Load))
}

// valid unwraps a result for a network that has been validated.
func valid[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func paper(n fastsim.Network) analytic.Analysis { return valid(analytic.Analyze(predict.Model(n))) }

func approximate(n fastsim.Network) analytic.Approximations {
	return valid(analytic.Approximate(predict.Model(n)))
}

func saturation(n fastsim.Network) analytic.Saturation {
	return valid(analytic.Saturate(predict.Model(n)))
}

// orNaN is for formulas at a measured probability, which may be 0 or undefined.
func orNaN(value float64, err error) float64 {
	if err != nil {
		return math.NaN()
	}
	return value
}
