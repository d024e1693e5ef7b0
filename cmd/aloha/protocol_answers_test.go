package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/analyze"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// Every saturated node sends once in each frame, so a run of whole frames has an exact rate of attempts.
func TestLongFramesAreNoDriftAndLeaveNoBias(t *testing.T) {
	t.Parallel()
	const line = "simulate --protocol framed --let size=3001 --nodes 200 --traffic saturated"
	planned := decode[simulate.Result](t, line)
	assert.Equal(t, finding.Stationary, planned.State)
	assert.InEpsilon(t, 200.0/3001, float64(planned.Metrics[measure.AttemptRate].Mean), 1e-9)
	assert.InEpsilon(t, math.Pow(1-1.0/3001, 199), float64(planned.Metrics[measure.SuccessProb].Mean), 0.005)

	cut := decode[simulate.Result](t, line+" --slots 1e5")
	assert.Equal(t, finding.Stationary, cut.State)
	assert.True(t, cut.Metrics[measure.Throughput].Unreliable)
}

func TestNoFormulaIsOfferedForAProtocolOrRepeats(t *testing.T) {
	t.Parallel()
	for flags, about := range map[string]string{
		"--protocol mild --access unslotted --retry-limit 0":          "protocol mild",
		"--window 16 --q 0.5 --cutoff 3 --repeats 3":                  "repeats",
		"--window 16 --q 0.5 --cutoff 3 --repeats 3 --access sensing": "repeats",
	} {
		line := "analyze --nodes 50 --load 0.1 " + flags
		result := decode[analyze.Result](t, line)
		assert.True(t, result.Abramson == nil && result.Bianchi == nil && result.Sensing == nil, line)
		assert.Contains(t, flowing(t, line), "No formula here is about "+about)
	}
}

func TestACollapseIsNotTimedWithoutALongestWait(t *testing.T) {
	t.Parallel()
	assertRefused(t, `collapse --nodes 9 --load 0.1 --protocol {wait="uniform(0,2^i)"}`, "grow without limit")
}

func TestAJammedBurstGetsAdviceThatSuitsItsProtocol(t *testing.T) {
	t.Parallel()
	assert.Contains(t, flowing(t, "burst --protocol framed --nodes 2000"), "Under protocol framed, the rounds do not")
	const fading = `burst --nodes 20 --protocol {send="s",start={s=0.5},update={s="s/2"}}`
	assert.Contains(t, flowing(t, fading), "they have all but ceased to send")
}
