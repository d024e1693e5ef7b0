// Package stress runs a large network through four regimes, and checks each
// against what is known of it.
package stress

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

// MinNodes keeps the networks within the range of the refined model.
const MinNodes = 100

const replications = 4

type scenario struct {
	name      string
	config    fastsim.Config
	metric    measure.Metric
	source    string
	expected  func(predict.Prediction) float64
	tolerance float64 // each run is long enough for its noise to be a tenth of this
}

func scenarios(nodes int) []scenario {
	n := int64(nodes)
	config := func(load, q float64, cutoff, backlog int, warmup, slots int64) fastsim.Config {
		return fastsim.Config{
			Network: fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff},
			Start:   fastsim.Start{Backlog: backlog}, Warmup: warmup, Slots: max(slots, 1e7),
		}
	}
	q := 1 / float64(nodes)
	refined := func(p predict.Prediction) float64 { return p.Refined.BusyFraction }
	return []scenario{
		{"stable", config(0.2, 2*q, 1, 0, 12*n, n), measure.BusyFraction, "refined model", refined, 0.05},
		{"collapse", config(0.3, 3*q, 1, 10, 1e4, n), measure.Throughput, "exact", func(p predict.Prediction) float64 { return p.SaturatedThroughput }, 0.005},
		{"recovery", config(0.2, q, 1, 2, 40*n, n), measure.BusyFraction, "refined model", refined, 0.05},
		{"exponential", config(0.2, 0.6, fastsim.Infinite, 0, 1e5, n), measure.Throughput, "the load", func(predict.Prediction) float64 { return 0.2 }, 0.01},
	}
}

// Outcome is the result of one scenario.
type Outcome struct {
	Name                          string
	Config                        fastsim.Config
	Metric                        measure.Metric
	Source                        string // of the expected value
	Expected, Measured, Tolerance float64
	Conserved                     bool
	SlotsPerSecond                float64
}

// Passed reports whether packets were conserved and the metric was as expected.
func (o Outcome) Passed() bool {
	return o.Conserved && math.Abs(o.Measured/o.Expected-1) <= o.Tolerance
}

// Result holds every scenario's outcome.
type Result struct {
	Outcomes   []Outcome
	Workers    int
	PeakMemory int64 // bytes
	Warnings   []string
}

// Request sizes a stress run.
type Request struct {
	Nodes, Workers int
	Seed           uint64
	Memory         int64 // bytes available
	Progress       progress.Func
}

// Run runs the scenarios. After each replication the engine recounts the packets at its nodes,
// which must be those that came and did not go. Any other broken invariant is an error.
func (r Request) Run(ctx context.Context) (Result, error) {
	if r.Nodes < MinNodes || r.Nodes > model.MaxNodes {
		return Result{}, &input.Error{Field: "nodes", Value: fmt.Sprint(r.Nodes), Allowed: "for a stress run, 100 to 1e8"}
	}
	all := scenarios(r.Nodes)
	unlimited, _ := memory.Workers(all[0].config, 0, r.Workers, math.MaxInt64)
	workers, err := memory.Workers(all[0].config, 0, r.Workers, r.Memory)
	if err != nil {
		return Result{}, err
	}
	result := Result{Workers: min(workers, replications)}
	if result.Workers < min(unlimited, replications) {
		result.Warnings = []string{fmt.Sprintf("Workers were lowered to %d, to fit in %d MiB of memory.", workers, r.Memory>>20)}
	}
	var total int64
	for _, s := range all {
		total += replications * (s.config.Warmup + s.config.Slots)
	}
	options := fastsim.Options{Replications: replications, Workers: workers, Progress: r.Progress.Counter(total)}
	for _, s := range all {
		s.config.Seed = r.Seed
		outcome, err := s.run(ctx, fastsim.Run, options)
		if err != nil {
			return Result{}, fmt.Errorf("%s: %w", s.name, err)
		}
		result.Outcomes = append(result.Outcomes, outcome)
		debug.FreeOSMemory() // so that the peak is that of one scenario
	}
	result.PeakMemory = memory.Peak()
	return result, nil
}

// simulator is fastsim.Run, or a faulty one in a test.
type simulator func(context.Context, fastsim.Config, fastsim.Options) ([]fastsim.Counts, error)

func (s scenario) run(ctx context.Context, run simulator, options fastsim.Options) (Outcome, error) {
	prediction, err := predict.For(s.config.Network)
	if err != nil {
		return Outcome{}, err
	}
	began := time.Now()
	o := Outcome{s.name, s.config, s.metric, s.source, s.expected(prediction), math.NaN(), s.tolerance, false, math.NaN()}
	counts, err := run(ctx, s.config, options)
	if errors.Is(err, model.ErrNotConserved) {
		return o, nil
	} else if err != nil {
		return Outcome{}, err
	}
	o.SlotsPerSecond = replications * float64(s.config.Warmup+s.config.Slots) / time.Since(began).Seconds()
	o.Conserved, o.Measured = true, s.metric.Definition().Pool(counts, model.Of(s.config)).Mean
	return o, nil
}
