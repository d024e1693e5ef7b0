package paper

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

func TestTheGateTestsOnlyTheClaimsThatAreNamed(t *testing.T) {
	var done, total atomic.Int64
	result, err := Ask(t.Context(), Request{
		Claims: []string{"printed-numbers", "cutoff-throughput"},
		Seed:   3,
		Progress: func(slots, of int64) {
			done.Store(max(done.Load(), slots))
			total.Store(of)
		},
		Workers: 1,
	})
	require.NoError(t, err)
	assert.Equal(t, "Of the paper's claims that were tested, 2 hold.", result.PaperAnswer())
	assert.Equal(t, "pass", *result.Gate)
	assert.Equal(t, uint64(3), result.Seed)
	assert.Equal(t, int64(3*32*(2e4+6e4)), total.Load(), "the two checks share one of their runs")
	assert.Equal(t, total.Load(), done.Load())
}

func TestANetworkGetsAVerdictOrAReasonForEachClaim(t *testing.T) {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}
	result, err := Ask(t.Context(), Request{Network: &network, Claims: []string{"service-time", "bounds", "series"}})
	require.NoError(t, err)
	assert.False(t, result.IsGate())
	assert.Equal(t, finding.Safe, result.Verdict)
	require.Len(t, result.Tested, 1)
	assert.Equal(t, "bounds", result.Tested[0].ID)
	require.Len(t, result.NotApplicable, 2)
	assert.Contains(t, result.NotApplicable[0].Reason, "identity")
	assert.Contains(t, result.NotApplicable[1].Reason, "in general")
}

func TestAMistakeIsRefused(t *testing.T) {
	for want, request := range map[string]Request{
		"the nearest is series": {Claims: []string{"serie"}},
		"workers -1":            {Workers: -1},
		"estimator":             {Estimator: "best"},
		"margin 2":              {Margin: 2},
		"nodes 0":               {Network: new(fastsim.Network)},
	} {
		_, err := Ask(t.Context(), request)
		assert.ErrorContains(t, err, want)
	}
}

func TestTheMixedOrderHasEachClaimOnceAndTakesFromAllOfTheListEarly(t *testing.T) {
	order := mixedOrder(60)
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), 60)
	var fromEachThird [3]int
	for _, index := range order[:15] {
		fromEachThird[index/20]++
	}
	assert.InDeltaSlice(t, []int{5, 5, 5}, fromEachThird[:], 1)
}
