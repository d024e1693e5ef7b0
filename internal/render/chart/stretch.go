package chart

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/alohabench/alohabench/internal/base/show"
)

// Stretch is the scale of an axis of shares, on which a small loss shows beside a great one. It
// is linear within Knee of no loss, and logarithmic beyond, so unlike a logarithm it has a place for 0.
type Stretch struct {
	Knee    float64 // a power of ten; 0 for no stretch
	FromOne bool    // the share is of what was not lost
}

// loss is its own inverse.
func (s Stretch) loss(share float64) float64 {
	if s.FromOne {
		return 1 - share
	}
	return share
}

func (s Stretch) forward(share float64) float64 {
	return s.loss(math.Asinh(s.loss(share) / s.Knee))
}

func (s Stretch) back(position float64) float64 { return s.loss(s.Knee * math.Sinh(s.loss(position))) }

// Normalize implements plot.Normalizer.
func (s Stretch) Normalize(low, high, share float64) float64 {
	return (s.forward(share) - s.forward(low)) / (s.forward(high) - s.forward(low))
}

func (s Stretch) ticks(low, high float64) (ticks []plot.Tick) {
	add := func(loss float64, labelled bool) {
		if tick := (plot.Tick{Value: show.Round(s.loss(loss), 12)}); low <= tick.Value && tick.Value <= high && loss <= 1 {
			if labelled {
				tick.Label = tickLabel(tick.Value)
			}
			ticks = append(ticks, tick)
		}
	}
	add(0, true)
	for power := int(math.Round(math.Log10(s.Knee))); power <= 0; power++ {
		for digit := 1.0; digit < 10; digit++ {
			add(digit*math.Pow10(power), digit == 1 || s.Knee >= 1e-3 && (digit == 2 || digit == 5))
		}
	}
	return ticks
}
