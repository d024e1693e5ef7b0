package ledger

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

func load(t *testing.T) Ledger {
	t.Helper()
	l, err := Load()
	require.NoError(t, err)
	return l
}

func TestLedgerHasExactlyTheGatesChecks(t *testing.T) {
	l, checks := load(t), 0
	for _, claim := range claims.All() {
		var verdicts []check.Verdict
		for _, c := range claim.Checks() {
			entry, recorded := l[KeyOf(claim.ID, c)]
			require.True(t, recorded, "%v is not recorded; run go generate ./verify", KeyOf(claim.ID, c))
			verdicts, checks = append(verdicts, entry.Verdict), checks+1
		}
		verdict := check.Combine(verdicts)
		assert.NotEqual(t, check.Undecided, verdict, claim.ID)
		assert.Equal(t, verdict == check.Holds, claim.Cause == "", "%s %s, so it should have a cause only if it fails somewhere", claim.ID, verdict)
		assert.Equal(t, verdict == check.Holds, claim.Exception == "", claim.ID)
	}
	assert.Len(t, l, checks, "two checks share a key, or an entry is stale")
}

func TestClaimsPageIsCurrent(t *testing.T) {
	want, err := load(t).Page()
	require.NoError(t, err)
	got, err := os.ReadFile("../../../docs/claims.md")
	require.NoError(t, err)
	assert.Equal(t, string(want), string(got), "run go generate ./verify")
}

// The sum below is a union bound, for replications that are normally distributed.
func TestFalseAlarmsAreAtMostOneInAThousand(t *testing.T) {
	l, total := load(t), 0.0
	counted := map[string]bool{} // claims that read one figure of one run have one chance to miss it
	for _, claim := range claims.All() {
		for _, c := range claim.Checks() {
			entry := l[KeyOf(claim.ID, c)]
			if len(c.Runs) == 0 || entry.Unreliable || entry.StdErr == 0 {
				continue
			}
			if c.Runs[0].Level > 0 {
				total += Alpha // it goes on until its interval is narrow enough
				continue
			}
			freedom := float64(c.Runs[0].Replications - 1)
			if c.Rule == check.Agrees {
				freedom *= 2 // two samples of one distribution
			}
			expected := infer.Estimate{StdErr: float64(entry.StdErr) * math.Sqrt(Factor), Freedom: freedom}.HalfWidth(Alpha)
			// How many times its expected width an interval may be.
			room := float64(widthLimit)
			switch c.Rule {
			case check.Exact:
				room = 0.005 / expected
			case check.Agrees:
				room = 0.01 / expected
			}
			tooWide := distuv.ChiSquared{K: freedom}.Survival(freedom * room * room)
			assert.Less(t, tooWide, 2e-5, "%v needs a longer run: it has room %.2f", entry.Key, room)
			if figure := fmt.Sprint(c.Runs, c.Quantity, c.Rule, entry.Mean); !counted[figure] {
				total, counted[figure] = total+Alpha+tooWide, true
			}
		}
	}
	assert.LessOrEqual(t, total, 1e-3)
}

func TestAnOrderingThatVanishedWouldRaiseTheAlarm(t *testing.T) {
	l := load(t)
	for _, claim := range claims.All() {
		for _, c := range claim.Checks() {
			entry := l[KeyOf(claim.ID, c)]
			if len(c.Runs) == 0 || entry.Verdict != check.Holds || c.Rule != check.Above && c.Rule != check.Below {
				continue
			}
			freedom := float64(c.Runs[0].Replications - 1)
			if entry.Predicted == 0.5 {
				freedom = math.Inf(1) // a test of ranks
			}
			vanished := check.Outcome{Check: c, Alpha: Alpha, Error: infer.Estimate{StdErr: float64(entry.StdErr) * math.Sqrt(Factor), Freedom: freedom}}
			assert.NotEmpty(t, l.Alarm(entry.Key, vanished), "%v needs more replications", entry.Key)
		}
	}
}

func TestAlarms(t *testing.T) {
	key := Key{Claim: "toy"}
	outcome := func(rule check.Rule, mean, stderr, margin float64) check.Outcome {
		return check.Check{Rule: rule, Read: func([]check.Sample) check.Reading {
			return check.Reading{Estimate: infer.Estimate{Mean: mean, StdErr: stderr, Freedom: 31}, Predicted: 1}
		}}.Judge([]check.Sample{{}}, Alpha, margin)
	}
	l := Ledger{key: NewEntry(key, outcome(check.Equivalent, 0.73, 0.001, 0.05))}
	require.Equal(t, check.Fails, l[key].Verdict)

	assert.Empty(t, l.Alarm(key, outcome(check.Equivalent, 0.735, 0.003, 0.05)), "it fails again, by the same amount")
	assert.Empty(t, l.Alarm(key, outcome(check.Equivalent, 0.735, 0.003, 0.5)), "the margin is no part of the gate")
	assert.Contains(t, l.Alarm(key, outcome(check.Equivalent, 1, 0.003, 0.05)), "the ledger records", "it holds, and should not")
	assert.Contains(t, l.Alarm(key, outcome(check.Equivalent, 0.73, 0.01, 0.05)), "times the")
	assert.NotEmpty(t, l.Alarm(key, outcome(check.Equivalent, math.NaN(), 0, 0.05)))
	assert.Contains(t, l.Alarm(Key{}, outcome(check.Equivalent, 1, 0, 0.05)), "no record")
	assert.Contains(t, l.Alarm(key, outcome(check.Exact, 1.003, 0.0001, 0.05)), "the simulator should be exact")
}
