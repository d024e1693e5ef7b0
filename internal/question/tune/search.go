package tune

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	maxQ = 0.99
	// leastPressure ends the search downwards: below it, delay runs to hundreds
	// of times n slots.
	leastPressure = 1.0 / 256
	// closeEnough is the share by which the largest q may carry more than it must.
	closeEnough = 0.006
	// outOfReach is how many times the least delay a trial can read and still be
	// worth a closer look.
	outOfReach = 1.3
)

// tuning is what the searches of all cutoffs share.
type tuning struct {
	Request
	counter  func(slots int64)
	work     float64 // what is left of the budget
	reserved float64 // what is kept of that for the cutoffs still to come
	least    float64 // the least settled delay so far
}

// search tunes one cutoff. It steps in pressure, the attempt rate on a channel when
// every node is in the last phase, which is of order 1 at the bound whatever K is.
type search struct {
	*tuning
	cutoff    int
	trials    []trial
	saturated map[float64]measure.Interval // by q
	most      float64                      // the most that any q was found to carry
}

func (t *tuning) newSearch(cutoff int) *search {
	return &search{tuning: t, cutoff: cutoff, saturated: map[float64]measure.Interval{}}
}

func (s *search) network(q float64) fastsim.Network { return s.Request.network(q, s.cutoff) }

// exact reports whether a formula gives the saturated throughput.
func (s *search) exact() bool { return s.cutoff == 1 && s.network(maxQ).IsPaperModel() }

func (s *search) factor(pressure float64) float64 {
	return roundDown(min(maxQ, math.Pow(pressure/s.contenders(), 1/float64(s.cutoff))), s.cutoff)
}

func (s *search) pressure(q float64) float64 { return s.contenders() / stay(q, s.cutoff) }

// roundDown keeps the digits that matter, erring on the side of recovery.
func roundDown(q float64, cutoff int) float64 {
	digits := 3
	if cutoff > 4 {
		digits = 4
	}
	unit := math.Pow(10, math.Floor(math.Log10(q))-float64(digits-1))
	return show.Round(math.Floor(q/unit+1e-9)*unit, digits)
}

// firstPressure is near the bound at moderate loads.
func (s *search) firstPressure() float64 { return min(1, 4/float64(s.cutoff)) }

// affordable reports whether what is left of the budget would see the search through.
func (s *search) affordable() bool {
	if s.exact() {
		return true
	}
	q := s.factor(s.firstPressure())
	run := saturatedRun(s.network(q))
	const saturatedRuns = 4
	cost := saturatedRuns * (s.sinkingCost() + 2*searchReplications*model.OfNetwork(run.Network).Channels()*float64(run.Warmup+run.Slots))
	return cost < max(s.work, searchWork/20) && (s.cutoff <= 2 || s.trialCost(s.shortestTrial(q)) < trialWork)
}

// run halves the pressure from the largest that recovers, for as long as the delay
// falls or stays level.
func (s *search) run(ctx context.Context) error {
	edge, err := s.largestFactor(ctx)
	if err != nil || math.IsNaN(edge) {
		return err
	}
	for q, promising := edge, true; promising; q = s.factor(s.pressure(q) / 2) {
		if err := s.visit(ctx, q); err != nil {
			return err
		}
		if promising, err = s.worthGoingLower(ctx); err != nil {
			return err
		}
	}
	return nil
}

// refine looks on both sides of the best trial, if that could win.
func (s *search) refine(ctx context.Context) error {
	for _, step := range []float64{math.Sqrt2, math.Sqrt(math.Sqrt2)} {
		if delay := s.leastDelay(); math.IsInf(delay, 1) || delay > outOfReach*s.least || s.work <= 0 {
			break
		}
		best, edge := s.best(), s.trials[0].Q
		for _, pressure := range []float64{s.pressure(best.Q) * step, s.pressure(best.Q) / step} {
			if err := s.visit(ctx, min(edge, s.factor(pressure))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *search) visit(ctx context.Context, q float64) error {
	if slices.ContainsFunc(s.trials, func(t trial) bool { return t.Q == q }) {
		return nil
	}
	t, err := s.try(ctx, q)
	if s.trials = append(s.trials, t); t.Settled {
		s.least = min(s.least, t.Delay)
	}
	return err
}

// worthGoingLower judges from the last trial.
func (s *search) worthGoingLower(ctx context.Context) (bool, error) {
	last, earlier := s.trials[len(s.trials)-1], s.trials[:len(s.trials)-1]
	before := math.Inf(1)
	for _, t := range earlier {
		before = min(before, t.Delay)
	}
	switch {
	case s.allowance() <= 0 && len(earlier) > 0, s.work <= 0, s.pressure(last.Q) < 2*leastPressure, last.Delay > nearTie*before:
		return false, nil
	case last.Delay < before/nearTie:
		return true, nil
	}
	// On level ground, a lower q is worth having for its spare capacity.
	throughput, err := s.saturatedThroughput(ctx, last.Q)
	return last.Delay <= nearTie*s.least && throughput.Mean < s.ample(), err
}

// best returns the trial with the least delay. One that had not settled reads too
// low, so it comes after the rest; among such, the first has the largest q, and is
// given the least of their readings.
func (s *search) best() trial {
	best := s.trials[0]
	for _, t := range s.trials {
		if t.Settled && (!best.Settled || t.Delay < best.Delay) {
			best = t
		} else if !best.Settled {
			best.Delay = min(best.Delay, t.Delay)
		}
	}
	return best
}

// leastDelay is infinite if no trial settled.
func (s *search) leastDelay() float64 {
	if len(s.trials) == 0 || !s.best().Settled {
		return math.Inf(1)
	}
	return s.best().Delay
}

// largestFactor returns the q at which saturated throughput falls to the load
// with its margin, or NaN if there is none.
func (s *search) largestFactor(ctx context.Context) (float64, error) {
	target, n := s.Load*(1+s.Safety), float64(s.Nodes)
	if s.exact() {
		if s.most = n / (2*n - 1); target >= s.most {
			return math.NaN(), nil
		}
		exact, err := analytic.Saturate(analytic.Network{Nodes: s.Nodes, Load: target, Q: maxQ, Cutoff: 1})
		return roundDown(min(maxQ, exact.RecoveryBound), 1), err
	}

	// Double or halve the pressure until the bound is bracketed, then close in.
	type probed struct{ pressure, surplus float64 }
	carried, lost := probed{}, probed{pressure: math.Inf(1)}
	for pressure := s.firstPressure(); lost.pressure > 1.03*carried.pressure && pressure >= leastPressure; {
		q := s.factor(pressure)
		throughput, err := s.saturatedThroughput(ctx, q)
		if err != nil {
			return 0, err
		}
		surplus := throughput.Low/target - 1
		switch s.most = max(s.most, throughput.Mean); {
		case !(surplus >= 0):
			lost = probed{pressure, surplus}
		case q == maxQ, surplus < closeEnough:
			return q, nil
		default:
			carried = probed{pressure, surplus}
		}
		switch {
		case carried.pressure == 0:
			pressure /= 2
		case math.IsInf(lost.pressure, 1):
			pressure *= 2
		default:
			// Throughput is nearly linear in the logarithm of the pressure.
			share := (carried.surplus - closeEnough/2) / (carried.surplus - lost.surplus)
			pressure = carried.pressure * math.Pow(lost.pressure/carried.pressure, min(0.9, max(0.1, share)))
		}
	}
	if carried.pressure == 0 {
		return math.NaN(), nil
	}
	return s.factor(carried.pressure), nil
}
