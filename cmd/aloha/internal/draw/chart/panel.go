package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/show"
)

const margin = vg.Length(6)

func (f Figure) draw(canvas draw.Canvas) {
	canvas.FillPolygon(color.White, []vg.Point{canvas.Min, {X: canvas.Max.X, Y: canvas.Min.Y}, canvas.Max, {X: canvas.Min.X, Y: canvas.Max.Y}})
	tiles, legendWidth := draw.Tiles{Rows: len(f), Cols: 1}, f.legendWidth()
	for i, panel := range f {
		tile := tiles.At(canvas, 0, i)
		panel.plot().Draw(draw.Crop(tile, margin, -legendWidth, margin, -margin))
		// Beside the axes, a legend can never hide data.
		legend := panel.legend()
		legend.Draw(draw.Crop(tile, plotWidth+2*margin, 0, 0, -4*margin))
	}
}

func (p Panel) plot() *plot.Plot {
	drawing := plot.New()
	drawing.Title.Text, drawing.Title.Padding = p.Title, margin
	restyle(&drawing.Title.TextStyle, 11)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	drawing.Add(grid)

	var xs, ys []float64
	for _, shaded := range []bool{true, false} {
		for _, series := range p.Series {
			if shaded == (series.Style == Region || series.Style == Span) {
				drawing.Add(series)
			}
		}
	}
	for _, series := range p.Series {
		for _, point := range series.Points {
			if series.Style != Span {
				xs, ys = append(xs, point.X), append(ys, point.Y, point.Low, point.High)
			}
		}
	}
	p.X.apply(&drawing.X, xs)
	p.Y.apply(&drawing.Y, ys)
	return drawing
}

func (p Panel) legend() plot.Legend {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, 5
	restyle(&legend.TextStyle, 9)
	doubtful := false
	for _, series := range p.Series {
		legend.Add(series.Name, series)
		doubtful = doubtful || slices.ContainsFunc(series.Points, func(p Point) bool { return p.Doubtful })
	}
	if doubtful {
		legend.Add("hollow: metastable, drifting or unreliable", hollowKey{})
	}
	return legend
}

func (a Axis) apply(axis *plot.Axis, values []float64) {
	axis.Label.Text, axis.Padding = a.Label, 0
	restyle(&axis.Label.TextStyle, 10)
	restyle(&axis.Tick.Label, 9)
	axis.Min, axis.Max = a.Min, a.Max
	if a.Min == a.Max {
		axis.Min, axis.Max = a.fit(values)
	}
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
	if a.Log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
}

// fit returns a range with some room round the values that the axis can show.
func (a Axis) fit(values []float64) (low, high float64) {
	forward, back := func(x float64) float64 { return x }, func(x float64) float64 { return x }
	if a.Log {
		forward, back = math.Log, math.Exp
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if x := forward(value); show.Finite(x) {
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
	return back(low - room), back(high + room)
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/4)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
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
	if size := math.Abs(value); size != 0 && (size < 1e-4 || size >= 1e7) {
		return strconv.FormatFloat(value, 'g', -1, 64)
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
			case digit == 1 && power%int(1+decades/9) == 0:
				tick.Label = "10^{" + strconv.Itoa(power) + "}"
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
