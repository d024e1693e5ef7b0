package main

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

func TestABriefCalibration(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 600 simulations")
	}
	exact, err := chain.Solve(networks[0], 1e-7)
	require.NoError(t, err)
	figures, err := correlations(t.Context(), networks[0], 20_000)
	require.NoError(t, err)
	for _, estimator := range []finding.Estimator{finding.Plain, finding.Controlled} {
		config := fastsim.Config{Network: networks[0], Warmup: 1000, Slots: 20_000}
		covered, err := coverage(t.Context(), "fixed lengths", pipeline.Request{Config: config, Options: pipeline.Options{Replications: 8, Estimator: estimator}}, exact.Metrics(), 600)
		require.NoError(t, err)
		require.Len(t, covered, 20)
		figures = append(figures, covered...)
	}
	for _, f := range figures {
		assert.True(t, f.plausible(), "%+v", f)
	}
}

func TestRecoveryOnRandomNetworks(t *testing.T) {
	trials := 16
	if testing.Short() {
		trials = 2
	}
	sound, err := checkRecovery(t.Context(), newDraw(2), trials, 1000, regexp.MustCompile(""))
	require.NoError(t, err)
	assert.True(t, sound)
}
