package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	columnWidth = 3.5 * vg.Inch
	tallPlot    = 2.1 * vg.Inch
	shortPlot   = 1.25 * vg.Inch
	margin      = vg.Length(4)
	rightMargin = vg.Length(9) // has room for half of the last tick's label
	lineHeight  = vg.Length(10)
	// Up to mostStacked panels make one column.
	mostStacked = 3
)

// tile is a panel with its text broken into lines.
type tile struct {
	heading, title, footnote []string
	spans                    []Series
	yLabel                   string
	plot                     *plot.Plot
	plotHeight               vg.Length
	legend                   legend
}

func (t tile) height() vg.Length {
	return lineHeight*vg.Length(len(t.heading)+len(t.title)+len(t.spans)+len(t.footnote)+t.legend.rows()) + t.plotHeight + 3*margin
}

type page struct {
	rows          [][]tile
	legend        legend // shared by all the panels
	width, height vg.Length
}

func (f Figure) arrange() (p page) {
	columns := 1
	if len(f) > mostStacked {
		columns = 2
	}
	p.width = vg.Length(columns) * columnWidth
	const textWidth = columnWidth - 2*margin
	var tiles []tile
	for i, panel := range f {
		if len(f) > 1 {
			panel.Title = fmt.Sprintf("(%c) %s", 'a'+i, panel.Title)
		}
		t := tile{
			heading: wrap(panel.Heading, headingStyle(), textWidth), title: wrap(panel.Title, titleStyle(), textWidth), footnote: wrap(panel.Footnote, smallStyle(), textWidth),
			plot: panel.plot(), yLabel: panel.Y.Label, plotHeight: tallPlot, legend: newLegend(panel.Series, textWidth),
			spans: slices.DeleteFunc(slices.Clone(panel.Series), func(s Series) bool { return s.Style != Span }),
		}
		if panel.Short {
			t.plotHeight = shortPlot
		}
		tiles = append(tiles, t)
	}
	if len(f) > 1 && f.sharesLegend() {
		var all []Series
		for i, panel := range f {
			all, tiles[i].legend = append(all, panel.Series...), nil
		}
		p.legend = newLegend(all, p.width-2*margin)
	}
	p.height = lineHeight*vg.Length(p.legend.rows()) + margin
	for row := range slices.Chunk(tiles, columns) {
		p.rows, p.height = append(p.rows, row), p.height+rowHeight(row)
	}
	return p
}

// sharesLegend reports whether the panels begin with the same entry, and no two entries look alike.
func (f Figure) sharesLegend() bool {
	type look struct {
		style Style
		color int
	}
	keys, looks := map[look]string{}, map[string]look{}
	for _, panel := range f {
		entries := entriesOf(panel.Series)
		if len(entries) == 0 || entries[0].text != entriesOf(f[0].Series)[0].text {
			return false
		}
		for _, e := range entries {
			l := look{e.sample.Style, e.sample.Color}
			if was, seen := looks[e.text]; e.caveat == "" && l.style != Cells && (seen && was != l || keys[l] != "" && keys[l] != e.text && l.color != Neutral) {
				return false
			} else if e.caveat == "" {
				keys[l], looks[e.text] = e.text, l
			}
		}
	}
	return true
}

func rowHeight(row []tile) (height vg.Length) {
	for _, t := range row {
		height = max(height, t.height())
	}
	return height
}

func (p page) draw(canvas draw.Canvas) {
	fill(canvas, color.White, canvas.Rectangle)
	// Axes line up, whatever the width of their ticks' labels.
	indent := func(t tile) vg.Length { return t.plot.DataCanvas(canvas).Min.X - canvas.Min.X }
	widest := vg.Length(0)
	for _, t := range slices.Concat(p.rows...) {
		widest = max(widest, indent(t))
	}
	top := canvas.Max.Y
	for _, row := range p.rows {
		for i, t := range row {
			t.draw(canvas, vg.Point{X: canvas.Min.X + vg.Length(i)*columnWidth + margin, Y: top - margin}, widest-indent(t))
		}
		top -= rowHeight(row)
	}
	p.legend.draw(canvas, vg.Point{X: canvas.Min.X + margin, Y: top})
}

// draw begins at a top left corner.
func (t tile) draw(canvas draw.Canvas, at vg.Point, indent vg.Length) {
	write := func(lines []string, style draw.TextStyle) {
		for _, line := range lines {
			canvas.FillText(style, vg.Point{X: at.X, Y: at.Y - lineHeight/2}, line)
			at.Y -= lineHeight
		}
	}
	write(t.heading, headingStyle())
	write(t.title, titleStyle())
	area := draw.Canvas{Canvas: canvas.Canvas}
	area.Max = vg.Point{X: at.X + columnWidth - margin - rightMargin, Y: at.Y - margin - lineHeight*vg.Length(len(t.spans))}
	area.Min = vg.Point{X: at.X + lineHeight + 2 + indent, Y: area.Max.Y - t.plotHeight}
	t.plot.Draw(area)
	axes := t.plot.DataCanvas(area)
	upright := t.plot.Y.Label.TextStyle
	upright.Rotation, upright.XAlign, upright.YAlign = math.Pi/2, draw.XCenter, draw.YCenter
	canvas.FillText(upright, vg.Point{X: at.X + lineHeight/2 - 1, Y: axes.Center().Y}, t.yLabel)
	for i, span := range t.spans {
		span.drawSpan(axes, t.plot.X, at.Y-margin/2-lineHeight*vg.Length(i+1))
	}
	at.Y = area.Min.Y - margin/2
	t.legend.draw(canvas, at)
	at.Y -= lineHeight * vg.Length(t.legend.rows())
	write(t.footnote, smallStyle())
}

func fill(c draw.Canvas, ink color.Color, r vg.Rectangle) {
	c.FillPolygon(ink, []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}})
}
