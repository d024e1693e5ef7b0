package runplot

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/coverage"
)

func TestAMapHasAFewRoundClassesThatDarkenWithTheLoss(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		least := random.Float64() * random.Float64()
		spread := (1 - least) * random.Float64() * random.Float64()
		spots := make([]coverage.Spot, 1+random.IntN(50))
		for i := range spots {
			spots[i].Fates = tally.Fates{Packets: 1000, Lost: int64(1000 * (least + spread*random.Float64()))}
			spots[i].InRange = true
		}
		cuts := lossCuts(spots)
		assert.LessOrEqual(t, len(cuts), mostLossCuts)
		assert.Subset(t, roundLosses, cuts)

		classes, classOf := lossClasses(spots)
		slices.SortFunc(spots, func(a, b coverage.Spot) int { return int(a.Lost - b.Lost) })
		assert.True(t, slices.IsSortedFunc(spots, func(a, b coverage.Spot) int { return classOf(a) - classOf(b) }))
		var greys []int
		for _, class := range classes {
			greys = append(greys, 30*int(class.Color.R)+59*int(class.Color.G)+11*int(class.Color.B))
		}
		assert.IsDecreasing(t, greys)
	}
}

func TestASpotWithFewPacketsHasNoColourOfTheScale(t *testing.T) {
	spots := []coverage.Spot{
		{Fates: tally.Fates{Packets: 2, Lost: 2}, InRange: true},
		{Fates: tally.Fates{Packets: 2, Lost: 2}},
	}
	classes, classOf := lossClasses(spots)
	assert.Equal(t, "too few packets", classes[classOf(spots[0])].Name)
	assert.Equal(t, "out of range", classes[classOf(spots[1])].Name)
}
