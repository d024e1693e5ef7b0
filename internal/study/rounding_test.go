package study

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// Every step of these is a power of two, which needs no math.Pow. 2⁻¹⁵ lies on a half at ten digits.
func TestALogRangeIsRoundedFromItsExactValues(t *testing.T) {
	for first := 1; first < 15; first++ {
		for last := 16; last < 40; last++ {
			d := Dimension{From: math.Ldexp(1, -first), To: math.Ldexp(1, -last), Log: true, Rest: "/nodes"}
			for i := 1; i < last-first; i++ {
				text, other := d.textOfStep(i, last-first)
				require.Equal(t, strconv.FormatFloat(math.Ldexp(1, -first-i), 'g', 10, 64)+d.Rest, text, "from 2^-%d to 2^-%d", first, last)
				require.Equal(t, first+i == 15, other == "3.051757813e-05/nodes", other)
			}
		}
	}
}

func TestARangeTakesTheRoundingThatMoreOfItsPointsAreStoredWith(t *testing.T) {
	const source = "nodes = { from = 20, to = 5, count = 7 }\nload = 0.1\nq = [0.1, 0.2]\ncutoff = 1"
	for name, c := range map[string]struct {
		stored func(fastsim.Config) bool
		want   int
	}{
		"nothing":          {func(fastsim.Config) bool { return false }, 8},
		"both":             {func(fastsim.Config) bool { return true }, 8},
		"the fused":        {func(c fastsim.Config) bool { return c.Nodes == 7 && c.Q == 0.2 }, 7},
		"mostly the other": {func(c fastsim.Config) bool { return c.Nodes == 8 || c.Q == 0.2 }, 8},
		"no rounding":      {func(c fastsim.Config) bool { return c.Nodes == 9 || c.Nodes == 17 }, 8},
	} {
		s, err := Parse("study.toml", []byte(source))
		require.NoError(t, err)
		require.NoError(t, s.RoundAsStored(t.Context(), c.stored))
		assert.Equal(t, []int{18, c.want, c.want}, []int{s.Point(2).Nodes, s.Point(10).Nodes, s.Point(11).Nodes}, name)
	}
}
