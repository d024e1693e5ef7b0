package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

const (
	// Lifetimes are budgeted in slots, which take some 80 ns each.
	sketchSlots   = 4e7 // that a sketch may spend on its ladder
	cutoffSlots   = 2e8 // for all the sketches of one cutoff
	estimateSlots = 1e9
	// The search aims at a mean of some times the lifetime wanted, and keeps a q whose interval
	// clears it by a margin, so that a fresh estimate clears it too.
	aimTimes, marginTimes = 1.8, 1.3
	mostEstimates         = 5
	// A network that collapses sooner than this has no delay to measure.
	shortestLifetime = 1e6
)

// reading is the logarithm of the lifetime at a wait in the last phase, 1/q^K. The
// one is nearly linear in the other.
type reading struct{ wait, logTime float64 }

// mortal is a cutoff's best q above those that recover with the margin.
type mortal struct {
	*search
	trial
	slope float64 // of the logarithm of the lifetime against that of the wait
}

// tradeRecovery replaces the result's choice with one that lasts long enough, if that has
// much less delay.
func (t *tuning) tradeRecovery(ctx context.Context, searches []*search, result *Result) error {
	if t.Lifetime < shortestLifetime {
		t.Lifetime = shortestLifetime
		result.Warnings = append(result.Warnings, "The search asked for a lifetime of 1e6 slots, as a shorter one leaves no steady delay to measure.")
	}
	var offers []mortal
	var costly []string
	for _, s := range searches {
		// Where delay already rises towards the bound, nothing is gained beyond it.
		if len(s.trials) > 0 && s.trials[0].Delay > nearTie*nearTie*s.best().Delay {
			continue
		}
		t.work = max(t.work, trialWork)
		m, finished, err := s.bestMortal(ctx)
		if err != nil {
			return err
		}
		if !finished {
			costly = append(costly, strconv.Itoa(s.cutoff))
		}
		if m.Settled && m.Delay < t.least/nearTie {
			offers = append(offers, m)
		}
	}
	if costly != nil {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"Lifetimes took too long to measure closely with these cutoffs, which may allow a larger q: %s.", strings.Join(costly, ", ")))
	}
	slices.SortStableFunc(offers, func(a, b mortal) int { return cmp.Compare(a.Delay, b.Delay) })
	for _, m := range offers {
		if done, err := m.settle(ctx, result); done || err != nil {
			return err
		}
	}
	return nil
}

// safeFactor returns the largest q that is known to recover with the margin, or the least of all.
func (s *search) safeFactor() float64 {
	if len(s.trials) == 0 {
		return s.factor(leastPressure)
	}
	return s.trials[0].Q
}

func (s *search) factorAt(wait float64) float64 { return s.factor(s.contenders() / wait) }

func (s *search) passage(q float64, budget int64, seed uint64) hittingtime.Request {
	return hittingtime.Request{Network: s.network(q), Budget: budget, Enough: min(100*s.Lifetime, 1e300), Seed: seed, Workers: s.Workers, Progress: s.Progress}
}

// recovers reports whether a q is known to, with or without the margin.
func (s *search) recovers(ctx context.Context, q float64) (bool, error) {
	throughput, err := s.saturatedThroughput(ctx, q)
	return throughput.Mean-4*throughput.StdErr > s.Load, err
}

// bestMortal sketches the largest q that lasts, and goes down from it while the delay falls.
func (s *search) bestMortal(ctx context.Context) (m mortal, finished bool, err error) {
	q, slope, finished, err := s.sketchLargestFactor(ctx)
	m = mortal{search: s, slope: slope}
	for tries := 0; err == nil && q > s.safeFactor() && tries < 6; tries, q = tries+1, s.factor(s.pressure(q)/math.Sqrt2) {
		var next trial
		if next, err = s.try(ctx, q); m.Settled && next.Delay > m.Delay/nearTie || next.Settled && next.Delay > outOfReach*outOfReach*s.least {
			break
		}
		m.trial = next
	}
	return m, finished, err
}

// sketchLargestFactor closes in on the lifetime wanted, from a q that recovers and one
// that is taken to collapse at once.
func (s *search) sketchLargestFactor(ctx context.Context) (q, slope float64, finished bool, err error) {
	aim := math.Log(aimTimes * s.Lifetime)
	lasts, fails := reading{stay(s.safeFactor(), s.cutoff), math.Inf(1)}, reading{stay(maxQ, s.cutoff), math.Inf(-1)}
	finished = true
	for left := int64(cutoffSlots); lasts.wait > 1.02*fails.wait && lasts.logTime > aim+0.5; {
		if left < 0 {
			return s.factorAt(lasts.wait), slope, false, nil
		}
		wait := math.Sqrt(lasts.wait * fails.wait)
		if rise := lasts.logTime - fails.logTime; !math.IsInf(rise, 0) {
			wait = fails.wait + (lasts.wait-fails.wait)*min(0.85, max(0.15, (aim+0.25-fails.logTime)/rise))
			if rise > 4 {
				slope = rise / math.Log(lasts.wait/fails.wait)
			}
		}
		at, spent, err := s.sketch(ctx, wait)
		if err != nil {
			return 0, 0, false, err
		}
		if left -= spent; at.logTime >= aim {
			lasts = at
		} else {
			fails, finished = at, finished && spent < sketchSlots*9/10
		}
	}
	return s.factorAt(lasts.wait), slope, finished, nil
}

func (s *search) sketch(ctx context.Context, wait float64) (at reading, slots int64, err error) {
	q := s.factorAt(wait)
	// Far above the bound, a saturated run would say nothing new.
	if s.exact() || s.pressure(q) < 2*s.pressure(s.safeFactor()) {
		if recovers, err := s.recovers(ctx, q); recovers || err != nil {
			return reading{wait, math.Inf(1)}, 0, err
		}
	}
	logTime, slots, err := s.passage(q, 5*sketchSlots, ^s.Seed).Sketch(ctx)
	return reading{wait, logTime}, slots, err
}

// settle finds the largest q near the offer's that lasts by a full estimate. If that
// still gains, it becomes the result's choice, with a fresh estimate of its lifetime.
func (m mortal) settle(ctx context.Context, result *Result) (done bool, err error) {
	recovers, err := m.recovers(ctx, m.Q)
	q := m.Q
	if !recovers && err == nil {
		q, err = m.largestLasting(ctx)
	}
	if err != nil || q <= m.safeFactor() {
		return false, err
	}
	if q != m.Q {
		if m.trial, err = m.try(ctx, q); err != nil || !m.Settled || m.Delay >= m.least/nearTie {
			return false, err
		}
	}
	throughput, err := m.saturatedThroughput(ctx, q)
	if err != nil {
		return false, err
	}
	m.SaturatedThroughput, result.Best = throughput.Mean, &m.Choice
	result.Choices = append(result.Choices, m.Choice)
	slices.SortStableFunc(result.Choices, func(a, b Choice) int { return cmp.Compare(a.Cutoff, b.Cutoff) })
	if recovers, err = m.recovers(ctx, q); !recovers && err == nil {
		var fresh hittingtime.Result
		fresh, err = m.passage(q, estimateSlots, m.Seed).Run(ctx)
		result.Lifetime = &fresh
	}
	return true, err
}

// largestLasting returns 0 if none of the q that it tries lasts.
func (m mortal) largestLasting(ctx context.Context) (lasting float64, err error) {
	failing := math.Inf(1)
	for try, q := 0, m.Q; try < mostEstimates && lasting < q && q < failing; try++ {
		if recovers, err := m.recovers(ctx, q); recovers || err != nil {
			return q, err
		}
		found, err := m.passage(q, estimateSlots, ^m.Seed+uint64(try)+1).Run(ctx)
		if err != nil {
			return 0, err
		}
		mean, low := found.Mean, found.Low
		if math.IsNaN(mean) {
			mean, low = found.AtLeast, found.AtLeast
		}
		if low >= marginTimes*m.Lifetime {
			lasting = q
		} else {
			failing = q
		}
		// Far more than enough means that the least delay lay below the largest q.
		if lasting == q && (mean < 1.4*aimTimes*m.Lifetime || mean > 20*m.Lifetime) || math.IsNaN(mean) {
			break
		}
		wait := stay(q, m.cutoff)
		slope := max(m.slope, math.Log(mean/wait), 2)
		next := m.factorAt(wait * math.Exp(math.Log(aimTimes*m.Lifetime/mean)/slope))
		if q = next; next >= failing {
			q = roundDown(failing*(1-1e-6), m.cutoff)
		}
	}
	return lasting, nil
}

// withinLifetime keeps a run short enough that few of its replications collapse.
func withinLifetime(config fastsim.Config, delay float64, lifetime *hittingtime.Result) fastsim.Config {
	if lifetime != nil && lifetime.Mean < 1e10 {
		config.Warmup, config.Slots = int64(max(1000, 100*delay)), int64(max(4000, 200*delay, min(1e6, lifetime.Mean/200)))
	}
	return config
}
