package claims

import (
	"slices"
	"sync"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// This file compares the simulator with what it is checked against: an exact value, the whole Markov
// chain of a small network, and the plain simulator.

// exactValue is a value with the relative error that it may have itself.
type exactValue struct{ value, slack float64 }

// matchesValue checks that a metric has an exact value, which is worked out only once the check is judged.
func matchesValue(r check.Run, metric measure.Metric, solve func() exactValue) check.Check {
	return check.Sampled(r, string(metric), check.Exact, func(sample check.Sample) check.Reading {
		measured := sample.Read(metric)
		exact := solve()
		return check.Reading{
			Estimate:  measured.Estimate,
			FellBack:  measured.FellBack,
			Predicted: exact.value,
			Slack:     exact.slack + claim.ControlRounding,
		}
	})
}

// chainTruncation is the relative error that cutting off unlimited buffers may give a Markov chain.
const chainTruncation = 1e-4

// markovChain is the whole chain of a small network. It is solved once, when a check first needs it.
type markovChain struct{ solve func() chain.Solution }

func chainOf(net fastsim.Network) markovChain {
	return markovChain{solve: sync.OnceValue(func() chain.Solution { return must(chain.Solve(net, chainTruncation)) })}
}

// matches checks that a run has the chain's value of each of some metrics.
func (m markovChain) matches(r check.Run, metrics ...measure.Metric) []check.Check {
	var checks []check.Check
	for _, metric := range metrics {
		checks = append(checks, matchesValue(r, metric, func() exactValue {
			solution := m.solve()
			return exactValue{value: solution.Metrics()[string(metric)], slack: solution.Bound}
		}))
	}
	return checks
}

// basicMetrics returns the three metrics that most comparisons have, and then some more.
func basicMetrics(more ...measure.Metric) []measure.Metric {
	return append([]measure.Metric{measure.SuccessProb, measure.Throughput, measure.BusyFraction}, more...)
}

// controlledTwin returns a run with control variates and a quarter of the replications. That is enough
// for its intervals to be narrower than those of the plain run.
func controlledTwin(r check.Run) check.Run {
	r.Replications /= 4
	return controlled(r)
}

// matchesChain checks the plain estimator against the chain, and then the controlled estimator. It leaves
// out the controlled throughput, which is all but equal to the load by construction.
func matchesChain(r check.Run, more ...measure.Metric) []check.Check {
	controlledMetrics := []measure.Metric{measure.SuccessProb, measure.BusyFraction}
	if slices.Contains(more, measure.MeanDelay) {
		controlledMetrics = append(controlledMetrics, measure.MeanDelay)
	}
	exact := chainOf(r.Network)
	return slices.Concat(
		exact.matches(r, basicMetrics(more...)...),
		exact.matches(controlledTwin(r), controlledMetrics...))
}

// matchesChainByControls is a cheaper matchesChain. It leaves the metrics that a plain run is slow to pin
// down to a controlled run, which has controlledSlots in each replication.
func matchesChainByControls(r check.Run, controlledSlots int64, more ...measure.Metric) []check.Check {
	twin := controlledTwin(r)
	twin.Slots = controlledSlots
	exact := chainOf(r.Network)
	return slices.Concat(
		exact.matches(r, measure.SuccessProb, measure.Throughput),
		exact.matches(twin, more...),
		exact.matches(twin, measure.SuccessProb, measure.BusyFraction))
}

// matchesPlain checks that the engine and the plain simulator agree on each of some metrics.
func matchesPlain(r check.Run, metrics ...measure.Metric) []check.Check {
	var checks []check.Check
	for _, metric := range metrics {
		read := func(sample check.Sample) infer.Estimate { return sample.Read(metric).Estimate }
		checks = append(checks, agreesWithPlain(r, string(metric), read))
	}
	return checks
}

// agreesWithPlain takes the plain simulator's estimate as the prediction. The interval is that of the
// difference, so that it has the noise of both simulators.
func agreesWithPlain(r check.Run, quantity string, read func(check.Sample) infer.Estimate) check.Check {
	inPlainSimulator := r
	inPlainSimulator.Plain = true
	compare := func(engine, plain check.Sample) check.Reading {
		measured, predicted := read(engine), read(plain)
		estimate := infer.Difference(measured, predicted)
		estimate.Mean = measured.Mean
		return check.Reading{Estimate: estimate, Predicted: predicted.Mean}
	}
	return check.Compared(r, inPlainSimulator, quantity, check.Agrees, compare).At(model.Label(r.Config))
}

// hasNone checks that a run has none of some kind of discrepancy, which count counts.
func hasNone(r check.Run, discrepancies string, count func(check.Sample) float64) check.Check {
	return check.Sampled(r, discrepancies, check.Exact, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: infer.Estimate{Mean: count(sample)}}
	})
}

// hasRatio checks the ratio of two sums over the replications of a run, whose terms the function gives.
func hasRatio(
	r check.Run,
	quantity string,
	ratio float64,
	terms func(fastsim.Counts) (above, below float64),
) check.Check {
	return check.Sampled(r, quantity, check.Exact, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: ratioIn(sample, terms), Predicted: ratio}
	})
}

// ratioIn estimates the ratio of two sums over the replications of a sample, whose terms the function gives.
func ratioIn(sample check.Sample, terms func(fastsim.Counts) (above, below float64)) infer.Estimate {
	return infer.Ratio(sample.Rows(func(counts fastsim.Counts) []float64 {
		above, below := terms(counts)
		return []float64{above, below}
	}))
}
