package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/alohabench/alohabench/internal/base/show"
)

func (p Panel) plot() *plot.Plot {
	drawing := plot.New()
	drawing.BackgroundColor = nil
	for _, series := range p.Series {
		if series.Style == Region || series.Style == Banded {
			drawing.Add(shading{series})
		}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	drawing.Add(grid)
	for _, series := range p.Series {
		if series.Style == Cells {
			drawing.Add(cells{series})
		}
	}

	// A formula can run off to infinity, so measurements decide the range if there are any.
	measured := slices.ContainsFunc(p.Series, func(s Series) bool { return s.Style == Markers })
	var xs, ys, predicted []float64
	for _, onTop := range []bool{false, true} {
		for _, series := range p.Series {
			if series.Style == Span || onTop != (series.Style == Markers) {
				continue
			}
			if series.Style != Region && series.Style != Cells {
				drawing.Add(series)
			}
			for _, point := range series.Points {
				if series.Style == Level {
					ys = append(ys, point.Y)
				} else if measured && !onTop {
					predicted = append(predicted, point.Y)
				} else if xs, ys = append(xs, point.X), append(ys, point.Y, point.Low, point.High); point.XLow < point.XHigh {
					xs = append(xs, point.XLow, point.XHigh)
				}
			}
		}
	}
	drawing.Add(tags(p.Series))
	low, high := p.Y.fit(ys)
	reach := max(high-low, math.Abs(high)/2)
	ys = append(ys, slices.DeleteFunc(predicted, func(y float64) bool { return y > high+reach || y < low-reach || p.Y.Log && y < low/2 })...)
	p.X.apply(&drawing.X, xs)
	p.Y.apply(&drawing.Y, ys)
	drawing.Y.Tick.Label.YAlign -= 0.15 // digits have no descenders, so they would sit high
	drawing.X.Tick.Label.YAlign -= 0.2  // leaves room for a superscript
	return drawing
}

func (a Axis) apply(axis *plot.Axis, values []float64) {
	// The tile draws the label, as gonum would not wrap it.
	axis.Padding, axis.Tick.Length = 0, 3
	restyle(&axis.Tick.Label, 7)
	axis.Min, axis.Max = a.Min, a.Max
	if a.Min == a.Max {
		if axis.Min, axis.Max = a.fit(values); a.FromZero {
			axis.Min, axis.Max = -0.03*axis.Max, 1.04*axis.Max
		}
	}
	ticks := linearTicks
	switch {
	case a.Stretch.Knee > 0:
		axis.Scale, ticks = a.Stretch, a.Stretch.ticks
	case a.Log:
		axis.Scale, ticks = plot.LogScale{}, logTicks
	}
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(ticks(low, high), func(t plot.Tick) bool { return a.Whole && t.Value != math.Round(t.Value) })
	})
}

// Position returns a number that grows evenly along the axis.
func (a Axis) Position(value float64) float64 {
	switch {
	case a.Stretch.Knee > 0:
		// An interval may reach beyond what a share can be, and the stretch would magnify that.
		return a.Stretch.forward(max(0, min(1, value)))
	case a.Log:
		return math.Log(value)
	}
	return value
}

func (a Axis) valueAt(position float64) float64 {
	switch {
	case a.Stretch.Knee > 0:
		return a.Stretch.back(position)
	case a.Log:
		return math.Exp(position)
	}
	return position
}

// fit returns a range with some room round the values that the axis can show.
func (a Axis) fit(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if x := a.Position(value); show.Finite(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low > high {
		low, high = 0, 1
	}
	room := max(0.04*(high-low), 1e-6*math.Abs(high))
	if low == high {
		room = max(0.5, math.Abs(high)/10)
	}
	return a.valueAt(low - room), a.valueAt(high + room)
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/4)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	for i := math.Ceil(low/step - 1e-9); i*step <= high+1e-9*step; i++ {
		value := show.Round(i*step, 12) + 0 // adding 0 turns −0 into 0
		ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value)})
	}
	return ticks
}

func tickLabel(value float64) string {
	if size := math.Abs(value); size != 0 && (size < 1e-3 || size >= 1e6) {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return strings.TrimPrefix(digits+"·10^{"+strconv.Itoa(power)+"}", "1·")
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	if decades < 0.7 {
		return linearTicks(low, high)
	}
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: show.Round(digit*math.Pow10(power), 1)}
			switch {
			case tick.Value < low*(1-1e-9) || tick.Value > high*(1+1e-9), decades > 9 && digit > 1:
				continue
			case decades < 2.2 && (digit == 1 || digit == 2 || digit == 5):
				tick.Label = tickLabel(tick.Value)
			case digit == 1 && power%int(1+decades/7) == 0:
				tick.Label = "10^{" + strconv.Itoa(power) + "}"
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
