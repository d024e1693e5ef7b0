package tune

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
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
	jams       func(fastsim.Network) bool
	dispersion func(fastsim.Network) float64 // of the nodes' successes; nil means that they share evenly
	unsettled  func(fastsim.Network) bool    // in the runs of the search
	// spoil changes the outcome of a confirming run.
	spoil func(*qualify.Outcome)
	// The guide's throughput is too high by the share guideError, and its lifetime by the factor e^sketchError.
	guideError, sketchError float64
	work                    func(fastsim.Network) float64 // of a run, and of the guide's forecast

	request        Request
	stabilityTests int
}

const attemptsLimit = "attempts_per_packet <= 2"

// tune answers a request on the fake. It has a guide if the real network would have one.
func (f *fakeNetwork) tune(t *testing.T, request Request) Result {
	t.Helper()
	request.Objective = MeanDelay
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
		Config: fastsim.Config{Network: network},
		Metrics: measure.Set{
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
	case attempts > 2:
		outcome.Standing = qualify.Fails
		outcome.Unmet = qualify.Constraint{Code: qualify.Requirement, Name: attemptsLimit}
	}
	return outcome
}

func (f *fakeNetwork) measure(
	_ context.Context, network fastsim.Network, mayWin func(finding.Summary) bool, budget *search.Budget,
) (measurement, error) {
	budget.Spend(valueOr(f.work, network, 0))
	outcome := f.run(network)
	mayWin(outcome.Summary)
	return measurement{Outcome: outcome, settled: !valueOr(f.unsettled, network, false)}, nil
}

func (f *fakeNetwork) judgeStability(network fastsim.Network, safety, lifetime float64) qualify.Outcome {
	throughput := valueOr(f.throughput, network, 1)
	var outcome qualify.Outcome
	outcome.Summary.Recovers = new(throughput > network.Load*(1+safety))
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
	_ context.Context, network fastsim.Network, lifetime float64, _ *search.Budget,
) (qualify.Outcome, error) {
	f.stabilityTests++
	return f.judgeStability(network, f.request.Safety, lifetime), nil
}

func (f *fakeNetwork) confirm(_ context.Context, stable *candidate, _ *search.Budget) (qualify.Outcome, error) {
	stability := f.judgeStability(stable.network, 0, f.request.lifespan().MeanNeeded())
	outcome := f.run(stable.network)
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

func (f *fakeNetwork) capacity(_ context.Context, network fastsim.Network, _ *search.Budget) (measure.Interval, error) {
	return exactly(valueOr(f.throughput, network, 1) * (1 + f.guideError)), nil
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
