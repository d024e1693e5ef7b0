package claimreport

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// formula returns a claim with a margin of 5%, and with a check for each verdict.
func formula(id string, verdicts ...claim.Verdict) Claim {
	c := Claim{ID: id, Kind: KindSimulated, Verdict: claim.Combine(verdicts)}
	for _, verdict := range verdicts {
		c.Checks = append(c.Checks, Check{Verdict: verdict, AllowedLow: -0.05, AllowedHigh: 0.05})
	}
	return c
}

func TestAFormulaIsTrustedOnlyIfEveryCheckHolds(t *testing.T) {
	bound := formula("bound", claim.Holds)
	bound.Checks[0].AllowedHigh = math.Inf(1)
	result := newResult([]Claim{
		formula("right", claim.Holds, claim.NotApplicable),
		formula("partly", claim.Holds, claim.Fails),
		formula("doubtful", claim.Holds, claim.Undecided),
		bound,
	}, nil)

	groups := result.Groups()
	require.Len(t, groups, 4)
	for i, id := range []string{"right", "partly", "doubtful", "bound"} {
		require.Len(t, groups[i].Claims, 1)
		assert.Equal(t, id, groups[i].Claims[0].ID)
	}
	assert.Equal(t, "holds at 1, fails at 1", CountsText(result.Tested[1]))
}

func TestTheGatePassesWithClaimsThatFailButNotWithAnAlarm(t *testing.T) {
	tested := []Claim{formula("a", claim.Holds), formula("b", claim.Fails), formula("c", claim.Fails)}
	result := OfGate(tested)
	assert.Equal(t, "pass", *result.Gate)
	assert.Equal(t, "Of the paper's claims, 1 holds, 2 fail.", result.PaperAnswer())
	assert.Equal(t, "Claims that fail", result.Groups()[0].Heading)

	tested[0].Checks[0].Alarm = "unlike the ledger"
	tested[0].Checks[0].Mean = math.NaN()
	result = OfGate(tested)
	assert.Regexp(t, "^Gate: FAIL.* in a.$", result.GateAnswer())
	text, err := question.Marshal(result)
	require.NoError(t, err)
	for _, member := range []string{`"gate": "fail"`, `"mean": null`, `"not_applicable": []`, `"alarm": "unlike`} {
		assert.Contains(t, string(text), member)
	}
}
