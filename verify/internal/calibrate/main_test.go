package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestABriefCalibration(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 600 simulations")
	}
	exact, err := chain.Solve(networks[0], 1e-7)
	require.NoError(t, err)
	figures, err := correlations(t.Context(), networks[0], 20_000)
	require.NoError(t, err)
	for _, estimator := range []estimate.Estimator{estimate.Plain, estimate.Controlled} {
		config := fastsim.Config{Network: networks[0], Warmup: 1000, Slots: 20_000}
		covered, err := coverage(t.Context(), "fixed lengths", config, estimate.Options{Replications: 8, Estimator: estimator}, exact.Metrics(), 600)
		require.NoError(t, err)
		require.Len(t, covered, 10)
		figures = append(figures, covered...)
	}
	for _, f := range figures {
		assert.True(t, f.plausible(), "%+v", f)
	}
}

func TestRecoveryOnRandomNetworks(t *testing.T) {
	trials := 25
	if testing.Short() {
		trials = 3
	}
	d := newDraw(2)
	for _, kind := range recoveryKinds {
		var tally recoveryTally
		for range trials {
			network := contendedNetwork(d)
			kind.change(d, &network)
			require.NoError(t, tally.add(t.Context(), network, 1e6))
		}
		assert.Zero(t, tally.wrong, kind.name)
		assert.LessOrEqual(t, tally.unknown, (trials+2)/3, kind.name)
	}
}
