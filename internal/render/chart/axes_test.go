package chart

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLabelsOfTicks(t *testing.T) {
	for name, test := range map[string]struct {
		axis Axis
		want string
	}{
		"linear":        {axis: Axis{Max: 1}, want: "0 0.2 0.4 0.6 0.8 1"},
		"across zero":   {axis: Axis{Min: -12, Max: 12}, want: "-10 -5 0 5 10"},
		"large":         {axis: Axis{Max: 4e6}, want: "0 10^{6} 2·10^{6} 3·10^{6} 4·10^{6}"},
		"whole numbers": {axis: Axis{Min: 1, Max: 3, Whole: true}, want: "1 2 3"},
		"narrow log":    {axis: Axis{Min: 10, Max: 14, Log: true}, want: "10 11 12 13 14"},
		"two decades":   {axis: Axis{Min: 1, Max: 100, Log: true}, want: "1 2 5 10 20 50 100"},
		"ten decades":   {axis: Axis{Min: 1, Max: 1e10, Log: true}, want: "10^{0} 10^{2} 10^{4} 10^{6} 10^{8} 10^{10}"},
		"stretched":     {axis: Axis{Max: 1, Stretch: Stretch{Knee: 0.1}}, want: "0 0.1 0.2 0.5 1"},
		"from one":      {axis: Axis{Max: 1, Stretch: Stretch{Knee: 0.1, FromOne: true}}, want: "1 0.9 0.8 0.5 0"},
	} {
		var labels []string
		for _, tick := range test.axis.ticks(test.axis.Min, test.axis.Max) {
			if tick.Label != "" {
				labels = append(labels, tick.Label)
			}
		}
		assert.Equal(t, test.want, strings.Join(labels, " "), name)
	}
}

func TestTheRangeOfAnAxis(t *testing.T) {
	for name, test := range map[string]struct {
		axis      Axis
		values    []float64
		low, high float64
	}{
		"given":     {axis: Axis{Min: 2, Max: 3}, values: []float64{0, 100}, low: 2, high: 3},
		"fitted":    {values: []float64{0, math.NaN(), 100, math.Inf(1)}, low: -4, high: 104},
		"one value": {values: []float64{50}, low: 45, high: 55},
		"no values": {low: -0.04, high: 1.04},
		"from zero": {axis: Axis{FromZero: true}, values: []float64{50}, low: -1.65, high: 57.2},
		"log":       {axis: Axis{Log: true}, values: []float64{0, 1, 1e25}, low: 0.1, high: 1e26},
	} {
		low, high := test.axis.rangeFor(test.values)
		assert.InEpsilon(t, test.low, low, 1e-9, name)
		assert.InEpsilon(t, test.high, high, 1e-9, name)
	}
}

func TestPositionsGrowWithValuesAndCanBeUndone(t *testing.T) {
	axes := []Axis{{}, {Log: true}, {Stretch: Stretch{Knee: 0.01}}, {Stretch: Stretch{Knee: 0.01, FromOne: true}}}
	for _, axis := range axes {
		previous := math.Inf(-1)
		for _, value := range []float64{0.001, 0.3, 0.999} {
			position := axis.Position(value)
			assert.Greater(t, position, previous, axis)
			assert.InDelta(t, value, axis.valueAt(position), 1e-12, axis)
			previous = position
		}
	}
}

func TestAFormulaWidensTheAxesOnlyNearTheMeasurements(t *testing.T) {
	panel := Panel{Series: []Series{
		{Style: Markers, Points: []Point{{X: 1, Y: 10, Low: 10, High: 10}, {X: 2, Y: 20, Low: 20, High: 20}}},
		{Style: Solid, Points: []Point{At(3, 25), At(4, 1000)}},
	}}
	xs, ys := panel.valuesToShow()
	assert.Equal(t, []float64{1, 2}, xs)
	assert.Contains(t, ys, 25.0)
	assert.NotContains(t, ys, 1000.0)
}
