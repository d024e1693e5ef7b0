package tune

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/predict"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify/estimate"
)

const (
	maxCutoff = 64
	maxQ      = 0.99
	// leastPressure ends the search downwards: below it, delay runs to hundreds
	// of times n slots.
	leastPressure = 1.0 / 64
	longestRun    = 2e7
)

// search tunes one cutoff. It steps in pressure, n·q^K, the attempt rate when
// every node is in the last phase, which is near 1 at the bound whatever K is.
type search struct {
	Request
	cutoff int
}

func (s search) network(q float64) fastsim.Network {
	return fastsim.Network{Nodes: s.Nodes, Load: s.Load, Q: q, Cutoff: s.cutoff}
}

func (s search) factor(pressure float64) float64 {
	return min(maxQ, math.Pow(pressure/float64(s.Nodes), 1/float64(s.cutoff)))
}

// stay returns the mean wait for an attempt in a phase.
func stay(q float64, phase int) float64 { return math.Pow(q, -float64(phase)) }

// choose walks down from the largest q that recovers, for as long as delay falls.
func (s search) choose(ctx context.Context) (Choice, error) {
	best := Choice{Cutoff: s.cutoff, Q: math.NaN(), Delay: math.NaN()}
	q, most, err := s.largestFactor(ctx)
	if best.SaturatedThroughput = most; err != nil || math.IsNaN(q) {
		return best, err
	}
	for worse := 0; worse < 2; q *= math.Pow(0.8, 1/float64(s.cutoff)) {
		rounded := roundDown(q, s.cutoff)
		candidate, err := s.try(ctx, rounded)
		if err != nil {
			return best, err
		}
		if worse++; math.IsNaN(best.Q) || candidate.beats(best) {
			best, worse = candidate, 0
		}
	}
	saturated, err := s.saturatedThroughput(ctx, best.Q)
	best.SaturatedThroughput = saturated.Mean
	return best, err
}

// roundDown keeps the digits that matter, erring on the side of recovery.
func roundDown(q float64, cutoff int) float64 {
	digits := 3
	if cutoff > 4 {
		digits = 4
	}
	unit := math.Pow(10, math.Floor(math.Log10(q))-float64(digits-1))
	return show.Round(math.Floor(q/unit+1e-9)*unit, digits)
}

// largestFactor returns the q at which saturated throughput falls to the load
// with its margin. If there is none it returns NaN, and the most that is carried.
func (s search) largestFactor(ctx context.Context) (q, most float64, err error) {
	target, n := s.Load*(1+s.Safety), float64(s.Nodes)
	if s.cutoff == 1 {
		if most = n / (2*n - 1); target >= most {
			return math.NaN(), most, nil
		}
		exact, err := analytic.Saturate(analytic.Network{Nodes: s.Nodes, Load: target, Q: maxQ, Cutoff: 1})
		return min(maxQ, exact.RecoveryBound), most, err
	}

	// Double or halve the pressure until the bound is bracketed, then bisect.
	carried, lost := 0.0, math.Inf(1)
	for pressure := 1.0; lost > 1.01*carried && pressure >= leastPressure; {
		throughput, err := s.saturatedThroughput(ctx, s.factor(pressure))
		if err != nil {
			return 0, 0, err
		}
		switch most = max(most, throughput.Mean); {
		case throughput.Low < target:
			lost = pressure
		case s.factor(pressure) == maxQ:
			return maxQ, most, nil
		default:
			carried = pressure
		}
		switch {
		case carried == 0:
			pressure /= 2
		case math.IsInf(lost, 1):
			pressure *= 2
		default:
			pressure = math.Sqrt(carried * lost)
		}
	}
	if carried == 0 {
		return math.NaN(), most, nil
	}
	return s.factor(carried), most, nil
}

func (s search) saturatedThroughput(ctx context.Context, q float64) (estimate.Interval, error) {
	if s.cutoff == 1 {
		exact, err := analytic.Saturate(predict.Model(s.network(q)))
		return estimate.Interval{Mean: exact.Throughput}, err
	}
	// The network settles once its nodes have sunk to the last phase.
	settling := 20*stay(q, s.cutoff-1) + 100*stay(q, s.cutoff)/float64(s.Nodes)
	return s.measure(ctx, estimate.Throughput, q, fastsim.Start{Saturated: true}, 1e4+settling, 1e5+settling)
}

func (s search) try(ctx context.Context, q float64) (Choice, error) {
	choice := Choice{Cutoff: s.cutoff, Q: q, Method: "refined model", settled: true}
	if p, err := predict.For(s.network(q)); err != nil || p.Refined.InRange {
		choice.Delay = p.Refined.MeanDelay
		return choice, err
	}
	settling := 30 * stay(q, s.cutoff)
	delay, err := s.measure(ctx, estimate.MeanDelay, q, fastsim.Start{}, 2e4+settling, 1e5/s.Load+settling)
	choice.Delay, choice.Method = delay.Mean, "short simulation"
	if choice.settled = !delay.Drifts && settling < 3*longestRun; !choice.settled {
		choice.Method = "short simulation, which had not settled"
	}
	return choice, err
}

// measure runs a short simulation, on other streams than the confirmation's.
func (s search) measure(ctx context.Context, metric estimate.Metric, q float64, start fastsim.Start, warmup, slots float64) (estimate.Interval, error) {
	// Idle slots are skipped, so a light load can afford more of them.
	longest := longestRun
	if !start.Saturated {
		longest = min(1e15, longestRun*max(1, 0.3/s.Load))
	}
	config := fastsim.Config{Network: s.network(q), Start: start, Warmup: int64(min(warmup, longest)), Slots: int64(min(slots, longest)), Seed: ^s.Seed}
	result, err := estimate.Simulate(ctx, config, estimate.Options{Replications: 8, Workers: s.Workers, Progress: s.Progress})
	return result.Metrics[metric], err
}
