package claim

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestJudge(t *testing.T) {
	margin := Between(-0.05, 0.05)
	above := Between(0, math.Inf(1))
	exact := Exact(ExactHalfWidth)
	for name, c := range map[string]struct {
		criterion      Criterion
		err, halfWidth float64
		want           Verdict
	}{
		"inside the margin":           {margin, 0.03, 0.01, Holds},
		"across the margin":           {margin, 0.045, 0.01, Undecided},
		"wider than the margin":       {margin, 0, 0.2, Undecided},
		"outside the margin":          {margin, -0.07, 0.01, Fails},
		"not measured":                {margin, math.NaN(), 0, Undecided},
		"on a strict bound":           {above, 0, 0, Fails},
		"far from a bound":            {above, math.Inf(1), 0, Holds},
		"exact, and narrow":           {exact, 0.001, 0.002, Holds},
		"exact, and reaching to 0.7%": {exact, 0.003, 0.004, Holds},
		"a small but certain error":   {exact, 0.003, 0.002, Fails},
		"too wide to be exact":        {exact, 0, 0.006, Undecided},
		"wide, and wrong":             {exact, 0.1, 0.05, Fails},
		"exact, and not measured":     {exact, math.NaN(), 0, Undecided},
		"agreeing":                    {Agreement(0.02), 0.005, 0.01, Holds},
		"too wide to agree":           {Agreement(0.02), 0.009, 0.012, Undecided},
		"close, but different":        {Agreement(0.02), 0.005, 0.001, Fails},
		"an identity":                 {Identity(1e-9), 1e-10, 0, Holds},
		"an event that was seen":      {Identity(0), 1e-12, 1e-6, Fails},
		"an identity with no value":   {Identity(1e-9), math.NaN(), 0, Fails},
	} {
		assert.Equal(t, c.want, c.criterion.Judge(Around(c.err, c.halfWidth)), name)
	}
}

func TestTheDecidingHalfWidthIsTheWidestThatDecides(t *testing.T) {
	criteria := []Criterion{Between(-0.05, 0.05), Between(0, math.Inf(1)), Between(math.Inf(-1), 0), Exact(0.005)}
	for _, criterion := range criteria {
		for _, err := range []float64{-0.2, -0.003, 0.001, 0.04, 0.06} {
			halfWidth := criterion.DecidingHalfWidth(err)
			assert.NotEqual(t, Undecided, criterion.Judge(Around(err, 0.99*halfWidth)), "%+v at %g", criterion, err)
			assert.Equal(t, Undecided, criterion.Judge(Around(err, 1.01*halfWidth)), "%+v at %g", criterion, err)
		}
	}
}

func TestCombine(t *testing.T) {
	assert.Equal(t, Undecided, Combine(nil))
	assert.Equal(t, Undecided, Combine([]Verdict{NotApplicable}))
	assert.Equal(t, Holds, Combine([]Verdict{Undecided, Holds, Holds}))
	assert.Equal(t, Fails, Combine([]Verdict{Fails, Undecided}))
	assert.Equal(t, HoldsInPart, Combine([]Verdict{Fails, Undecided, Holds}))
}

func TestEveryNoteHasWordsOfItsOwn(t *testing.T) {
	seen := map[string]bool{Note{}.String(): true}
	for code := NoNote + 1; code <= PlainMean; code++ {
		words := Note{Code: code, Metric: "throughput", Detail: "a reason"}.String()
		assert.False(t, seen[words], "code %d: %q", code, words)
		seen[words] = true
	}
}
