package check

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/question/outage"
)

// Run is a simulation that checks can ask for. Equal runs are simulated once.
type Run struct {
	fastsim.Config // with no Slots, a pilot run chooses the lengths
	Replications   int
	Plain          bool // use the plain simulator
	Recovery       bool // only test whether the network recovers
	// With a Level, the run times the way to that backlog, to a Precision. Slots is its budget.
	Level     int64
	Precision float64
	// With Outage, Slots is the length of one, and Level the backlog at which the network has recovered from it.
	Outage bool
}

// Piloted returns a run whose lengths a pilot will choose.
func Piloted(network fastsim.Network, start fastsim.Start) Run {
	return Run{Config: fastsim.Config{Network: network, Start: start}, Replications: 16}
}

// TotalSlots returns the slots of all replications, with their warm-up.
func (r Run) TotalSlots() int64 { return (r.Warmup + r.Slots) * int64(r.Replications) }

// Sample is a finished run.
type Sample struct {
	Run
	Counts  []fastsim.Counts
	Summary finding.Summary
	Passage hittingtime.Result // if the run has a Level
	Fates   outage.Fates       // if it is of an outage
	Burst   BurstMeans         // if it is of a burst
	// Unsettled means that the run was meant to reach a steady state, and did not.
	Unsettled bool
}

// Read returns a metric, with no prediction yet.
func (s Sample) Read(metric measure.Metric) Reading {
	interval := s.Summary.Metrics[metric]
	reading := Reading{
		Estimate: infer.Estimate{Mean: interval.Mean, StdErr: interval.StdErr, Freedom: float64(len(s.Counts) - 1)},
		Drifts:   interval.Drifts, Unreliable: interval.Unreliable,
	}
	if s.Summary.Estimator == finding.Controlled {
		reading.Freedom = min(reading.Freedom, infer.MostGroups-1)
	} else {
		reading.FellBack = s.Observe.Controls
	}
	switch {
	case s.Summary.State() != finding.Split:
	case metric == measure.Throughput:
		// Whether a load is carried is a question for the collapsed replications too.
		reading.Estimate = measure.PerSlot(s.Counts, func(t fastsim.Tally) int64 { return t.Successes })
	default:
		reading.Freedom -= float64(s.Summary.Collapsed)
	}
	return reading
}

// Rows extracts some counts from each replication, as package infer takes them.
func (s Sample) Rows(row func(fastsim.Counts) []float64) [][]float64 {
	rows := make([][]float64, len(s.Counts))
	for i, counts := range s.Counts {
		rows[i] = row(counts)
	}
	return rows
}

// Values extracts one number from each replication.
func (s Sample) Values(value func(fastsim.Counts) float64) []float64 {
	values := make([]float64, len(s.Counts))
	for i, counts := range s.Counts {
		values[i] = value(counts)
	}
	return values
}

// Sampler simulates runs and remembers them.
type Sampler struct {
	Seed      uint64
	Estimator finding.Estimator // for the runs that a pilot plans
	Options   fastsim.Options   // Replications multiplies each run's, if it is set

	samples map[Run]Sample
}

// Judge simulates what the checks need, and judges each.
func (s *Sampler) Judge(ctx context.Context, checks []Check, alpha, margin float64) ([]Outcome, error) {
	outcomes := make([]Outcome, len(checks))
	for i, c := range checks {
		var samples []Sample
		for _, run := range c.Runs {
			sample, err := s.Sample(ctx, run)
			if err != nil {
				return nil, err
			}
			samples = append(samples, sample)
		}
		outcomes[i] = c.Judge(samples, alpha, margin)
	}
	return outcomes, ctx.Err()
}

// Sample simulates a run, unless it has done so before.
func (s *Sampler) Sample(ctx context.Context, run Run) (Sample, error) {
	if sample, done := s.samples[run]; done {
		return sample, nil
	}
	sample, err := s.simulate(ctx, run)
	if err != nil {
		return Sample{}, fmt.Errorf("simulating %s: %w", model.Label(run.Config), err)
	}
	if s.samples == nil {
		s.samples = map[Run]Sample{}
	}
	s.samples[run] = sample
	return sample, nil
}

func (s *Sampler) simulate(ctx context.Context, run Run) (Sample, error) {
	// Runs that are compared must not share their random numbers.
	key := fnv.New64a()
	_, _ = fmt.Fprint(key, s.Seed, " ", model.Label(run.Config), " ", run.Warmup, run.Slots)
	run.Seed = key.Sum64()
	run.Replications *= cmp.Or(s.Options.Replications, 1)
	options := s.Options
	options.Replications = run.Replications

	switch {
	case run.Outage:
		e := outage.Experiment{Network: run.Network, Seed: run.Seed, Warmup: run.Warmup, For: run.Slots, Level: run.Level}
		fates, err := e.Sample(ctx, outage.Crew{Workers: options.Workers}, options.First, run.Replications)
		if options.Progress != nil {
			options.Progress(run.TotalSlots())
		}
		return Sample{Run: run, Fates: fates}, err
	case run.Level > 0:
		return timePassage(ctx, run, options)
	case run.Recovery:
		found, err := recovery.Test(ctx, run.Config, 0, fastsim.Options{Workers: options.Workers})
		if options.Progress != nil {
			options.Progress(run.TotalSlots())
		}
		return Sample{Run: run, Summary: finding.Summary{Recovery: found}}, err
	case run.IsBurst():
		return sampleBurst(ctx, run, options)
	}
	request := pipeline.Request{Config: run.Config, Options: pipeline.Options{Replications: run.Replications, Estimator: s.Estimator, Workers: options.Workers}, Counter: options.Progress}
	piloted := run.Slots == 0
	if request.NoWarmup, request.SkipAudit = !piloted, !piloted; !piloted && !run.Observe.Controls {
		request.Estimator = finding.Plain
	}
	plan, simulate, err := pipeline.Plan{Config: run.Config}, plain.Run, error(nil)
	if !run.Plain {
		if plan, err = request.Plan(ctx); err != nil {
			return Sample{}, err
		}
		// Controls that are of no use to an estimate can still audit the engine.
		plan.Config.Observe.Controls, simulate = plan.Config.Observe.Controls || run.Observe.Controls, fastsim.Run
	}
	run.Config = plan.Config
	counts, err := simulate(ctx, run.Config, options)
	if err != nil {
		return Sample{}, err
	}
	if run.Plain && options.Progress != nil {
		options.Progress(run.TotalSlots())
	}
	summary, err := request.SummarizeAll(plan, counts)
	// With an infinite cutoff no run settles, and every verdict is for its horizon.
	return Sample{Run: run, Counts: counts, Summary: summary, Unsettled: piloted && summary.State() == finding.Settling && run.Cutoff != fastsim.Infinite}, err
}

// timePassage takes more replications to mean that many times the work.
func timePassage(ctx context.Context, run Run, options fastsim.Options) (Sample, error) {
	found, err := hittingtime.Request{
		Network: run.Network, Level: run.Level, Precision: run.Precision / math.Sqrt(float64(run.Replications)),
		Budget: run.TotalSlots(), Seed: run.Seed + uint64(options.First), Workers: options.Workers,
	}.Run(ctx)
	if options.Progress != nil {
		options.Progress(run.TotalSlots())
	}
	run.Slots = found.Slots / int64(run.Replications)
	return Sample{Run: run, Passage: found}, err
}
