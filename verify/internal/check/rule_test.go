package check

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/infer"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		rule      Rule
		err, half float64
		want      Verdict
	}{
		{Equivalent, 0.03, 0.01, Holds},
		{Equivalent, 0.045, 0.01, Undecided},
		{Equivalent, 0, 0.2, Undecided},
		{Equivalent, -0.07, 0.01, Fails},
		{Equivalent, math.NaN(), 0, Undecided},
		{Carries, 0.4, 0.1, Holds},
		{Carries, -0.009, 0.002, Undecided},
		{Carries, -0.02, 0.002, Fails},
		{FallsShort, -0.02, 0.002, Holds},
		{FallsShort, 0, 0.002, Fails},
		{Above, 0, 0, Fails},
		{Below, -1e-9, 0, Holds},
		{Never, 1e-12, 1e-6, Fails},
		{Identical, 1e-8, 0, Fails},
		{Identical, math.NaN(), 0, Fails},
		{Exact, 0.001, 0.002, Holds},
		{Exact, 0.003, 0.002, Fails},
		{Exact, 0, 0.006, Fails},
		{Agrees, 0.009, 0.012, Fails},
		{Agrees, 0.005, 0.001, Fails},
	} {
		assert.Equal(t, c.want, c.rule.verdict(c.err, c.half, DefaultMargin), "%+v", c)
	}
}

func TestCombine(t *testing.T) {
	assert.Equal(t, Undecided, Combine(nil))
	assert.Equal(t, Holds, Combine([]Verdict{Undecided, Holds, Holds}))
	assert.Equal(t, Fails, Combine([]Verdict{Fails, Undecided}))
	assert.Equal(t, HoldsInPart, Combine([]Verdict{Fails, Undecided, Holds}))
}

func TestAnUnreliableIntervalDecidesNoEquivalence(t *testing.T) {
	c := Check{Rule: Equivalent, Read: func([]Sample) Reading {
		return Reading{Estimate: infer.Estimate{Mean: 2, StdErr: 0.01, Freedom: 9}, Predicted: 1, Unreliable: true}
	}}
	o := c.Judge(nil, 0.05, DefaultMargin)
	assert.Equal(t, Undecided, o.Verdict)
	assert.Contains(t, o.Note(), "unreliable")
}
