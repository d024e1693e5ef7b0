package measure

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Alpha is the chance that an Interval misses the true value.
const Alpha = 0.05

// Interval is a metric's value with its 95% confidence interval. An undefined metric is NaN
// throughout, and a single replication gives only a Mean.
//
// The type is public as estimate.Interval, and the names of its fields are its JSON keys.
type Interval struct {
	Mean, StdErr, Low, High float64
	// Drifts means that the metric was changing, so Mean is an average over the run's horizon
	// and not a steady state.
	Drifts bool
	// Unreliable means that the interval cannot be trusted to cover the true value, because of
	// heavy tails or too few events.
	Unreliable bool
}

// Undefined returns the interval of a metric that has no value.
func Undefined() Interval {
	return Interval{Mean: math.NaN(), StdErr: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

// Bounded returns Student's interval of an estimate, cut to the range from 0 to a ceiling.
func Bounded(estimate infer.Estimate, ceiling float64) Interval {
	if math.IsNaN(estimate.Mean) || math.IsInf(estimate.Mean, 0) {
		return Undefined()
	}
	halfWidth := estimate.HalfWidth(Alpha)
	clamp := func(value float64) float64 { return min(ceiling, max(0, value)) }
	return Interval{
		Mean:   clamp(estimate.Mean),
		StdErr: estimate.StdErr,
		Low:    clamp(estimate.Mean - halfWidth),
		High:   clamp(estimate.Mean + halfWidth),
	}
}

// atLeast cuts the interval off below a floor. A value that is undefined stays so.
func (i Interval) atLeast(floor float64) Interval {
	i.Mean = max(i.Mean, floor)
	i.Low = max(i.Low, floor)
	i.High = max(i.High, floor)
	return i
}

// RelativeHalfWidth returns half the interval's width as a share of its mean. A precision is a limit on this.
func (i Interval) RelativeHalfWidth() float64 { return (i.High - i.Low) / 2 / i.Mean }

// Times returns the interval of the quantity multiplied by a factor that is not negative.
func (i Interval) Times(factor float64) Interval {
	i.Mean *= factor
	i.StdErr *= factor
	i.Low *= factor
	i.High *= factor
	return i
}

// Plus returns the interval of the sum of two quantities. The result covers however the two are
// correlated, and so is wider than it need be.
func (i Interval) Plus(other Interval) Interval {
	return Interval{
		Mean:       i.Mean + other.Mean,
		StdErr:     i.StdErr + other.StdErr,
		Low:        i.Low + other.Low,
		High:       i.High + other.High,
		Drifts:     i.Drifts || other.Drifts,
		Unreliable: i.Unreliable || other.Unreliable,
	}
}

// MarshalJSON writes a value that is undefined or infinite as null.
func (i Interval) MarshalJSON() ([]byte, error) { return show.MarshalNulls(i) }

// UnmarshalJSON reads null as NaN.
func (i *Interval) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, i) }
