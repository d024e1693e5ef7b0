package chart

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	columnWidth = 3.5 * vg.Inch
	tallPlot    = 1.95 * vg.Inch
	shortPlot   = 1.1 * vg.Inch
	margin      = vg.Length(4)
	rightMargin = vg.Length(9) // has room for half of the last tick's label
	lineHeight  = vg.Length(10)
	// Up to mostStacked panels make one column.
	mostStacked = 3
	// A figure whose width is given has as many columns as are at least this wide.
	leastColumn = 3 * vg.Inch
)

type page struct {
	heading, footnote []string
	rows              [][]tile
	legend            legend // shared by all the panels
	width, height     vg.Length
	dpi               int
}

// columnsIn returns a width, if none was given, and how many panels go side by side in it.
func (f Figure) columnsIn(width vg.Length) (vg.Length, int) {
	switch {
	case width > 0:
		most := max(1, int(width/leastColumn))
		rows := (len(f) + most - 1) / most
		return width, (len(f) + rows - 1) / rows
	case len(f) > mostStacked:
		return 2 * columnWidth, 2
	}
	return columnWidth, 1
}

// arrange takes 0 for a width or a height that is left to it.
func (f Figure) arrange(width, height vg.Length) (p page) {
	var columns int
	p.width, columns = f.columnsIn(width)
	p.dpi = fullDPI
	f = slices.Clone(f)
	p.heading, f[0].Heading = wrap(f[0].Heading, headingStyle(), p.width-2*margin), ""
	if last := len(f) - 1; !slices.ContainsFunc(f[:last], func(panel Panel) bool { return panel.Footnote != "" }) {
		p.footnote, f[last].Footnote = wrap(f[last].Footnote, smallStyle(), p.width-2*margin), ""
	}
	var tiles []tile
	for i, panel := range f {
		if len(f) > 1 {
			panel.Title = fmt.Sprintf("(%c) %s", 'a'+i, panel.Title)
		}
		tiles = append(tiles, newTile(panel, p.width/vg.Length(columns)))
	}
	if len(f) > 1 && f.sharesLegend() {
		var all []Series
		for i, panel := range f {
			all, tiles[i].legend = append(all, panel.Series...), nil
		}
		p.legend = newLegend(all, p.width-2*margin)
	}
	p.rows, p.height = slices.Collect(slices.Chunk(tiles, columns)), heightOf(len(p.heading)+p.legend.rows()+len(p.footnote))+margin
	for _, row := range p.rows {
		alignTops(row)
		p.height += rowHeight(row)
	}
	if height > 0 {
		p.stretchTo(height)
	}
	return p
}

// stretchTo shares out a change of height among the plots.
func (p *page) stretchTo(height vg.Length) {
	change := (height - p.height) / vg.Length(len(p.rows))
	for _, row := range p.rows {
		for i := range row {
			row[i].plotHeight += change
		}
	}
	p.height = height
}

// lacks returns how much higher the page must be for each plot to have some height.
func (p page) lacks(plotHeight vg.Length) (lacking vg.Length) {
	for _, t := range slices.Concat(p.rows...) {
		lacking = max(lacking, vg.Length(len(p.rows))*(plotHeight-t.plotHeight))
	}
	return lacking
}

// alignTops pads the shorter titles of a row, so that its plots are level.
func alignTops(row []tile) {
	most := 0
	for _, t := range row {
		most = max(most, len(t.heading)+len(t.title))
	}
	for i, t := range row {
		row[i].title = slices.Concat(t.title, make([]string, most-len(t.heading)-len(t.title)))
	}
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
	indent := func(t tile) vg.Length {
		return t.plot.DataCanvas(canvas).Min.X - canvas.Min.X + heightOf(len(t.yLabelLines()))
	}
	widest := vg.Length(0)
	for _, t := range slices.Concat(p.rows...) {
		widest = max(widest, indent(t))
	}
	top := writeLines(canvas, p.heading, headingStyle(), vg.Point{X: canvas.Min.X + margin, Y: canvas.Max.Y - margin}) + margin
	for _, row := range p.rows {
		for i, t := range row {
			t.draw(canvas, vg.Point{X: canvas.Min.X + vg.Length(i)*t.width + margin, Y: top - margin}, widest-indent(t))
		}
		top -= rowHeight(row)
	}
	p.legend.draw(canvas, vg.Point{X: canvas.Min.X + margin, Y: top + margin/2})
	writeLines(canvas, p.footnote, smallStyle(), vg.Point{X: canvas.Min.X + margin, Y: top - heightOf(p.legend.rows())})
}

func heightOf(lines int) vg.Length { return lineHeight * vg.Length(lines) }

// writeLines begins at the top of the first, and returns the height of the foot of the last.
func writeLines(canvas draw.Canvas, lines []string, style draw.TextStyle, at vg.Point) vg.Length {
	for _, line := range lines {
		canvas.FillText(style, vg.Point{X: at.X, Y: at.Y - lineHeight/2}, line)
		at.Y -= lineHeight
	}
	return at.Y
}

func fill(c draw.Canvas, ink color.Color, r vg.Rectangle) {
	c.FillPolygon(ink, []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}})
}
