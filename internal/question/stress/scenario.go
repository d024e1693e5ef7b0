package stress

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

const (
	// replications is the number of runs of each scenario.
	replications = 4
	// leastSlots keeps the noise of each scenario's metric under a tenth of its tolerance.
	leastSlots = 1e7
)

// scenario is a network in one regime, with one metric whose value is known.
type scenario struct {
	name      string
	config    fastsim.Config
	metric    measure.Metric
	source    string // Where the expected value comes from, in words.
	expected  func(predict.Prediction) float64
	tolerance float64 // The relative error that the metric may have.
}

// scenarios returns the four regimes of a network. With cutoff 1 it recovers if q is about 1/nodes,
// and its time to settle grows with the nodes, so the backoff factors and the warm-ups scale with them.
func scenarios(nodes int, seed uint64) []scenario {
	const lightLoad, heavyLoad = 0.2, 0.3
	q := 1 / float64(nodes)
	refinedBusyFraction := func(p predict.Prediction) float64 { return p.Refined.BusyFraction }
	all := []scenario{
		{
			name: "stable",
			config: fastsim.Config{
				Network: fastsim.Network{Load: lightLoad, Q: 2 * q, Cutoff: 1},
				Warmup:  12 * int64(nodes),
			},
			metric:    measure.BusyFraction,
			source:    "refined model",
			expected:  refinedBusyFraction,
			tolerance: 0.05,
		},
		{
			name: "collapse",
			config: fastsim.Config{
				Network: fastsim.Network{Load: heavyLoad, Q: 3 * q, Cutoff: 1},
				Start:   fastsim.Start{Backlog: 10},
				Warmup:  1e4,
			},
			metric:    measure.Throughput,
			source:    "exact",
			expected:  func(p predict.Prediction) float64 { return p.SaturatedThroughput },
			tolerance: 0.005,
		},
		{
			name: "recovery",
			config: fastsim.Config{
				Network: fastsim.Network{Load: lightLoad, Q: q, Cutoff: 1},
				Start:   fastsim.Start{Backlog: 2},
				Warmup:  40 * int64(nodes),
			},
			metric:    measure.BusyFraction,
			source:    "refined model",
			expected:  refinedBusyFraction,
			tolerance: 0.05,
		},
		{
			name: "exponential",
			config: fastsim.Config{
				Network: fastsim.Network{Load: lightLoad, Q: 0.6, Cutoff: fastsim.Infinite},
				Warmup:  1e5,
			},
			metric:    measure.Throughput,
			source:    "the load",
			expected:  func(predict.Prediction) float64 { return lightLoad },
			tolerance: 0.01,
		},
	}
	for i := range all {
		all[i].config.Nodes = nodes
		all[i].config.Slots = max(int64(nodes), leastSlots)
		all[i].config.Seed = seed
	}
	return all
}

// totalSlots returns the slots that all the replications of the scenario simulate.
func (s scenario) totalSlots() int64 { return replications * (s.config.Warmup + s.config.Slots) }

// Outcome is the result of one scenario. If packets were not conserved, it has no measurements.
type Outcome struct {
	Name           string         `json:"name"`
	Point          string         `json:"point"` // The label of the network.
	Metric         measure.Metric `json:"metric"`
	Source         string         `json:"source"` // Where Expected comes from, in words.
	Expected       show.Number    `json:"expected"`
	Measured       show.Number    `json:"measured"`
	Tolerance      float64        `json:"tolerance"` // The relative error that Measured may have.
	Conserved      bool           `json:"conserved"` // Every packet that arrived was accounted for.
	Passed         bool           `json:"passed"`
	SlotsPerSecond show.Number    `json:"slots_per_second"`
}

// passes reports whether packets were conserved and the metric was within its tolerance.
func (o Outcome) passes() bool {
	relativeError := math.Abs(float64(o.Measured/o.Expected) - 1)
	return o.Conserved && relativeError <= o.Tolerance
}

// simulator is fastsim.Run, or a faulty stand-in in a test.
type simulator func(context.Context, fastsim.Config, fastsim.Options) ([]fastsim.Counts, error)

// run simulates the scenario. After each replication the engine recounts the packets at its nodes,
// which must be those that arrived and did not leave. A wrong count fails the scenario, and any other
// broken invariant is an error.
func (s scenario) run(ctx context.Context, simulate simulator, options fastsim.Options) (Outcome, error) {
	prediction, err := predict.For(s.config.Network)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{
		Name:           s.name,
		Point:          model.Label(s.config),
		Metric:         s.metric,
		Source:         s.source,
		Expected:       show.Number(s.expected(prediction)),
		Measured:       show.Number(math.NaN()),
		Tolerance:      s.tolerance,
		SlotsPerSecond: show.Number(math.NaN()),
	}
	began := time.Now()
	counts, err := simulate(ctx, s.config, options)
	if errors.Is(err, model.ErrNotConserved) {
		return outcome, nil
	}
	if err != nil {
		return Outcome{}, err
	}
	outcome.SlotsPerSecond = show.Number(float64(s.totalSlots()) / time.Since(began).Seconds())
	outcome.Measured = show.Number(s.metric.Definition().Pool(counts, model.Of(s.config)).Mean)
	outcome.Conserved = true
	outcome.Passed = outcome.passes()
	return outcome, nil
}
