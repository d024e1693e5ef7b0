package check

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/question/claim"
)

func TestEachRuleHasItsCriterion(t *testing.T) {
	for _, c := range []struct {
		rule           Rule
		err, halfWidth float64
		want           claim.Verdict
	}{
		{Equivalent, 0.03, 0.01, claim.Holds},
		{Equivalent, 0.045, 0.01, claim.Undecided},
		{Equivalent, 0, 0.2, claim.Undecided},
		{Equivalent, -0.07, 0.01, claim.Fails},
		{Equivalent, math.NaN(), 0, claim.Undecided},
		{Carries, 0.4, 0.1, claim.Holds},
		{Carries, -0.009, 0.002, claim.Undecided},
		{Carries, -0.02, 0.002, claim.Fails},
		{FallsShort, -0.02, 0.002, claim.Holds},
		{FallsShort, 0, 0.002, claim.Fails},
		{Above, 0, 0, claim.Fails},
		{Below, -1e-9, 0, claim.Holds},
		{Never, 1e-12, 1e-6, claim.Fails},
		{Identical, 1e-8, 0, claim.Fails},
		{Identical, math.NaN(), 0, claim.Fails},
		{Exact, 0.001, 0.002, claim.Holds},
		{Exact, 0.003, 0.002, claim.Fails},
		{Exact, 0, 0.006, claim.Undecided},
		{ExactRare, 0.1, 0.2, claim.Holds},
		{Agrees, 0.009, 0.012, claim.Undecided},
		{Agrees, 0.005, 0.001, claim.Fails},
	} {
		got := c.rule.Criterion(claim.DefaultMargin).Judge(claim.Around(c.err, c.halfWidth))
		assert.Equal(t, c.want, got, "%+v", c)
	}
}

func TestWhatAReadingIsWorthComesBeforeItsError(t *testing.T) {
	twice := infer.Estimate{Mean: 2, StdErr: 0.01, Freedom: 9}
	wide := infer.Estimate{Mean: 1.01, StdErr: 0.01, Freedom: 9}
	for _, c := range []struct {
		rule      Rule
		reading   Reading
		unsettled bool
		verdict   claim.Verdict
		note      claim.NoteCode
	}{
		{Equivalent, Reading{Estimate: twice}, false, claim.Fails, claim.NoNote},
		{Equivalent, Reading{Estimate: twice, Drifts: true}, false, claim.Fails, claim.Drifts},
		{Equivalent, Reading{Estimate: twice, Unreliable: true}, false, claim.Undecided, claim.UnreliableInterval},
		{Above, Reading{Estimate: twice, Unreliable: true}, false, claim.Holds, claim.NoNote},
		{Equivalent, Reading{Estimate: twice, Excuse: "Too few nodes."}, false, claim.NotApplicable, claim.Excused},
		{Equivalent, Reading{Estimate: twice}, true, claim.Undecided, claim.Transient},
		{Never, Reading{Estimate: twice}, true, claim.Fails, claim.NoNote},
		{Exact, Reading{Estimate: wide}, false, claim.Undecided, claim.NoNote},
		{Exact, Reading{Estimate: wide, FellBack: true}, false, claim.Holds, claim.PlainMean},
		{Exact, Reading{Estimate: twice, FellBack: true}, false, claim.Fails, claim.PlainMean},
		{Exact, Reading{Estimate: infer.Estimate{Mean: 1.001}, Slack: 0.002}, false, claim.Holds, claim.NoNote},
	} {
		c.reading.Predicted = 1
		check := Check{Rule: c.rule, Read: func([]Sample) Reading { return c.reading }}
		outcome := check.Judge([]Sample{{Unsettled: c.unsettled}}, 0.05, claim.DefaultMargin)
		assert.Equal(t, c.verdict, outcome.Verdict, "%+v", c)
		assert.Equal(t, c.note, outcome.Note().Code, "%+v", c)
	}
}
