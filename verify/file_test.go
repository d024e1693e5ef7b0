package verify_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/internal/ledger"
)

// atTheGate returns the ledger's verdicts on a claim, by point.
func atTheGate(t *testing.T, id, quantity string) map[string]verify.Verdict {
	t.Helper()
	book, err := ledger.Load()
	require.NoError(t, err)
	verdicts := map[string]verify.Verdict{}
	for key, entry := range book {
		if key.Claim == id && key.Quantity == quantity && strings.HasSuffix(key.Point, "K=1") {
			verdicts[key.Point] = verify.Verdict(entry.Verdict)
		}
	}
	return verdicts
}

func TestTheExampleOfLeeAndDaiGivesTheGatesVerdicts(t *testing.T) {
	if testing.Short() {
		t.Skip("fills 1e5 nodes")
	}
	report, err := verify.File(t.Context(), "../examples/claims/lee-dai.toml", verify.Options{})
	require.NoError(t, err)
	assert.True(t, report.Passed())
	assert.False(t, report.Holds())
	for i, want := range []map[string]verify.Verdict{atTheGate(t, "offered-load", "busy_fraction"), atTheGate(t, "success-probability", "success_prob")} {
		require.Len(t, want, 12)
		got := map[string]verify.Verdict{}
		for _, c := range report.Claims[i].Checks {
			if want[c.Point] != "" {
				got[c.Point] = c.Verdict
			}
		}
		assert.Equal(t, want, got)
	}
}

func TestTheOtherExamplesHold(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 39 networks")
	}
	for _, name := range []string{"abramson", "bianchi", "sidi-segall"} {
		report, err := verify.File(t.Context(), "../examples/claims/"+name+".toml", verify.Options{})
		require.NoError(t, err)
		assert.True(t, report.Holds() && report.Passed(), name)
	}
}

func testClaims(t *testing.T, text string) (verify.Report, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "claims.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return verify.File(t.Context(), path, verify.Options{})
}

// With no retries a packet is sent once, so it gets through if the nine others have none.
const sentOnce = "nodes = 10\nload = 0.5\nretry-limit = 0\nlet.alone = '(1 - rate)^(nodes - 1)'\n"

func TestEachKindOfClaimIsJudged(t *testing.T) {
	testkit.Slow(t)
	for claim, want := range map[string]string{
		"formula = 'success_prob = alone'\nmargin = 0":                           "holds",
		"formula = 'success_prob = 1.002*alone'\nmargin = '0.1%'":                "fails",
		"formula = 'success_prob = 1.02*alone'\nmargin = 0":                      "fails",
		"formula = 'success_prob = 1.02*alone'":                                  "holds",
		"formula = 'success_prob = 1.2*alone'":                                   "fails",
		"formula = 'success_prob <= 1.01*alone'":                                 "holds",
		"formula = 'success_prob >= 1.01*alone'":                                 "fails",
		"formula = 'throughput = attempt_rate * success_prob'\nmargin = 0":       "holds",
		"formula = 'throughput = attempt_rate * exp(-attempt_rate)'\nmargin = 0": "fails",
		"formula = 'delay_p99 + mean_delay = 2'":                                 "holds",
		"formula = 'fairness >= 0.9'":                                            "holds",
		"formula = 'sqrt(load - attempt_rate) <= 1'":                             "undecided the formula has a value over only part",
		"formula = '0 = attempt_rate - load'":                                    "undecided",
		"formula = 'throughput = 1'\nwhen = 'attempt_rate > load'":               "undecided whether its condition",
		"formula = 'throughput = ln(-load)'":                                     "fails the formula has no value: ln(-0.5)",
		"formula = 'throughput = solve(x, x + 1, 0, 1)'":                         "fails the formula has no value: solve finds no root",
		"formula = 'throughput = 1'\nwhen = 'success_prob > 0.9'":                "not_applicable",
		"formula = 'throughput = 1'\nwhen = 'solve(x, x + 1, 0, 1) > 0'":         "undecided its condition cannot be told",
	} {
		report, err := testClaims(t, sentOnce+"estimator = 'plain'\nbudget = 4e6\n[[claim]]\n"+claim)
		require.NoError(t, err, claim)
		got := report.Claims[0].Checks[0]
		assert.True(t, strings.HasPrefix(string(got.Verdict)+" "+got.Note, want), "%s: %+v", claim, got)
		assert.Equal(t, want == "holds", report.Passed(), claim)
	}
}

func TestAMetricThatCannotBeReliedOnDecidesNothing(t *testing.T) {
	for network, want := range map[string]string{
		"load = 0.6\nq = 0.1":                      "mean_backlog drifts",
		"load = 0.1\nq = 0.1\nstart = 'saturated'": "a saturated network has no mean_backlog",
	} {
		report, err := testClaims(t, "nodes = 10\ncutoff = 1\n"+network+"\n[[claim]]\nformula = 'mean_backlog >= 0'")
		require.NoError(t, err)
		assert.Equal(t, verify.Undecided, report.Claims[0].Verdict)
		assert.Contains(t, report.Claims[0].Checks[0].Note, want)
		assert.False(t, report.Passed())
	}
}

func TestAMistakeIsPutInTermsOfTheFile(t *testing.T) {
	for rest, want := range map[string]string{
		"":                                                         "it has no claim",
		"[[claim]]\nformula = 'thruput = 1'":                       `line 6: formula: "thruput" is not a known name; the nearest is "throughput"`,
		"let.a = 'exp(1'\n[[claim]]":                               "line 5: a: this bracket is never closed",
		"[[claim]]\nformula = 'drain_time = 1'":                    "a metric that steady traffic does not have",
		"[[claim]]\nformula = 'throughput'":                        "needs two sides",
		"[[claim]]\nformula = 'load = alone'":                      "names no metric",
		"[[claim]]\nname = 'a'":                                    "line 5: formula: a claim needs one",
		"[claim]\nformula = 'throughput = 1'":                      "double brackets",
		"[[claim]]\nformulla = 'throughput = 1'":                   `the nearest valid name is "formula"`,
		"[[claim]]\nseed = 2":                                      "seed is for the whole study",
		"[[claim]]\nformula = 'throughput = 1'\nwhen = 'load > 1'": `line 5: claim "throughput = 1": none of the 1 points meets its condition`,
		"[[claim]]\nformula = 'throughput = 1'\nmargin = 5":        `line 7: margin: "5": not a share`,
		"[[claim]]\nformula = 'throughput <= 1'\nmargin = 0.1":     "only an equality has one",
		"[[claim]]\nformula = 'throughput = 1'\nexpect = 'no'":     "line 7: expect",
		"[[claim]]\nformula = 'throughput = sum(i, 1, 1e12, i)'":   "steps",
	} {
		_, err := testClaims(t, sentOnce+rest)
		assert.ErrorContains(t, err, want, rest)
	}
}
