package plan

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMSERCutsAKnownTransient(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, transient := range []int{0, 3, 20} {
		exactCuts := 0
		for range 200 {
			series := make([]float64, pilotWindows)
			for i := range series {
				series[i] = 100 + random.NormFloat64()
				if i < transient {
					series[i] -= 10
				}
			}
			drop := mser(series, plainCutDeviations)
			require.GreaterOrEqual(t, drop, transient)
			if drop == transient {
				exactCuts++
			}
		}
		assert.Greater(t, exactCuts, 160, transient)
	}
	assert.Zero(t, mser(slices.Repeat([]float64{7}, pilotWindows), 0), "a constant has no start to cut")
}

func TestASpikeIsNoTransient(t *testing.T) {
	series := slices.Repeat([]float64{99, 101}, pilotWindows/2)
	series[20] = 110
	assert.Equal(t, 21, mser(series, 0))
	assert.Zero(t, mser(series, plainCutDeviations))
}
