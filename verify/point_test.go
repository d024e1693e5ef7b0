package verify_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestNoFormulaCoversRealDevices(t *testing.T) {
	withBuffers := fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.2, Cutoff: 1, Buffer: 4}
	report, err := verify.At(t.Context(), withBuffers, verify.Options{})
	require.NoError(t, err)
	assert.Empty(t, report.Claims)
	assert.Len(t, report.Skipped, len(verify.List()))
	assert.Contains(t, report.Warnings[0], "do not cover this network")
}

func TestBadInputIsRefusedBeforeAnyRun(t *testing.T) {
	_, err := verify.Gate(t.Context(), verify.Options{Claims: []string{"offerd-load"}})
	require.ErrorContains(t, err, "the nearest is offered-load")
	_, err = verify.Gate(t.Context(), verify.Options{Margin: -1})
	require.ErrorContains(t, err, "margin -1")
	_, err = verify.At(t.Context(), fastsim.Network{}, verify.Options{})
	require.ErrorContains(t, err, "nodes 0")

	network := fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.2, Cutoff: 1}
	for want, formula := range map[string]verify.Formula{
		"Predict function": {Metric: estimate.Throughput},
		"is not one of":    {Metric: "speed", Predict: func(fastsim.Network) float64 { return 1 }},
		"predicts NaN":     {Metric: estimate.Throughput, Predict: func(fastsim.Network) float64 { return math.NaN() }},
	} {
		_, err = formula.Test(t.Context(), verify.Options{}, network)
		assert.ErrorContains(t, err, want)
	}
}

func TestAnUndecidedPointDoesNotPassForOneThatHolds(t *testing.T) {
	// Two nodes that send with probability 1/2 wait 17/6 slots at this load.
	known := fastsim.Network{Nodes: 2, Load: 0.2, Q: 0.5, Q0: 0.5}
	heavyTailed := fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite}
	delays := map[fastsim.Network]float64{known: 17.0 / 6, heavyTailed: 1e6}
	formula := verify.Formula{
		ID:      "mine",
		Metric:  estimate.MeanDelay,
		Predict: func(network fastsim.Network) float64 { return delays[network] },
	}
	claim, err := formula.Test(t.Context(), verify.Options{}, known)
	require.NoError(t, err)
	require.NoError(t, claim.Err())
	assert.True(t, verify.Report{Claims: []verify.Claim{claim}}.Holds())

	claim, err = formula.Test(t.Context(), verify.Options{}, known, heavyTailed)
	require.NoError(t, err)
	require.ErrorContains(t, claim.Err(), "mine at n=10 load=0.1 q=0.5 K=inf: undecided, unreliable interval")
	assert.False(t, verify.Report{Claims: []verify.Claim{claim}}.Holds())
	assert.False(t, verify.Report{}.Holds(), "nothing was tested")
}

func TestWhateverAFormulaNamesIsMeasured(t *testing.T) {
	// Over a long run, identical nodes get equal shares.
	even := verify.Formula{ID: "even", Metric: estimate.Fairness, Predict: func(fastsim.Network) float64 { return 1 }}
	claim, err := even.Test(t.Context(), verify.Options{}, fastsim.Network{Nodes: 5, Load: 0.2, Q: 0.3, Cutoff: 1})
	require.NoError(t, err)
	require.NoError(t, claim.Err())
}
