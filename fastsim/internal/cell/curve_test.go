package cell

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACurveFollowsItsFunctionAndStaysBelowItsCeilings(t *testing.T) {
	for name, exact := range map[string]func(float64) float64{
		"a power law":  func(x float64) float64 { return math.Pow(x, -1.88) },
		"a steep fall": func(x float64) float64 { return math.Exp(-x / 2e6) },
		"a step up":    func(x float64) float64 { return (1 + 99*math.Floor(min(1, x/1234567))) / x },
		"ripples":      func(x float64) float64 { return (2 + math.Sin(math.Sqrt(x)/300)) / x },
	} {
		c := newCurve(exact, 1e8)
		highestBeyond := 0.0
		for x := 1e8; x >= 1; x /= 1.0007 {
			require.InEpsilon(t, exact(x), c.at(x), 2*curveTolerance, "%s at %g", name, x)
			highestBeyond = max(highestBeyond, c.at(x))
			require.GreaterOrEqual(t, c.ceilingFrom(x), highestBeyond, "%s at %g", name, x)
		}
	}
}

func TestTheUsualPathLossNeedsNoCallOfItsFormula(t *testing.T) {
	c := newCurve(func(x float64) float64 { return math.Pow(x, -1.88) }, 1e10)
	for _, piece := range c.pieces {
		require.False(t, math.IsNaN(piece[0]))
	}
}

func TestShadowingHasTheQuantilesOfALogNormal(t *testing.T) {
	const deviation = 8
	s := newShadowing(deviation)
	for share := 0.5; share > 1e-12; share /= 1.37 {
		word := uint64(share * 0x1p64)
		for sign, w := range map[float64]uint64{1: word, -1: ^word} {
			z := sign * 10 * math.Log10(s.factor(w)) / deviation
			require.InEpsilon(t, share, math.Erfc(z/math.Sqrt2)/2, 2e-4)
			require.GreaterOrEqual(t, s.ceiling(w), s.factor(w))
		}
	}
	assert.InDelta(t, 1, s.factor(0)*s.factor(math.MaxUint64), 1e-12)
}

func TestTheShadowingOfNeighbouringLinksIsUncorrelated(t *testing.T) {
	const links = 100_000
	s := newShadowing(1)
	z := func(device uint32, gateway uint16) float64 { return 10 * math.Log10(s.factor(s.word(device, gateway))) }
	var squares, nextGateway, nextDevice float64
	for device := range uint32(links) {
		own := z(device, 0)
		squares += own * own
		nextGateway += own * z(device, 1)
		nextDevice += own * z(device+1, 0)
	}
	fiveErrors := 5 / math.Sqrt(links)
	assert.InDelta(t, 1, squares/links, math.Sqrt2*fiveErrors)
	assert.InDelta(t, 0, nextGateway/links, fiveErrors)
	assert.InDelta(t, 0, nextDevice/links, fiveErrors)
}
