package verify_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

// roundTrip marshals the result of a call that must have succeeded, and reads the result back. The JSON must
// have null under the key nullKey.
func roundTrip[T any](t *testing.T, value T, err error, nullKey string) (back T) {
	t.Helper()
	require.NoError(t, err)
	text, err := json.Marshal(value)
	require.NoError(t, err)
	assert.Contains(t, string(text), `"`+nullKey+`":null`)
	require.NoError(t, json.Unmarshal(text, &back))
	again, err := json.Marshal(back)
	require.NoError(t, err)
	assert.JSONEq(t, string(text), string(again))
	return back
}

func TestResultsMarshalWithNull(t *testing.T) {
	overloaded := analytic.Network{Nodes: 50, Load: 0.6, Q: 0.02, Cutoff: 1}
	analysis, err := analytic.Analyze(overloaded)
	back := roundTrip(t, analysis, err, "PL")
	assert.True(t, math.IsNaN(back.PL))
	assert.Equal(t, analytic.Unstable, back.Region)
	assert.Zero(t, back.PA-analysis.PA)
	approximations, err := analytic.Approximate(overloaded)
	roundTrip(t, approximations, err, "PS")
	saturation, err := analytic.Saturate(overloaded)
	roundTrip(t, saturation, err, "RecoveryBound")

	config := fastsim.Config{Network: verify.FromAnalytic(overloaded), Warmup: 1, Slots: 3}
	summary, err := estimate.Simulate(t.Context(), config, estimate.Options{Replications: 1})
	assert.True(t, math.IsNaN(roundTrip(t, summary, err, "Growth").Metrics[estimate.Throughput].Low))

	report, err := verify.Gate(t.Context(), verify.Options{Claims: []string{"bounds"}})
	assert.True(t, roundTrip(t, report, err, "AllowedHigh").Passed())
}
