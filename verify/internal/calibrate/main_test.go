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
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

func TestABriefCalibration(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 600 simulations")
	}
	t.Parallel()
	network := smallNetworks[0]
	exact, err := chain.Solve(network, chainTolerance)
	require.NoError(t, err)
	figures, err := correlations(t.Context(), network, 20_000)
	require.NoError(t, err)
	for _, estimator := range []finding.Estimator{finding.Plain, finding.Controlled} {
		request := pipeline.Request{
			Config:  fastsim.Config{Network: network, Warmup: 1000, Slots: 20_000},
			Options: pipeline.Options{Replications: 8, Estimator: estimator},
		}
		covered, err := coverage(t.Context(), request, exact.Metrics(), 600)
		require.NoError(t, err)
		require.Len(t, covered, 20)
		figures = append(figures, covered...)
	}
	for _, one := range figures {
		assert.True(t, one.isPlausible(), one)
	}
}

func TestRecoveryOnRandomNetworks(t *testing.T) {
	t.Parallel()
	trials := 16
	if testing.Short() {
		trials = 2
	}
	counts, err := recoveryOutcomes(t.Context(), settings{trials: trials, random: newDraw(2), match: everything}, 1000)
	require.NoError(t, err)
	assert.True(t, counts.areSound(trials), "none may be wrongly safe, and few undecided: %v", counts)
	// The judge agrees with about three answers in four, and has no opinion on most of the others.
	assert.GreaterOrEqual(t, counts[agreed], trials/3, counts)
}

var everything = regexp.MustCompile("")

func TestAnswersThatAreWrongOrSayNothingAreNotSound(t *testing.T) {
	assert.True(t, outcomeCounts{agreed: 13, undecided: 3}.areSound(16))
	assert.False(t, outcomeCounts{agreed: 12, undecided: 4}.areSound(16))
	assert.False(t, outcomeCounts{undecided: 2}.areSound(2))
	assert.False(t, outcomeCounts{agreed: 15, wronglyRecover: 1}.areSound(16))
}

func TestALimitNeedsAWholeIntervalOnOneSide(t *testing.T) {
	interval := measure.Interval{Mean: 2, Low: 1, High: 3}
	for one, want := range map[limit]qualify.Standing{
		{bound: 4}:                  qualify.Meets,
		{bound: 2.5}:                qualify.TooClose,
		{bound: 0.5}:                qualify.Fails,
		{bound: 4, isFloor: true}:   qualify.Fails,
		{bound: 0.5, isFloor: true}: qualify.Meets,
	} {
		assert.Equal(t, want, one.standingOf(interval), one)
	}
}
