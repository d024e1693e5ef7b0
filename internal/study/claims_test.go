package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const withClaims = plainNetwork + `[let]
half = "load / 2"
[[claim]]
name = "carried"
formula = "throughput = 2 * half"
[[claim]]
name = "quick"
formula = "delay_p99 = 5"
margin = "10%"
`

func TestClaimsAreReadInEitherSyntax(t *testing.T) {
	const inline = plainNetwork + `let = { half = "load / 2" }
claim = [
  { name = "carried", formula = "throughput = 2 * half" },
  { name = "quick", formula = "delay_p99 = 5", margin = "10%" },
]`
	for _, source := range []string{withClaims, inline} {
		s := parsed(t, source)
		assert.Equal(t, []string{"carried", "quick"}, s.claimNames())
		assert.True(t, s.Point(0).Observe.Delays, "a claim names a percentile")
	}
}

func TestOnlyAClaimWithoutAMarginIsGivenOne(t *testing.T) {
	s := parsed(t, withClaims)
	require.NoError(t, s.KeepClaims(nil, 0.02))
	assert.Equal(t, []float64{0.02, 0.1}, []float64{s.Claims[0].Margin, s.Claims[1].Margin})

	assert.ErrorContains(t, s.KeepClaims([]string{"quik"}, 0.02), `the nearest is "quick"`)
	require.NoError(t, s.KeepClaims([]string{"quick"}, 0.02))
	assert.Equal(t, []string{"quick"}, s.claimNames())
	assert.ErrorContains(t, parsed(t, plainNetwork).KeepClaims(nil, 0.02), "it has no claim")
}

func TestAMistakeInAClaimGivesItsLine(t *testing.T) {
	for _, c := range []mistake{
		{sound: "load / 2", wrong: "lod / 2", want: "line 6: half"},
		{sound: "2 * half", wrong: "2 * haf", want: "line 9:"},
		{sound: `"quick"`, wrong: `"carried"`, want: `line 10: two claims are called "carried"`},
		{sound: "margin", wrong: "margn", want: `line 13: in a claim: unknown key "margn"`},
		{sound: "margin", wrong: "seed", want: "line 13: seed is for the whole study"},
		{sound: "margin", wrong: "name", want: "line 13: name is already given on line 11"},
		{sound: "[[claim]]", wrong: "[claim]", want: "line 7: begin each claim with [[claim]]"},
	} {
		c.assertRefusedIn(t, withClaims)
	}
}
