package tune

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

// Work is counted in arrivals and attempts, which take some 20 ns each, so that the
// choice does not depend on the machine.
const (
	searchWork = 8e8   // for all cutoffs together
	trialWork  = 1.6e8 // for the longest run at one q

	searchReplications = 8
	// trialPrecision is the relative standard error sought of a delay that could win.
	trialPrecision = 0.015
)

// trial is one q that was tried.
type trial struct {
	Choice
	stdErr float64
}

// stay returns how many times as long an attempt takes in a phase as in phase 0.
func stay(q float64, phase int) float64 { return math.Pow(q, -float64(phase)) }

// saturatedRun lasts until the nodes have sunk to the last phase, and each channel
// has changed hands many times.
func saturatedRun(n fastsim.Network) fastsim.Config {
	m := model.OfNetwork(n)
	channels := m.Room()
	handOver := 30 * m.LongestStay() * channels / float64(n.Nodes)
	longest := max(2000, trialWork/searchReplications/4/channels)
	return model.WithStaggeredStart(fastsim.Config{
		Network: n, Start: fastsim.Start{Saturated: true},
		Warmup: int64(min(longest, 1e4/channels+8*m.Stay(n.Cutoff-1)+handOver)), Slots: int64(min(longest, max(1000, 1e5/channels)+handOver)),
	})
}

// saturatedThroughput is exact where it can be.
func (s *search) saturatedThroughput(ctx context.Context, q float64) (measure.Interval, error) {
	if exact, _ := predict.Saturated(s.network(q)); !math.IsNaN(exact) {
		return measure.Interval{Mean: exact, Low: exact}, nil
	}
	if _, done := s.saturated[q]; !done {
		summary, _, err := s.simulate(ctx, saturatedRun(s.network(q)))
		if err != nil {
			return measure.Interval{}, err
		}
		s.saturated[q] = summary.Metrics[measure.Throughput]
	}
	return s.saturated[q], nil
}

// shortestTrial returns the warm-up, and the slots, that let the last phase fill.
func (s *search) shortestTrial(q float64) float64 {
	return 5e4/s.Load + 4*model.OfNetwork(s.network(q)).Stay(s.cutoff)
}

// trialCost takes there to be three events for each packet.
func (s *search) trialCost(slots float64) float64 { return searchReplications * 2 * slots * 3 * s.Load }

// try finds the mean delay at a q. A simulation is lengthened until it is steady and
// precise, unless it already reads well above the least delay so far.
func (s *search) try(ctx context.Context, q float64) (trial, error) {
	t := trial{Choice: Choice{Cutoff: s.cutoff, Q: q, SaturatedThroughput: math.NaN(), Method: "refined model", Settled: true}}
	if p, err := predict.For(s.network(q)); err != nil || p.Refined.InRange {
		t.Delay = p.Refined.MeanDelay
		return t, err
	}
	for slots := min(trialWork/s.trialCost(1), s.shortestTrial(q)); ; {
		before := s.work
		summary, total, err := s.simulate(ctx, fastsim.Config{Network: s.network(q), Warmup: int64(slots), Slots: int64(max(slots, 100))})
		if err != nil {
			return t, err
		}
		// While a network fills, its backlog for each arrival reads low.
		t.Delay, t.stdErr, t.Method = total.PacketSlots/float64(total.Arrivals), 0, "short simulation, which had not settled"
		// One that has all but filled is good enough to compare, if no more can be had.
		steady, delay := summary.Steady(), summary.Metrics[measure.MeanDelay]
		if t.Settled = steady || slots >= max(2*model.OfNetwork(s.network(q)).Stay(s.cutoff), 50*delay.Mean); t.Settled {
			t.Delay, t.stdErr, t.Method = delay.Mean, delay.StdErr, "short simulation"
		}
		hopeless := t.Delay-3*t.stdErr > outOfReach*s.least
		longer := min(4, min(trialWork, s.allowance())/(before-s.work))
		if steady && t.stdErr < trialPrecision*t.Delay || hopeless || longer < 2 {
			return t, nil
		}
		slots *= longer
	}
}

// allowance returns the work that the search may still do.
func (s *search) allowance() float64 { return s.work - s.reserved }

// simulate runs on other streams than the confirmation's, and charges the work.
func (s *search) simulate(ctx context.Context, config fastsim.Config) (summary finding.Summary, total fastsim.Tally, err error) {
	request := pipeline.Request{Config: config, Options: pipeline.Options{Replications: searchReplications, NoWarmup: true, Estimator: s.Estimator, Workers: s.Workers}}
	// A saturated run is precise enough as it is, and controls would double its cost.
	if request.Seed = ^s.Seed; config.Start.Saturated {
		request.Estimator = finding.Plain
	}
	plan, err := request.Plan(ctx)
	if err != nil {
		return summary, total, err
	}
	counts, err := fastsim.Run(ctx, plan.Config, fastsim.Options{Replications: plan.Replications, Workers: s.Workers, Progress: s.counter})
	if err != nil {
		return summary, total, err
	}
	config, total = plan.Config, measure.Total(counts)
	// A run is slower when many nodes are busy.
	events := measure.Work(model.Of(config), total)
	if config.Start.Saturated {
		s.work -= s.sinkingCost()
	}
	if config.Observe.Controls {
		events *= measure.ControlCost(model.Of(config))
	}
	busy := total.BusySlots / float64(total.Slots) / float64(s.Nodes)
	s.work -= events * (1 + busy) * float64(config.Warmup+config.Slots) / float64(config.Slots)
	summary, err = request.SummarizeAll(plan, counts)
	return summary, total, err
}

// sinkingCost is the work of taking every node of a saturated network to the last phase.
func (s *search) sinkingCost() float64 {
	return searchReplications * float64(s.Nodes) * float64(s.cutoff)
}
