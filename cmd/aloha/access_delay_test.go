package main

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// loneSaturatedNode sends with probability 1/2 in every phase, and half of its attempts fail. So its access delay is
// geometric with p = 1/4: the mean is 4, the standard deviation is √12, and the 99th percentile is 17 or just below.
const loneSaturatedNode = "--nodes 1 --traffic saturated --send-rule 1/2,1/2 --error-rate 0.5 " +
	"--warmup 100 --slots 4e4 --replications 16"

func TestASaturatedNodeHasAnAccessDelayAndPhases(t *testing.T) {
	t.Parallel()
	line := "simulate " + loneSaturatedNode + " --delays --phases"
	result := decode[simulate.Result](t, line)
	assert.InEpsilon(t, 4, float64(result.Metrics[measure.AccessDelay].Mean), 0.02)
	assert.InEpsilon(t, math.Sqrt(12), float64(result.Metrics[measure.AccessDelaySD].Mean), 0.02)
	assert.InDelta(t, 16.5, float64(result.Metrics[measure.AccessDelayP99].Mean), 0.5)
	require.Len(t, result.Phases, 2)
	for i, phase := range result.Phases {
		assert.Equal(t, i, phase.Phase)
		assert.InDelta(t, 0.5, float64(phase.Share.Mean), 0.01)
		assert.InDelta(t, 0.5, float64(phase.FailureProb.Mean), 0.01)
	}
	assert.Regexp(t, `phase +share +failure_prob +attempts\n +0 +0\.[45]`, answerText(t, line))
}

func TestEachClassHasItsPhasesAndTheRarestAreLeftOutOfTheText(t *testing.T) {
	t.Parallel()
	const line = "simulate --class 'name=a nodes=2 load=0.1 cutoff=1' --class 'name=b nodes=2 load=0.1 cutoff=9' " +
		"--q 0.7 --warmup 1000 --slots 1e4 --replications 4 --phases"
	result := decode[simulate.Result](t, line)
	require.Len(t, result.Classes, 2)
	assert.Len(t, result.Classes[0].Phases, 2)
	assert.Len(t, result.Classes[1].Phases, len(result.Phases))
	assert.True(t, result.Phases[len(result.Phases)-1].Share.Unreliable)

	text := oneLine(answerText(t, line))
	assert.Contains(t, text, "Class b by phase")
	assert.Equal(t, 1, strings.Count(text, "are left out for too few attempts"))
}

func TestClaimsAndComparisonsTakeTheAccessDelay(t *testing.T) {
	t.Parallel()
	claimed := answerText(t, "verify "+loneSaturatedNode+" --formula 'access_delay_sd = sqrt(12)'")
	assert.True(t, strings.HasPrefix(claimed, "HOLDS"), claimed)

	// Without errors the access delay is geometric with p = 1/2, whose standard deviation is √2.
	compared := decode[compare.Result](t, "compare "+loneSaturatedNode+" --delays --versus error-rate=0")
	assert.InDelta(t, 2-4, float64(compared.Differences[measure.AccessDelay].Mean), 0.1)
	assert.InDelta(t, math.Sqrt2-math.Sqrt(12), float64(compared.Differences[measure.AccessDelaySD].Mean), 0.1)
}

// The first fixture has no retry limit, and so its counts give the mean. It has no histogram of the access delay.
func TestAnEarlierFormatGivesOnlyTheAccessMetricsThatItsCountsHold(t *testing.T) {
	t.Parallel()
	out, study := copyFixture(t, "v1")
	for _, text := range []string{study, strings.Replace(study, "replications = 3", "replications = 4", 1)} {
		_, results := sweepInto(t, out, text)
		for _, row := range rowsOf(t, results) {
			busyNodes := number(t, row["nodes"]) * number(t, row["busy_fraction"])
			assert.InEpsilon(t, busyNodes/number(t, row["throughput"]), number(t, row["access_delay"]), 1e-9)
			require.Contains(t, row, "access_delay_sd")
			assert.Empty(t, row["access_delay_sd"]+row["access_delay_p99"])
		}
	}
}
