package chart

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/alohabench/alohabench/internal/base/show"
)

// Stretch is a scale for shares from 0 to 1, on which a small loss can be seen beside a large one. It is the
// inverse hyperbolic sine of the loss: about linear up to a loss of Knee, and logarithmic beyond. Unlike a
// logarithm, it has a place for a loss of 0.
type Stretch struct {
	Knee    float64 // Knee is a power of ten, or 0 for an axis that is not stretched.
	FromOne bool    // FromOne says that the values are the shares not lost, so the scale is stretched near 1.
}

// mirror converts a value on the axis to a loss. It is its own inverse, so it also converts a loss to a value.
func (s Stretch) mirror(value float64) float64 {
	if s.FromOne {
		return 1 - value
	}
	return value
}

// position maps a share to a number that is linear in the distance along the axis, and grows with the share.
func (s Stretch) position(share float64) float64 {
	return s.mirror(math.Asinh(s.mirror(share) / s.Knee))
}

// shareAt is the inverse of position.
func (s Stretch) shareAt(position float64) float64 {
	return s.mirror(s.Knee * math.Sinh(s.mirror(position)))
}

// Normalize implements plot.Normalizer.
func (s Stretch) Normalize(low, high, share float64) float64 {
	return (s.position(share) - s.position(low)) / (s.position(high) - s.position(low))
}

// ticks returns a tick at no loss, and at losses of 1 to 9 times each power of ten from the knee upwards.
func (s Stretch) ticks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	add := func(loss float64, labelled bool) {
		tick := plot.Tick{Value: show.Round(s.mirror(loss), tickDigits)}
		if labelled {
			tick.Label = tickLabel(tick.Value)
		}
		isOnAxis := low <= tick.Value && tick.Value <= high
		if isOnAxis && loss <= 1 {
			ticks = append(ticks, tick)
		}
	}
	add(0, true)
	// With up to three decades, there is room for labels between the powers of ten.
	hasFewDecades := s.Knee >= 1e-3
	for power := int(math.Round(math.Log10(s.Knee))); power <= 0; power++ {
		for digit := 1; digit <= 9; digit++ {
			labelled := digit == 1 || hasFewDecades && isRoundDigit(digit)
			add(float64(digit)*math.Pow10(power), labelled)
		}
	}
	return ticks
}
