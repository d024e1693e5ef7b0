package claims

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/internal/check"
)

func TestMain(m *testing.M) { testkit.RunSeeded(m) }

func judgeCalculation(c check.Check) check.Outcome { return c.Judge(nil, 0.05, claim.DefaultMargin) }

// At any point, a claim has valid runs or a reason for having none, and the exact formulas agree with
// their independent routes.
func TestEveryClaimAnswersAtEveryPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		net := network(
			rapid.SampledFrom([]int{50, 1, 2, 1000, 1e5, 1e8}).Draw(t, "nodes"),
			rapid.SampledFrom([]float64{0.3, 0, 1e-9, 1e-4, 0.05, 0.3678, 0.45, 1}).Draw(t, "load"),
			rapid.SampledFrom([]float64{0.02, 1e-12, 1e-5, 0.4, 0.5, 0.999}).Draw(t, "q"),
			rapid.SampledFrom([]int{1, 2, 7, 5000, inf}).Draw(t, "cutoff"))
		point := UserPoint{Network: net, Prediction: must(predict.For(net))}
		for _, published := range All() {
			checks, whyNone := published.ChecksAt(point)
			require.NotEqual(t, len(checks) == 0, whyNone == "", published.ID)
			for _, c := range checks {
				for _, r := range c.Runs {
					r.Slots = 1 // A pilot would choose them.
					require.NoError(t, r.Validate(), published.ID)
				}
				if c.Rule == check.Identical {
					outcome := judgeCalculation(c)
					require.Equal(
						t,
						claim.Holds,
						outcome.Verdict,
						"%s, %s: %+v",
						published.ID,
						c.Quantity,
						outcome.Reading,
					)
				}
			}
		}
	})
}

func TestAWrongLimitOfTheUndesiredPointFails(t *testing.T) {
	holds := func(checks []check.Check) bool {
		var verdicts []claim.Verdict
		for _, c := range checks {
			verdicts = append(verdicts, judgeCalculation(c).Verdict)
		}
		return claim.Combine(verdicts) == claim.Holds
	}
	for _, offset := range []float64{0, -1e-4, 1e-4, -0.3} {
		exponential := undesiredPointTendsTo(0.5+offset, network(unset, 0.3, 0.5, inf), []int{50, 1000, 1e5, 1e8})
		require.Equal(t, offset == 0, holds(exponential), offset)
		geometric := undesiredPointTendsTo(offset, network(unset, 0.3, 0.02, 1), []int{100, 250, 500, 5000})
		require.Equal(t, offset == 0, holds(geometric), offset)
	}
}

func TestEveryClaimHasWordsThatFitThePage(t *testing.T) {
	for _, published := range All() {
		require.NotEmpty(t, published.Title, published.ID)
		require.LessOrEqual(t, max(len(published.Title), len(published.Exception)), 44, published.ID)
	}
}
