package study

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// Every step of these ranges is a power of two, which needs no math.Pow. 2⁻¹⁵ lies on a half at ten digits.
func TestALogRangeIsRoundedFromItsExactValues(t *testing.T) {
	for first := 1; first < 15; first++ {
		for last := 16; last < 40; last++ {
			span := Dimension{From: math.Ldexp(1, -first), To: math.Ldexp(1, -last), Log: true, Rest: "/nodes"}
			for step := 1; step < last-first; step++ {
				text, alternative := span.textOfStep(step, last-first)
				want := strconv.FormatFloat(math.Ldexp(1, -first-step), 'g', 10, 64) + span.Rest
				require.Equal(t, want, text, "from 2^-%d to 2^-%d", first, last)
				require.Equal(t, first+step == 15, alternative == "3.051757813e-05/nodes", alternative)
			}
		}
	}
}

// The sixth number of nodes is 7.5, which is rounded to 8, or to 7 after a fused multiply-add.
func TestARangeTakesTheRoundingThatMoreOfItsPointsAreStoredWith(t *testing.T) {
	const source = "nodes = { from = 20, to = 5, count = 7 }\nload = 0.1\nq = [0.1, 0.2]\ncutoff = 1"
	for name, c := range map[string]struct {
		isStored func(fastsim.Config) bool
		want     int
	}{
		"nothing":          {isStored: func(fastsim.Config) bool { return false }, want: 8},
		"both":             {isStored: func(fastsim.Config) bool { return true }, want: 8},
		"the fused":        {isStored: func(c fastsim.Config) bool { return c.Nodes == 7 && c.Q == 0.2 }, want: 7},
		"mostly the other": {isStored: func(c fastsim.Config) bool { return c.Nodes == 8 || c.Q == 0.2 }, want: 8},
		"no rounding":      {isStored: func(c fastsim.Config) bool { return c.Nodes == 9 || c.Nodes == 17 }, want: 8},
	} {
		s := parsed(t, source)
		require.NoError(t, s.RoundAsStored(t.Context(), c.isStored))
		got := []int{s.Point(2).Nodes, s.Point(10).Nodes, s.Point(11).Nodes}
		assert.Equal(t, []int{18, c.want, c.want}, got, name)
	}
}
