package claims

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/internal/check"
)

func TestMain(m *testing.M) { testkit.RunSeeded(m) }

// At any point, a claim has valid runs or a reason, and the exact formulas agree
// with their independent routes.
func TestEveryClaimAnswersAtEverySite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := network(
			rapid.SampledFrom([]int{50, 1, 2, 1000, 1e5, 1e8}).Draw(t, "nodes"),
			rapid.SampledFrom([]float64{0.3, 0, 1e-9, 1e-4, 0.05, 0.3678, 0.45, 1}).Draw(t, "load"),
			rapid.SampledFrom([]float64{0.02, 1e-12, 1e-5, 0.4, 0.5, 0.999}).Draw(t, "q"),
			rapid.SampledFrom([]int{1, 2, 7, 5000, inf}).Draw(t, "cutoff"))
		site := Site{n, valid(predict.For(n))}
		for _, claim := range All() {
			checks, reason := claim.ChecksAt(site)
			require.NotEqual(t, len(checks) == 0, reason == "", claim.ID)
			for _, c := range checks {
				for _, r := range c.Runs {
					r.Slots = 1
					require.NoError(t, r.Validate(), claim.ID)
				}
				if c.Rule == check.Identical {
					o := c.Judge(nil, 0.05, check.DefaultMargin)
					require.Equal(t, check.Holds, o.Verdict, "%s, %s: %+v", claim.ID, c.Quantity, o.Reading)
				}
			}
		}
	})
}

func TestAWrongLimitOfTheUndesiredPointFails(t *testing.T) {
	verdict := func(checks []check.Check) check.Verdict {
		var verdicts []check.Verdict
		for _, c := range checks {
			verdicts = append(verdicts, c.Judge(nil, 0.05, check.DefaultMargin).Verdict)
		}
		return check.Combine(verdicts)
	}
	for _, offset := range []float64{0, -1e-4, 1e-4, -0.3} {
		require.Equal(t, offset == 0, verdict(undesiredLimit(0.5, inf, 0.5+offset, 50, 1000, 1e5, 1e8)) == check.Holds, offset)
		require.Equal(t, offset == 0, verdict(undesiredLimit(0.02, 1, offset, 100, 250, 500, 5000)) == check.Holds, offset)
	}
}

func TestEveryClaimHasWordsThatFitThePage(t *testing.T) {
	for _, claim := range All() {
		require.NotEmpty(t, claim.Title, claim.ID)
		require.LessOrEqual(t, max(len(claim.Title), len(claim.Exception)), 44, claim.ID)
	}
}
