package analyze

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
)

type network = fastsim.Network

// Ten nodes with this window carry about 0.277 when saturated, by Bianchi's fixed point.
func windowed(load float64) network {
	return network{Nodes: 10, Load: load, ContentionWindow: 32, Q: 0.5, Cutoff: 5}
}

func TestEachNetworkIsAnsweredByItsBestFormula(t *testing.T) {
	buffered := windowed(0.1)
	buffered.Buffer = 2
	sensing := windowed(0)
	sensing.Access = "sensing"
	const noVerdict finding.Verdict = ""

	for _, test := range []struct {
		network    network
		conclusion Conclusion
		verdict    finding.Verdict
	}{
		// With a deep backlog, these 50 nodes carry 0.38 at a q of 0.02, and 0.03 at a q of 0.1.
		{network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}, Recovers, finding.Safe},
		{network{Nodes: 50, Load: 0.3, Q: 0.1, Cutoff: 1}, NeverRecovers, finding.Unsafe},
		{network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}, RecoveryUnknown, finding.Uncertain},
		{network{Nodes: 50, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite}, InfiniteCutoff, finding.Uncertain},
		{network{Nodes: 50, Load: 0.3, Cutoff: 1}, ExactBoundOnQ, noVerdict},
		{network{Nodes: 50, Load: 0.3, Cutoff: 4}, PaperBoundsOnQ, noVerdict},
		{windowed(0.1), BianchiAboveLoad, finding.Uncertain},
		{windowed(0.275), BianchiNearLoad, finding.Uncertain},
		{windowed(0.9), BianchiBelowLoad, finding.Uncertain},
		{buffered, BianchiFiniteBuffers, finding.Uncertain},
		{network{Nodes: 10, ContentionWindow: 1, Q: 0.5, Cutoff: 6}, BianchiOutOfRange, finding.Uncertain},
		{windowed(0), SaturatedByBianchi, noVerdict},
		{sensing, SaturatedWithSensing, noVerdict},
		{network{Nodes: 10, ContentionWindow: 8}, SaturatedExactly, noVerdict},
		{network{Nodes: 10, Q: 0.5, Cutoff: 3, Traffic: "saturated"}, SaturatedUnknown, noVerdict},
		{network{Nodes: 1000, Load: 0.5, MaxAttempts: 1, Access: "unslotted"}, LossByAbramson, noVerdict},
	} {
		result, err := Run(Request{Network: test.network, WithoutLoad: test.network.Load == 0})
		require.NoError(t, err, result.Config.Point)
		assert.Equal(t, test.conclusion, result.Conclusion, result.Config.Point)
		want := question.NullUnless(test.verdict != noVerdict, test.verdict)
		assert.Equal(t, want, result.Verdict, result.Config.Point)
	}
}

// Saturated nodes with a constant window of 7 each send in 1 slot of 4, independently.
func TestTheVerdictTurnsAtTheExactSaturatedThroughput(t *testing.T) {
	carried := 5 * 0.25 * math.Pow(0.75, 4)
	for share, want := range map[float64]finding.Verdict{0.999: finding.Safe, 1.001: finding.Unsafe} {
		result, err := Run(Request{Network: network{Nodes: 5, Load: share * carried, ContentionWindow: 7}})
		require.NoError(t, err)
		assert.Equal(t, &want, result.Verdict)
		assert.Equal(t, want == finding.Unsafe, result.CollapseCommand != nil)
	}
}

// A q of 0.035 is below the paper's upper bound, and above the exact one of 0.0304.
func TestTheExactRuleOverrulesThePaper(t *testing.T) {
	result, err := Run(Request{Network: network{Nodes: 50, Load: 0.3, Q: 0.035, Cutoff: 1}})
	require.NoError(t, err)
	assert.True(t, result.PaperIsOverruled())
	assert.Equal(t, new(finding.Metastable), result.State)

	result, err = Run(Request{Network: network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}})
	require.NoError(t, err)
	assert.False(t, result.PaperIsOverruled())
	assert.Equal(t, new(finding.Stationary), result.State)
}

func TestARequestThatNoFormulaCouldAnswerIsRefused(t *testing.T) {
	for want, request := range map[string]Request{
		"missing --load": {Network: network{Nodes: 5, Q: 0.5, Cutoff: 3}, WithoutLoad: true},
		"missing --q":    {Network: network{Nodes: 5, ContentionWindow: 8, Cutoff: 3}, WithoutLoad: true},
		"nodes":          {},
	} {
		_, err := Run(request)
		assert.ErrorContains(t, err, want)
	}
}
