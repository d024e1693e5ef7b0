package pipeline

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// answerAndCount also returns the slots of the pilots and of the tests beside the run.
func answerAndCount(t *testing.T, r Request) (finding.Summary, int64) {
	t.Helper()
	var counted atomic.Int64
	r.Counter = func(slots int64) { counted.Add(slots) }
	return answer(t, r), counted.Load()
}

func TestACollapseIsNotSimulatedAtLength(t *testing.T) {
	// With a window of 64 at most, 100 busy nodes make 3.1 attempts a slot or more, and carry under 3.1·e^(−3.1) = 0.14.
	network := fastsim.Network{Nodes: 100, Load: 0.4, ContentionWindow: 16, Q: 0.5, Cutoff: 2}
	summary, besideRun := answerAndCount(t, Request{Config: fastsim.Config{Network: network}})
	assert.Equal(t, finding.Unsafe, summary.Verdict())
	assert.True(t, summary.CollapsedThroughout())
	assert.Less(t, summary.Metrics[measure.Throughput].High, 0.14)
	inRun := int64(summary.Replications) * (summary.Config.Warmup + summary.Config.Slots)
	assert.Less(t, besideRun+inRun, int64(3e6))
}

func TestASmallBudgetBoundsTheTestOfRecovery(t *testing.T) {
	// These packets are dropped only after some 10⁶ slots, so no shorter run could show a comeback.
	network := fastsim.Network{Nodes: 2e4, Load: 0.01, Q: 2e-6, Cutoff: 1, MaxAttempts: 3}
	request := Request{Config: fastsim.Config{Network: network}, Options: Options{Budget: 1e4}}
	summary, besideRun := answerAndCount(t, request)
	assert.Nil(t, summary.Recovers)
	assert.Less(t, besideRun, int64(1e6))
}

func TestADefaultRunSaysWhetherItMetItsAim(t *testing.T) {
	reviewed := func(halfWidth float64, planned ...finding.Warning) finding.Summary {
		delay := measure.Interval{Mean: 1, Low: 1 - halfWidth, High: 1 + halfWidth}
		summary := finding.Summary{
			Config: shortRun, Replications: 16, Metrics: measure.Set{measure.MeanDelay: delay}, Warnings: planned,
		}
		Request{Config: fastsim.Config{Network: tenNodes}}.reviewDefaultPrecision(&summary)
		return summary
	}
	tooDear := finding.Warning{Code: finding.PrecisionTooDear}
	assert.Empty(t, reviewed(0.009).Warnings)
	assert.Empty(t, reviewed(0.009, tooDear).Warnings)
	assert.True(t, hasWarning(reviewed(0.011), finding.PrecisionMissed))
	assert.Equal(t, []finding.Warning{tooDear}, reviewed(0.011, tooDear).Warnings)
}
