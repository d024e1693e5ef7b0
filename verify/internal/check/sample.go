package check

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/infer"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Run is a simulation that checks can ask for. Equal runs are simulated once.
type Run struct {
	fastsim.Config // with no Slots, a pilot run chooses the lengths
	Replications   int
	Plain          bool // use the plain simulator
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
	Summary estimate.Summary
}

// Read returns a metric, with no prediction yet.
func (s Sample) Read(metric estimate.Metric) Reading {
	interval := s.Summary.Metrics[metric]
	return Reading{
		Estimate: infer.Estimate{Mean: interval.Mean, StdErr: interval.StdErr, Freedom: float64(len(s.Counts) - 1)},
		Drifts:   interval.Drifts, Unreliable: interval.Unreliable,
	}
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
	Seed     uint64
	Options  fastsim.Options // Replications multiplies each run's, if it is set
	Warnings []string        // from pilot runs and the runs that they planned

	samples map[Run]Sample
}

// Judge simulates what the checks need, and judges each.
func (s *Sampler) Judge(ctx context.Context, checks []Check, alpha, margin float64) ([]Outcome, error) {
	if s.samples == nil {
		s.samples = map[Run]Sample{}
	}
	outcomes := make([]Outcome, len(checks))
	for i, c := range checks {
		var samples []Sample
		for _, run := range c.Runs {
			if _, done := s.samples[run]; !done {
				sample, err := s.simulate(ctx, run)
				if err != nil {
					return nil, fmt.Errorf("simulating %s: %w", label.Point(run.Config), err)
				}
				s.samples[run] = sample
			}
			samples = append(samples, s.samples[run])
		}
		outcomes[i] = c.Judge(samples, alpha, margin)
	}
	return outcomes, ctx.Err()
}

func (s *Sampler) simulate(ctx context.Context, run Run) (Sample, error) {
	// Runs that are compared must not share their random numbers.
	key := fnv.New64a()
	_, _ = fmt.Fprint(key, s.Seed, " ", label.Point(run.Config), " ", run.Warmup, run.Slots)
	run.Seed = key.Sum64()
	run.Replications *= cmp.Or(s.Options.Replications, 1)
	options := s.Options
	options.Replications = run.Replications

	piloted, simulate := run.Slots == 0, plain.Run
	var warnings []string
	if !run.Plain {
		var err error
		if run.Config, warnings, err = estimate.Plan(ctx, run.Config, estimate.Goal{KeepWarmup: !piloted}, options); err != nil {
			return Sample{}, err
		}
		simulate = fastsim.Run
	}
	counts, err := simulate(ctx, run.Config, options)
	if err != nil {
		return Sample{}, err
	}
	if run.Plain && options.Progress != nil {
		options.Progress(run.TotalSlots())
	}
	summary, err := estimate.Summarize(run.Config, counts)
	if piloted && !run.Start.Saturated {
		for _, warning := range append(warnings, summary.Warnings...) {
			s.Warnings = append(s.Warnings, "From "+run.Start.String()+": "+warning)
		}
	}
	return Sample{run, counts, summary}, err
}
