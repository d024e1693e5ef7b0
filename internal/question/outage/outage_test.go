package outage

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// At the bound, as many successes or more have just the chance alpha.
func TestTheBoundOnSurvivalIsThatOfTheBinomialTail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		trials := 1 + random.IntN(200)
		seen := 1 + random.IntN(trials)
		tail := distuv.Binomial{N: float64(trials), P: Survival{Tried: trials, Recovered: seen}.AtLeast()}.Survival(float64(seen - 1))
		require.Less(t, math.Abs(tail-0.05), 1e-6, "%d of %d", seen, trials)
	}
	assert.Zero(t, Survival{Tried: 40}.AtLeast())
}

func TestTheSearchClosesInOnALimit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		limit, first := int64(math.Pow(1e7, random.Float64())), int64(math.Pow(1e7, random.Float64()))
		var s Survival
		for next, tries := s.next(first), 0; next > s.Slots && next != s.Beyond; next, tries = s.next(first), tries+1 {
			require.Less(t, tries, 20, "limit %d, from %d", limit, first)
			if next <= limit {
				s.Slots = next
			} else {
				s.Beyond = next
			}
		}
		// Lengths have two digits, which can leave a little more than the resolution.
		require.True(t, s.Slots <= limit && limit < s.Beyond && float64(s.Beyond-1) <= 1.2*float64(s.Slots), "limit %d, from %d: %+v", limit, first, s)
	}
}

// Saturated, these nodes carry 200·0.02·0.98¹⁹⁹ = 0.07 packets a slot. In 100,000 slots all of them get packets, and in one hardly any.
func TestALongOutageIsFatalAndAShortOneIsNotWithAnyWorkers(t *testing.T) {
	e := Experiment{Network: fastsim.Network{Nodes: 200, Load: 0.1, Q: 0.02, Cutoff: 1}, Seed: 1, Warmup: 2000, Level: 2, Usual: 2, Stuck: true}
	for slots, collapses := range map[int64]int{1: 0, 100_000: 6} {
		e.For = slots
		alone, err := e.Sample(t.Context(), Crew{Workers: 1}, 0, 6)
		require.NoError(t, err)
		assert.Equal(t, [2]int{collapses, 6 - collapses}, [2]int{alone.Collapsed, alone.Recovered}, slots)
		shared, err := e.Sample(t.Context(), Crew{Workers: 4}, 0, 6)
		require.NoError(t, err)
		assert.Equal(t, alone, shared, slots)
	}
}
