package verify_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func paperNetwork(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

// verdictsOrReasons returns, by id, the verdict of each claim that applied and the reason of each that did not.
func verdictsOrReasons(report verify.Report) map[string]string {
	byID := map[string]string{}
	for _, tested := range report.Claims {
		byID[tested.ID] = string(tested.Verdict)
	}
	for _, skip := range report.Skipped {
		byID[skip.ID] = skip.Reason
	}
	return byID
}

func TestAClaimIsJudgedOnlyUnderItsOwnConditions(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const inf = fastsim.Infinite
	// For each network, this has patterns for the verdicts of some claims, or for their reasons for having none.
	for network, want := range map[fastsim.Network]map[string]string{
		// Saturated, the first three networks carry 0.136, 0.298 and 0.411 by the two-state chain.
		paperNetwork(1000, 0.3, 0.003, 1): {"above-upper-bound": "^holds$"},
		paperNetwork(50, 0.3, 0.0307, 1):  {"upper-bound": "^holds_in_part$", "recovery-bound": "does not recover"},
		paperNetwork(50, 0.3, 0.02, 1): {
			"upper-bound":    "^holds$",
			"recovery-bound": "^holds$",
			"service-time":   "identity",
		},
		paperNetwork(50, 0.01, 0.02, 1):  {"max-throughput": "a load just under 1/e"},
		paperNetwork(50, 0.355, 0.02, 1): {"max-throughput": "^holds$"},
		// At this load p_S is 0.011, and p_A is 0.50.
		paperNetwork(50, 0.05, 0.5, inf): {
			"undesired-point":    "once p has fallen below p_S",
			"undesired-formulas": "once p has fallen below p_S",
			"pseudo-stable":      "supposes that p tends to p_A",
		},
		paperNetwork(50, 0.3, 0.0198, 2): {"lower-bound": "supposes that p tends to p_L"},
		paperNetwork(50, 0.1, 0.8, inf):  {"bound-approximations": "only for loads near ln n/n"},
		paperNetwork(50, 0.07, 0.8, inf): {"bound-approximations": "^holds$"},
		paperNetwork(2, 0.1, 0.5, 1):     {"success-probability": "large n"},
	} {
		report, err := verify.At(t.Context(), network, verify.Options{Claims: slices.Collect(maps.Keys(want))})
		require.NoError(t, err)
		got := verdictsOrReasons(report)
		for id, pattern := range want {
			assert.Regexp(t, pattern, got[id], "%s at %+v", id, network)
		}
	}
}

func TestAPointSaysWhetherItRecovers(t *testing.T) {
	options := verify.Options{Claims: []string{"offered-load"}}
	report, err := verify.At(t.Context(), paperNetwork(50, 0.3, 0.0307, 1), options)
	require.NoError(t, err)
	assert.True(t, report.Holds(), "a formula can be right of a network that is unsafe")
	assert.Equal(t, new(false), report.Summary.Recovers)
	assert.Equal(t, estimate.Metastable, report.Summary.State)
}

func TestTheGateCountsNoCheckOutsideItsConditions(t *testing.T) {
	report, err := verify.Gate(t.Context(), verify.Options{Claims: []string{"bound-approximations"}})
	require.NoError(t, err)
	verdicts := map[string]verify.Verdict{}
	for _, check := range report.Claims[0].Checks {
		verdicts[check.Point+" "+check.Quantity] = check.Verdict
	}
	assert.Equal(t, verify.NotApplicable, verdicts["n=1000 load=0.3 K=inf q_l by (34)"])
	assert.Equal(t, verify.Holds, verdicts["n=1000 load=0.00690776 K=inf q_l by (34)"])
}
