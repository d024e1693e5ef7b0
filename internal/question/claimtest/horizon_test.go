package claimtest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/study"
)

// Kwak, Song and Miller's fixed point for this network is 0.5339. A run comes nearer to it for ever,
// and one of these lengths is over 5% short.
const endlessBackoff = `
nodes = 80
window = 32
q = 0.5
cutoff = "inf"
traffic = "saturated"
warmup = 1e4
slots = 2e4

[[claim]]
formula = "success_prob = 0.5339"
`

func TestAFigureThatDependsOnItsHorizonDecidesNothingAndIsShown(t *testing.T) {
	s, err := study.Parse("claims.toml", []byte(endlessBackoff))
	require.NoError(t, err)
	tester, err := NewTester(t.Context(), Request{File: "claims.toml", Study: s, Margin: claim.DefaultMargin})
	require.NoError(t, err)
	result, err := tester.Run(t.Context())
	require.NoError(t, err)

	outcome := result.Outcomes[0]
	assert.Equal(t, claim.Undecided, outcome.Verdict())
	check := outcome.Checks[0]
	assert.Equal(t, claim.MetricDependsOnHorizon, check.Note.Code)
	assert.Less(t, check.Left, 0.95*check.Right)
	assert.Regexp(t, `left side is 0\.4\d+ and the right 0\.5339 in this run, but success_prob depends`,
		outcome.Sentences()[0])
}
