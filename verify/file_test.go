package verify_test

import (
	"fmt"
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

// recordedVerdicts returns, by point, the ledger's verdicts on one quantity of a claim at cutoff 1.
func recordedVerdicts(t *testing.T, id, quantity string) map[string]verify.Verdict {
	t.Helper()
	recorded, err := ledger.Load()
	require.NoError(t, err)
	verdicts := map[string]verify.Verdict{}
	for key, entry := range recorded {
		if key.Claim == id && key.Quantity == quantity && strings.HasSuffix(key.Point, "K=1") {
			verdicts[key.Point] = entry.Verdict
		}
	}
	return verdicts
}

func TestTheExampleOfLeeAndDaiGivesTheGatesVerdicts(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	report, err := verify.File(t.Context(), "../examples/claims/lee-dai.toml", verify.Options{})
	require.NoError(t, err)
	assert.True(t, report.Passed())
	assert.False(t, report.Holds())

	atTheGate := []map[string]verify.Verdict{
		recordedVerdicts(t, "offered-load", "busy_fraction"),
		recordedVerdicts(t, "success-probability", "success_prob"),
	}
	for i, want := range atTheGate {
		require.Len(t, want, 12)
		got := map[string]verify.Verdict{}
		for _, check := range report.Claims[i].Checks {
			if _, isGatesPoint := want[check.Point]; isGatesPoint {
				got[check.Point] = check.Verdict
			}
		}
		assert.Equal(t, want, got)
	}
}

func TestTheOtherExamplesHold(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for _, name := range []string{"abramson", "bianchi", "sidi-segall"} {
		report, err := verify.File(t.Context(), "../examples/claims/"+name+".toml", verify.Options{})
		require.NoError(t, err)
		assert.True(t, report.Holds(), name)
		assert.True(t, report.Passed(), name)
	}
}

// testClaims tests a file that has some text.
func testClaims(t *testing.T, text string) (verify.Report, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "claims.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return verify.File(t.Context(), path, verify.Options{})
}

// sentOnce is a network with no retries, so that a packet gets through if the nine other nodes have none.
const sentOnce = "nodes = 10\nload = 0.5\nretry-limit = 0\nlet.alone = '(1 - rate)^(nodes - 1)'\n"

// claimCase is a claim about the network sentOnce.
type claimCase struct {
	formula, otherKey string
	want              string // The verdict, and then the beginning of the note.
}

// assertVerdicts puts some claims into one file, so that they share their runs.
func assertVerdicts(t *testing.T, cases []claimCase) {
	t.Helper()
	var text strings.Builder
	text.WriteString(sentOnce + "estimator = 'plain'\nbudget = 4e6\n")
	for i, c := range cases {
		fmt.Fprintf(&text, "[[claim]]\nname = 'case %d'\nformula = '%s'\n%s\n", i, c.formula, c.otherKey)
	}
	report, err := testClaims(t, text.String())
	require.NoError(t, err)

	for i, c := range cases {
		got := report.Claims[i].Checks[0]
		assert.True(t, strings.HasPrefix(string(got.Verdict)+" "+got.Note, c.want), "%+v: %+v", c, got)
		alone := verify.Report{Claims: report.Claims[i : i+1]}
		assert.Equal(t, c.want == "holds", alone.Passed(), c)
	}
}

func TestEachKindOfClaimIsJudged(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	assertVerdicts(t, []claimCase{
		{"success_prob = alone", "margin = 0", "holds"},
		{"success_prob = 1.02*alone", "margin = 0", "fails"},
		{"success_prob = 1.02*alone", "", "holds"},
		{"success_prob = 1.2*alone", "", "fails"},
		{"success_prob <= 1.01*alone", "", "holds"},
		{"success_prob >= 1.01*alone", "", "fails"},
		{"throughput = attempt_rate * success_prob", "margin = 0", "holds"},
		{"throughput = attempt_rate * exp(-attempt_rate)", "margin = 0", "fails"},
		{"delay_p99 + mean_delay = 2", "", "holds"},
		{"fairness >= 0.9", "", "holds"},
		{"sqrt(load - attempt_rate) <= 1", "", "undecided the formula has a value over only part"},
		{"0 = attempt_rate - load", "", "undecided"},
		{"throughput = 1", "when = 'attempt_rate > load'", "undecided whether its condition"},
		{"throughput = ln(-load)", "", "fails the formula has no value: ln(-0.5)"},
		{"throughput = solve(x, x + 1, 0, 1)", "", "fails the formula has no value: solve finds no root"},
		{"throughput = 1", "when = 'success_prob > 0.9'", "not_applicable"},
		{"throughput = 1", "when = 'solve(x, x + 1, 0, 1) > 0'", "undecided its condition cannot be told"},
	})
}

// This claim has a file to itself, since the intervals of a file widen with the number of its claims.
func TestAnErrorOfTwoInAThousandIsFound(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	assertVerdicts(t, []claimCase{{formula: "success_prob = 1.002*alone", otherKey: "margin = '0.1%'", want: "fails"}})
}

func TestAMetricThatCannotBeReliedOnDecidesNothing(t *testing.T) {
	const rest = "\nnodes = 10\ncutoff = 1\nq = 0.1\n[[claim]]\nformula = 'mean_backlog >= 0'"
	report, err := testClaims(t, "load = 0.6"+rest)
	require.NoError(t, err)
	assert.Equal(t, verify.Undecided, report.Claims[0].Verdict)
	assert.Contains(t, report.Claims[0].Checks[0].Note, "mean_backlog drifts")
	assert.False(t, report.Passed())

	// The claim is refused only if no point has the metric.
	_, err = testClaims(t, "load = 0.1\nstart = 'saturated'"+rest)
	require.ErrorContains(t, err, "the network has no mean_backlog")
	report, err = testClaims(t, "load = 0.1\nstart = ['saturated', 'empty']"+rest)
	require.NoError(t, err)
	assert.Contains(t, report.Claims[0].Checks[0].Note, "a saturated network has no mean_backlog")
}

func TestAMistakeIsPutInTermsOfTheFile(t *testing.T) {
	const (
		begin = "[[claim]]\n"
		sound = begin + "formula = 'throughput = 1'\n"
	)
	for _, c := range []struct{ rest, want string }{
		{"", "it has no claim"},
		{begin + "formula = 'thruput = 1'", `line 6: formula: "thruput" is not a known name; the nearest is "throughput"`},
		{"let.a = 'exp(1'\n" + begin, "line 5: a: this bracket is never closed"},
		{begin + "formula = 'drain_time = 1'", "a metric that steady traffic does not have"},
		{begin + "formula = 'throughput'", "needs two sides"},
		{begin + "formula = 'load = alone'", "names no metric"},
		{begin + "name = 'a'", "line 5: formula: a claim needs one"},
		{"[claim]\nformula = 'throughput = 1'", "double brackets"},
		{begin + "formulla = 'throughput = 1'", `the nearest valid name is "formula"`},
		{begin + "seed = 2", "seed is for the whole study"},
		{sound + "when = 'load > 1'", `line 5: claim "throughput = 1": none of the 1 points meets its condition`},
		{sound + "margin = 5", `line 7: margin: "5": not a share`},
		{begin + "formula = 'throughput <= 1'\nmargin = 0.1", "only an equality has one"},
		{sound + "expect = 'no'", "line 7: expect"},
		{begin + "formula = 'throughput = sum(i, 1, 1e12, i)'", "steps"},
	} {
		_, err := testClaims(t, sentOnce+c.rest)
		assert.ErrorContains(t, err, c.want, c.rest)
	}
}
