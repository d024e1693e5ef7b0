package tune

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// fakeNetwork is a runner and a guide whose answers are formulas. Only delay must be set.
type fakeNetwork struct {
	delay      func(fastsim.Network) float64
	throughput func(fastsim.Network) float64 // when saturated; nil means ample
	lifetime   func(fastsim.Network) float64 // of a network that does not recover
	attempts   func(fastsim.Network) float64 // for each packet, of which at most 2 are allowed
	// tooCloseWithin is how near to their limit the attempts are too close to call.
	tooCloseWithin float64
	jams           func(fastsim.Network) bool
	dispersion     func(fastsim.Network) float64 // of the nodes' successes; nil means that they share evenly
	unsettled      func(fastsim.Network) bool    // in the runs of the search
	aftermath      func(fastsim.Network) []finding.Aftermath
	// spoil changes the outcome of a confirming run.
	spoil func(*qualify.Outcome)
	// The guide's throughput is too high by the share guideError, and its lifetime by the factor e^sketchError.
	guideError, sketchError float64
	roughError              float64                       // the further share by which a rough look at the throughput is too high
	work                    func(fastsim.Network) float64 // of a first run, and of the guide's forecast
	// noise is the relative half-width of a first run's delay, which each longer run halves. The delay is off by
	// luck times that half-width. With no noise, a first run is exact and cannot be lengthened.
	noise float64
	luck  func(fastsim.Network) float64
	loss  func(fastsim.Network) float64 // if it is set, the loss is the objective

	request        Request
	stabilityTests int
	runs           map[fastsim.Network]int // how many the search made of each network
}

const attemptsLimit = "attempts_per_packet <= 2"

// tune answers a request on the fake. It has a guide if the real network would have one.
func (f *fakeNetwork) tune(t *testing.T, request Request) Result {
	t.Helper()
	request.Objective = MeanDelay
	if f.loss != nil {
		request.Objective = Objective{Metric: measure.LossFraction}
	}
	f.runs = map[fastsim.Network]int{}
	f.request = request
	problem, err := newProblem(request)
	require.NoError(t, err)
	var helper guide
	if problem.saturationDecidesRecovery() {
		helper = f
	}
	result, err := solve(t.Context(), problem, f, helper)
	require.NoError(t, err)
	return result
}

func valueOr[T any](formula func(fastsim.Network) T, network fastsim.Network, fallback T) T {
	if formula == nil {
		return fallback
	}
	return formula(network)
}

func (f *fakeNetwork) run(network fastsim.Network) qualify.Outcome {
	attempts := valueOr(f.attempts, network, 1)
	outcome := qualify.Outcome{Summary: finding.Summary{
		Config:       fastsim.Config{Network: network, Slots: 1e12},
		Replications: 1,
		Metrics: measure.Set{
			measure.LossFraction:      exactly(valueOr(f.loss, network, 0)),
			measure.MeanDelay:         exactly(f.delay(network)),
			measure.MeanBacklog:       exactly(f.delay(network) * network.Load),
			measure.Throughput:        exactly(network.Load),
			measure.AttemptsPerPacket: exactly(attempts),
		},
	}}
	switch {
	case valueOr(f.jams, network, false):
		outcome.Standing = qualify.Fails
		outcome.Unmet = qualify.Constraint{Code: qualify.Recovery}
		outcome.Summary.Metrics[measure.Throughput] = exactly(0)
		outcome.Summary.Metrics[measure.AttemptRate] = exactly(float64(network.Nodes) * network.Q)
	case valueOr(f.dispersion, network, 1) >= finding.StarvingDispersion:
		outcome.Standing = qualify.Fails
		outcome.Unmet = qualify.Constraint{Code: qualify.Starvation}
		outcome.Summary.Sharing = []finding.Sharing{{Dispersion: exactly(f.dispersion(network))}}
	case attempts <= 2 && attempts > 2-f.tooCloseWithin:
		outcome.Standing = qualify.TooClose
		outcome.Unmet = qualify.Constraint{Code: qualify.Requirement, Name: attemptsLimit}
	case attempts > 2:
		outcome.Standing = qualify.Fails
		outcome.Unmet = qualify.Constraint{Code: qualify.Requirement, Name: attemptsLimit}
	}
	return outcome
}

func (f *fakeNetwork) measure(_ context.Context, point model.Point, budget *search.Budget) (measurement, error) {
	network := point.Network
	timesLonger := math.Pow(runGrowth, float64(f.runs[network]))
	f.runs[network]++
	work := timesLonger * valueOr(f.work, network, 0)
	budget.Spend(work)

	outcome := f.run(network)
	halfWidth := f.delay(network) * f.noise / math.Sqrt(timesLonger)
	mean := f.delay(network) + halfWidth*valueOr(f.luck, network, 0)
	outcome.Summary.Metrics[measure.MeanDelay] = measure.Interval{
		Mean: mean,
		Low:  mean - halfWidth,
		High: mean + halfWidth,
	}
	settled := !valueOr(f.unsettled, network, false)
	return measurement{Outcome: outcome, work: work, settled: settled, canLengthen: f.noise > 0}, nil
}

func (f *fakeNetwork) lengthen(
	ctx context.Context, last measurement, _ float64, budget *search.Budget,
) (measurement, error) {
	return f.measure(ctx, model.PointOf(last.Summary.Config), budget)
}

func (f *fakeNetwork) judgeStability(network fastsim.Network, safety, lifetime float64) qualify.Outcome {
	throughput := valueOr(f.throughput, network, 1)
	var outcome qualify.Outcome
	outcome.Summary.Recovers = new(throughput > network.Load*(1+safety))
	outcome.Summary.Aftermath = valueOr(f.aftermath, network, nil)
	outcome.Summary.Backlogged = measure.Set{measure.Throughput: exactly(throughput)}
	switch {
	case *outcome.Summary.Recovers, lifetime > 0 && throughput > network.Load:
	case lifetime == 0:
		outcome.Standing = qualify.Fails
		outcome.Unmet = qualify.Constraint{Code: qualify.Recovery}
	default:
		mean := f.lifetime(network)
		outcome.Lifetime = &hittingtime.Result{Mean: mean, Low: 0.8 * mean, High: 1.2 * mean, AtLeast: math.NaN()}
		if outcome.Lifetime.Low < lifetime {
			outcome.Standing = qualify.Fails
			outcome.Unmet = qualify.Constraint{Code: qualify.Lifetime}
		}
	}
	return outcome
}

func (f *fakeNetwork) testStability(
	_ context.Context, point model.Point, lifetime, _ float64, budget *search.Budget,
) (qualify.Outcome, error) {
	network := point.Network
	f.stabilityTests++
	budget.Spend(valueOr(f.work, network, 0))
	return f.judgeStability(network, f.request.Safety, lifetime), nil
}

func (f *fakeNetwork) confirm(_ context.Context, stable *candidate, _ *search.Budget) (qualify.Outcome, error) {
	stability := f.judgeStability(stable.point.Network, 0, f.request.lifespan().MeanNeeded())
	outcome := f.run(stable.point.Network)
	outcome.Summary.Recovery = stability.Summary.Recovery
	outcome.Lifetime = stability.Lifetime
	if f.spoil != nil {
		f.spoil(&outcome)
	}
	return outcome, nil
}

func (f *fakeNetwork) exactRecoveryBound(fastsim.Network) (recoveryBound, bool) {
	return recoveryBound{}, false
}

func (f *fakeNetwork) capacity(
	_ context.Context, network fastsim.Network, look closeness, _ *search.Budget,
) (measure.Interval, error) {
	throughput := valueOr(f.throughput, network, 1) * (1 + f.guideError)
	if look == closely {
		return exactly(throughput), nil
	}
	halfWidth := throughput * math.Abs(f.roughError)
	throughput *= 1 + f.roughError
	return measure.Interval{Mean: throughput, Low: throughput - halfWidth, High: throughput + halfWidth}, nil
}

func (f *fakeNetwork) sketchLifetime(
	_ context.Context, network fastsim.Network, _ float64, _ *search.Budget,
) (sketch, error) {
	return sketch{logSlots: math.Log(f.lifetime(network)) + f.sketchError}, nil
}

func (f *fakeNetwork) forecastWork(network fastsim.Network) float64 {
	return valueOr(f.work, network, 0)
}

func (f *fakeNetwork) saturate(_ context.Context, network fastsim.Network) (finding.Summary, error) {
	return finding.Summary{
		Config:  fastsim.Config{Network: network, Start: fastsim.Start{Saturated: true}},
		Metrics: measure.Set{measure.Throughput: exactly(valueOr(f.throughput, network, 1))},
	}, nil
}
