package check

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
)

// twoSenders returns a run of two saturated nodes that each send with probability s. They carry 2·s·(1−s).
func twoSenders(s float64) Run {
	network := fastsim.Network{Nodes: 2, Q0: s}
	config := fastsim.Config{Network: network, Start: fastsim.Start{Saturated: true}, Slots: 5000}
	return Run{Config: config, Replications: 16}
}

func judge(t *testing.T, sampler *Sampler, checks ...Check) claimreport.Claim {
	t.Helper()
	outcomes, err := sampler.Judge(t.Context(), checks, 1e-4, claim.DefaultMargin)
	require.NoError(t, err)
	return Report(claimreport.Claim{ID: "test"}, outcomes)
}

func TestEachKindOfCheckFindsAKnownAnswer(t *testing.T) {
	inPlainSimulator := twoSenders(0.5)
	inPlainSimulator.Plain = true
	lonePacket := fastsim.Config{Network: fastsim.Network{Nodes: 1, Q: 0.5, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	drainsInOneSlot := func(sample Sample) Reading {
		return Reading{Estimate: sample.BurstMeans.Slots.Estimate(), Predicted: 1}
	}
	successes := func(counts fastsim.Counts) float64 { return float64(counts.Successes) }

	report := judge(t, new(Sampler),
		Metric(twoSenders(0.5), measure.Throughput, Equivalent, 0.5),
		Metric(inPlainSimulator, measure.Throughput, Equivalent, 0.5),
		Exceeds(twoSenders(0.5), twoSenders(0.1), measure.Throughput),
		Outranks(twoSenders(0.5), twoSenders(0.1), "successes", successes),
		Sampled(Run{Config: lonePacket, Replications: 100}, "drain_time", Exact, drainsInOneSlot),
		Recovers(fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}, true),
		Recovers(fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.2, Cutoff: 1}, false),
		Calculated("anywhere", "a third", 1.0/3, Below, 0.5),
		Calculated("anywhere", "a third", 1.0/3, Above, 0.5).ExcusedIf(true, "It is not claimed."))
	require.NoError(t, report.Err())
	assert.Equal(t, claim.Holds, report.Verdict)
	assert.Equal(t, "It is not claimed.", report.Checks[len(report.Checks)-1].Note)
}

func TestEqualRunsAreMadeOnce(t *testing.T) {
	var slots atomic.Int64
	sampler := &Sampler{Factor: 2, Progress: func(more int64) { slots.Add(more) }}
	run := twoSenders(0.5)
	report := judge(t, sampler,
		Metric(run, measure.Throughput, Equivalent, 0.5),
		Metric(run, measure.SuccessProb, Equivalent, 0.9))
	assert.Equal(t, claim.HoldsInPart, report.Verdict)
	assert.Equal(t, 2*run.TotalSlots(), slots.Load())
	assert.Equal(t, 32, report.Checks[0].Replications)
}

func TestTheSeedAndTheFirstReplicationChooseTheStreams(t *testing.T) {
	meanBy := func(sampler *Sampler) float64 {
		return judge(t, sampler, Metric(twoSenders(0.5), measure.Throughput, Equivalent, 0.5)).Checks[0].Mean
	}
	usual := meanBy(&Sampler{})
	assert.InDelta(t, usual, meanBy(&Sampler{Workers: 1}), 0)
	assert.NotEqual(t, usual, meanBy(&Sampler{Seed: 1}))
	assert.NotEqual(t, usual, meanBy(&Sampler{First: 16}))
}
