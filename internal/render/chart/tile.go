package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// besidePlot is about what the vertical axis and the margins take of a tile's width.
const besidePlot = vg.Length(50)

// tile is a panel with its text broken into lines.
type tile struct {
	heading, title, xLabel, footnote []string
	spans                            []Series
	yLabel                           string // its lines depend on the plot's height, which is settled last
	plot                             *plot.Plot
	width, plotHeight                vg.Length
	legend                           legend
}

func newTile(panel Panel, width vg.Length) tile {
	textWidth := width - 2*margin
	t := tile{
		heading: wrap(panel.Heading, headingStyle(), textWidth), title: wrap(panel.Title, titleStyle(), textWidth), footnote: wrap(panel.Footnote, smallStyle(), textWidth),
		xLabel: wrap(panel.X.Label, titleStyle(), width-besidePlot), yLabel: panel.Y.Label,
		plot: panel.plot(), width: width, plotHeight: tallPlot, legend: newLegend(panel.Series, textWidth),
		spans: slices.DeleteFunc(slices.Clone(panel.Series), func(s Series) bool { return s.Style != Span }),
	}
	if panel.Short {
		t.plotHeight = shortPlot
	}
	t.plotHeight *= width / columnWidth
	return t
}

func (t tile) height() vg.Length {
	return heightOf(len(t.heading)+len(t.title)+len(t.spans)+len(t.xLabel)+len(t.footnote)+t.legend.rows()) + t.plotHeight + 3*margin
}

func (t tile) yLabelLines() []string { return wrap(t.yLabel, titleStyle(), t.plotHeight) }

// draw begins at a top left corner.
func (t tile) draw(canvas draw.Canvas, at vg.Point, indent vg.Length) {
	at.Y = writeLines(canvas, t.heading, headingStyle(), at)
	at.Y = writeLines(canvas, t.title, titleStyle(), at)
	area, yLabel := draw.Canvas{Canvas: canvas.Canvas}, t.yLabelLines()
	area.Max = vg.Point{X: at.X + t.width - margin - rightMargin, Y: at.Y - margin - heightOf(len(t.spans))}
	area.Min = vg.Point{X: at.X + heightOf(len(yLabel)) + 2 + indent, Y: area.Max.Y - t.plotHeight}
	t.plot.Draw(area)
	axes, centred := t.plot.DataCanvas(area), titleStyle()
	centred.XAlign = draw.XCenter
	upright := centred
	upright.Rotation = math.Pi / 2
	for i, line := range yLabel {
		canvas.FillText(upright, vg.Point{X: at.X + heightOf(i) + lineHeight/2 - 1, Y: axes.Center().Y}, line)
	}
	for i, span := range t.spans {
		span.drawSpan(axes, t.plot.X, at.Y-margin/2-heightOf(i+1))
	}
	at.Y = writeLines(canvas, t.xLabel, centred, vg.Point{X: axes.Center().X, Y: area.Min.Y - 1}) - margin/2
	t.legend.draw(canvas, at)
	at.Y -= heightOf(t.legend.rows())
	writeLines(canvas, t.footnote, smallStyle(), at)
}
