package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// These are the heights of a plot in a tile of the usual width. A wider tile has a taller plot in proportion.
	tallPlotHeight   = 1.95 * vg.Inch
	shortPlotHeight  = 1.1 * vg.Inch
	squarePlotHeight = 3 * vg.Inch

	// rightMargin leaves room for half of the label of the last tick.
	rightMargin = vg.Length(9)
	// widthBesidePlot is about how much of a tile's width goes to the vertical axis and the margins.
	widthBesidePlot = vg.Length(50)
	// These gaps part the label of an axis from the labels of its ticks.
	xLabelGap = vg.Length(1)
	yLabelGap = vg.Length(2)
)

// tile is a panel that has been laid out, with its text broken into lines. The parts are listed from the top down.
type tile struct {
	heading  []string
	title    []string
	spans    []Series
	plot     *plot.Plot
	yLabel   string // yLabel is not yet wrapped, because its lines depend on plotHeight, which is settled last.
	xLabel   []string
	legend   legend
	footnote []string

	width, plotHeight vg.Length
	isSquare          bool
}

func newTile(panel Panel, width vg.Length) tile {
	textWidth := width - 2*margin
	plotHeight := tallPlotHeight
	if panel.Short {
		plotHeight = shortPlotHeight
	}
	if panel.Square {
		plotHeight = squarePlotHeight
	}
	return tile{
		heading:    wrap(panel.Heading, headingStyle(), textWidth),
		title:      wrap(panel.Title, titleStyle(), textWidth),
		spans:      panel.seriesIn(Span),
		plot:       panel.plot(),
		yLabel:     panel.Y.Label,
		xLabel:     wrap(panel.X.Label, titleStyle(), width-widthBesidePlot),
		legend:     newLegend(panel.Series, textWidth),
		footnote:   wrap(panel.Footnote, smallStyle(), textWidth),
		width:      width,
		isSquare:   panel.Square,
		plotHeight: plotHeight * (width / columnWidth),
	}
}

// titleLines returns the number of lines in the heading and the title together.
func (t tile) titleLines() int { return len(t.heading) + len(t.title) }

func (t tile) height() vg.Length {
	linesAbove := t.titleLines() + len(t.spans)
	linesBelow := len(t.xLabel) + t.legend.rows() + len(t.footnote)
	return heightOfLines(linesAbove+linesBelow) + t.plotHeight + 3*margin
}

func (t tile) yLabelLines() []string { return wrap(t.yLabel, titleStyle(), t.plotHeight) }

// yLabelsWidth returns the width that the vertical axis takes for its ticks, their labels and its own label.
func (t tile) yLabelsWidth(canvas draw.Canvas) vg.Length {
	ticksWidth := t.plot.DataCanvas(canvas).Min.X - canvas.Min.X
	return ticksWidth + heightOfLines(len(t.yLabelLines()))
}

// draw draws the tile downwards from its top left corner. The left edge of the plot is moved right by indent.
func (t tile) draw(canvas draw.Canvas, topLeft vg.Point, indent vg.Length) {
	cursor := topLeft
	cursor.Y = writeLines(canvas, t.heading, headingStyle(), cursor)
	cursor.Y = writeLines(canvas, t.title, titleStyle(), cursor)

	// The plot's area includes the ticks and their labels. The area of the axes holds only the data.
	yLabel := t.yLabelLines()
	left := cursor.X + heightOfLines(len(yLabel)) + yLabelGap + indent
	right := cursor.X + t.width - margin - rightMargin
	top := cursor.Y - margin - heightOfLines(len(t.spans))
	bottom := top - t.plotHeight
	plotArea := draw.Canvas{Canvas: canvas.Canvas, Rectangle: rectangle(left, bottom, right, top)}
	if t.isSquare {
		size := t.plot.DataCanvas(plotArea).Size()
		plotArea = draw.Crop(plotArea, 0, min(0, size.Y-size.X), 0, min(0, size.X-size.Y))
	}
	t.plot.Draw(plotArea)
	axes := t.plot.DataCanvas(plotArea)

	centred := titleStyle()
	centred.XAlign = draw.XCenter
	rotated := centred
	rotated.Rotation = math.Pi / 2
	for i, line := range yLabel {
		lineCentre := vg.Point{X: cursor.X + heightOfLines(i) + lineHeight/2 - 1, Y: axes.Center().Y}
		canvas.FillText(rotated, lineCentre, line)
	}
	for i, span := range t.spans {
		span.drawSpan(axes, t.plot.X, cursor.Y-margin/2-heightOfLines(i+1))
	}

	cursor.Y = writeLines(canvas, t.xLabel, centred, vg.Point{X: axes.Center().X, Y: bottom - xLabelGap})
	cursor.Y -= margin / 2
	t.legend.draw(canvas, cursor)
	cursor.Y -= heightOfLines(t.legend.rows())
	writeLines(canvas, t.footnote, smallStyle(), cursor)
}
