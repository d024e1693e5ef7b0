package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

func TestABriefCalibration(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 600 simulations")
	}
	covered, err := coverage(t.Context(), "fixed lengths", fastsim.Config{Network: networks[0], Warmup: 1000, Slots: 20_000}, 8, 600)
	require.NoError(t, err)
	correlated, err := correlations(t.Context(), networks[0], 20_000)
	require.NoError(t, err)
	require.Len(t, covered, 7)
	for _, f := range append(covered, correlated...) {
		assert.True(t, f.plausible(), "%+v", f)
	}
}
