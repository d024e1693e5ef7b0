package verify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestAClaimIsJudgedOnlyUnderItsOwnConditions(t *testing.T) {
	testkit.Slow(t)
	const inf = fastsim.Infinite
	for _, c := range []struct {
		claim   string
		nodes   int
		load, q float64
		cutoff  int
		want    string // a verdict, or part of the reason for none
	}{
		// Saturated, these carry 0.136, 0.298 and 0.411 by the two-state chain.
		{"above-upper-bound", 1000, 0.3, 0.003, 1, "^holds$"},
		{"upper-bound", 50, 0.3, 0.0307, 1, "^holds_in_part$"},
		{"upper-bound", 50, 0.3, 0.02, 1, "^holds$"},
		{"recovery-bound", 50, 0.3, 0.0307, 1, "does not recover"},
		{"recovery-bound", 50, 0.3, 0.02, 1, "^holds$"},
		{"max-throughput", 50, 0.01, 0.02, 1, "a load just under 1/e"},
		{"max-throughput", 50, 0.355, 0.02, 1, "^holds$"},
		// p_S is 0.011 at this load, and p_A is 0.50.
		{"undesired-point", 50, 0.05, 0.5, inf, "once p has fallen below p_S"},
		{"undesired-formulas", 50, 0.05, 0.5, inf, "once p has fallen below p_S"},
		{"pseudo-stable", 50, 0.05, 0.5, inf, "supposes that p tends to p_A"},
		{"lower-bound", 50, 0.3, 0.0198, 2, "supposes that p tends to p_L"},
		{"bound-approximations", 50, 0.1, 0.8, inf, "only for loads near ln n/n"},
		{"bound-approximations", 50, 0.07, 0.8, inf, "^holds$"},
		{"service-time", 50, 0.3, 0.02, 1, "identity"},
		{"success-probability", 2, 0.1, 0.5, 1, "large n"},
	} {
		network := fastsim.Network{Nodes: c.nodes, Load: c.load, Q: c.q, Cutoff: c.cutoff}
		report, err := verify.At(t.Context(), network, verify.Options{Claims: []string{c.claim}})
		require.NoError(t, err)
		if len(report.Claims) > 0 {
			assert.Regexp(t, c.want, report.Claims[0].Verdict, c)
		} else {
			assert.Regexp(t, c.want, report.Skipped[0].Reason, c)
		}
	}
}

func TestAPointSaysWhetherItRecovers(t *testing.T) {
	report, err := verify.At(t.Context(), fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.0307, Cutoff: 1}, verify.Options{Claims: []string{"offered-load"}})
	require.NoError(t, err)
	assert.True(t, report.Holds(), "a formula can be right of a network that is unsafe")
	assert.Equal(t, new(false), report.Summary.Recovers)
	assert.Equal(t, estimate.Metastable, report.Summary.State)
}

func TestTheGateCountsNoCheckOutsideItsConditions(t *testing.T) {
	report, err := verify.Gate(t.Context(), verify.Options{Claims: []string{"bound-approximations"}})
	require.NoError(t, err)
	verdicts := map[string]verify.Verdict{}
	for _, c := range report.Claims[0].Checks {
		verdicts[c.Point+" "+c.Quantity] = c.Verdict
	}
	assert.Equal(t, verify.NotApplicable, verdicts["n=1000 load=0.3 K=inf q_l by (34)"])
	assert.Equal(t, verify.Holds, verdicts["n=1000 load=0.00690776 K=inf q_l by (34)"])
}
