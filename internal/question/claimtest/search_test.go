package claimtest

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// twoRanges has its points at the loads 0.1, 0.2 and 0.3.
const twoRanges = `nodes = [40, 10, 20]
load = { from = 0.1, to = 0.3, count = 3 }
q = { from = 0.01, to = 0.02, count = 2 }
cutoff = 1
`

func TestASearchFindsAFlawBetweenThePointsAndSimplifiesIt(t *testing.T) {
	network := &fakeNetwork{firstStdErr: 0.001}
	result, err := network.ask(t, twoRanges, Request{
		Definitions: []string{"flaw = if(0.236 < load < 0.244, 1.3, 1)"},
		Formulas:    []string{"success_prob = flaw * (1 - load/2)"},
		Search:      true,
	})
	require.NoError(t, err)
	assert.Regexp(t, "^FAILS BETWEEN ITS POINTS", result.Answer)
	assert.Equal(t, 1, result.Surprises())

	found := result.Claims[0].Counterexample
	require.NotNil(t, found)
	assert.InDelta(t, 1/1.3-1, float64(found.Error), 1e-9)
	assert.Regexp(t, `^n=10 load=0.24 q=0.0[12] `, found.Point, "the fewest nodes, and the one round load in the flaw")
	assert.Contains(t, found.Command, "--let 'flaw = if(")
	assert.Contains(t, strings.Join(result.Outcomes[0].Sentences(), " "), "A simpler counterexample is n=10")
}

func TestASearchFindsNothingAgainstATrueFormula(t *testing.T) {
	network := &fakeNetwork{firstStdErr: 0.001}
	outcome := network.outcomeOf(t, twoRanges, Request{Formulas: []string{"success_prob = 1 - load/2"}, Search: true})
	assert.Equal(t, claim.Holds, outcome.Verdict())
	assert.Empty(t, outcome.Command())
	assert.Equal(t, fewestExploringRuns, outcome.Search.Runs)
}

func TestASurfaceIsExactForAPowerLaw(t *testing.T) {
	truth := func(x float64) float64 { return 3 * math.Exp(2*x) }
	var s surface
	for i := range mostKnots + 20 {
		x := float64(i) / 200
		s.addKnot([]float64{x}, metricMeans{measure.MeanDelay: truth(x)})
	}
	s.addBlindSpot([]float64{1})
	assert.InEpsilon(t, truth(0.4321), s.interpolate([]float64{0.4321})(measure.MeanDelay), 1e-6)
	assert.Len(t, s.knots, mostKnots)
	assert.Nil(t, s.interpolate([]float64{0.99}), "the nearest run decided nothing")
}
