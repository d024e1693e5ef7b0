package chart

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// columnWidth is the usual width of a panel, which is that of a column of a paper.
	columnWidth = 3.5 * vg.Inch
	// A figure whose width is given has no column narrower than leastColumnWidth, unless it has only one.
	leastColumnWidth = 3 * vg.Inch
	// A figure whose width is not given has one column for up to mostStackedPanels panels, and two for more.
	mostStackedPanels = 3

	margin     = vg.Length(4)
	lineHeight = vg.Length(10) // of any line of text
)

// page is a figure that has been laid out, and can be drawn on any canvas. From the top down it has a heading,
// rows of panels, a legend and a footnote.
type page struct {
	heading       []string
	rows          [][]tile
	legend        legend // legend is empty unless all the panels share it.
	footnote      []string
	width, height vg.Length
	dpi           int // dpi is the resolution of a PNG, in pixels per inch.
}

// chooseColumns returns the figure's width, and how many panels stand side by side. A given width of 0 leaves the
// width to the figure.
func (f Figure) chooseColumns(givenWidth vg.Length) (width vg.Length, columns int) {
	switch {
	case givenWidth > 0:
		// Use as few rows as the width allows, and then as few columns as fill those rows.
		mostColumns := max(1, int(givenWidth/leastColumnWidth))
		rows := divideRoundingUp(len(f), mostColumns)
		return givenWidth, divideRoundingUp(len(f), rows)
	case len(f) > mostStackedPanels:
		return 2 * columnWidth, 2
	}
	return columnWidth, 1
}

func divideRoundingUp(dividend, divisor int) int { return (dividend + divisor - 1) / divisor }

// arrange lays the figure out on a page. A width or a height of 0 is left to the figure.
func (f Figure) arrange(givenWidth, givenHeight vg.Length) page {
	width, columns := f.chooseColumns(givenWidth)
	textWidth := width - 2*margin
	panels, heading, footnote := f.splitOffPageText()
	laidOut := page{
		heading:  wrap(heading, headingStyle(), textWidth),
		footnote: wrap(footnote, smallStyle(), textWidth),
		width:    width,
		dpi:      fullDPI,
	}

	tiles := panels.tiles(width / vg.Length(columns))
	if len(panels) > 1 && panels.canShareLegend() {
		laidOut.legend = newLegend(panels.allSeries(), textWidth)
		for i := range tiles {
			tiles[i].legend = nil
		}
	}

	laidOut.rows = slices.Collect(slices.Chunk(tiles, columns))
	laidOut.height = heightOfLines(len(laidOut.heading)+laidOut.legend.rows()+len(laidOut.footnote)) + margin
	for _, row := range laidOut.rows {
		alignTops(row)
		laidOut.height += rowHeight(row)
	}
	if givenHeight > 0 {
		laidOut.setHeight(givenHeight)
	}
	return laidOut
}

// splitOffPageText returns the text that runs across the whole page, and a copy of the panels without it. That
// text is the first panel's heading, and the last panel's footnote if no other panel has one.
func (f Figure) splitOffPageText() (panels Figure, heading, footnote string) {
	panels = slices.Clone(f)
	heading = panels[0].Heading
	panels[0].Heading = ""

	last := len(panels) - 1
	othersHaveFootnotes := slices.ContainsFunc(panels[:last], func(panel Panel) bool { return panel.Footnote != "" })
	if !othersHaveFootnotes {
		footnote = panels[last].Footnote
		panels[last].Footnote = ""
	}
	return panels, heading, footnote
}

// tiles lays out each panel in the given width. If there are several panels, their titles are lettered.
func (f Figure) tiles(width vg.Length) []tile {
	tiles := make([]tile, len(f))
	for i, panel := range f {
		if len(f) > 1 {
			panel.Title = fmt.Sprintf("(%c) %s", 'a'+i, panel.Title)
		}
		tiles[i] = newTile(panel, width)
	}
	return tiles
}

func (f Figure) allSeries() []Series {
	var all []Series
	for _, panel := range f {
		all = append(all, panel.Series...)
	}
	return all
}

// setHeight changes the height of the page. Text keeps its size, so the rows of plots share the change equally.
func (p *page) setHeight(height vg.Length) {
	changePerRow := (height - p.height) / vg.Length(len(p.rows))
	for _, row := range p.rows {
		for i := range row {
			row[i].plotHeight += changePerRow
		}
	}
	p.height = height
}

// missingHeight returns how much taller the page must be for every plot to have at least the given height.
func (p page) missingHeight(plotHeight vg.Length) vg.Length {
	var missing vg.Length
	for _, tile := range slices.Concat(p.rows...) {
		missing = max(missing, vg.Length(len(p.rows))*(plotHeight-tile.plotHeight))
	}
	return missing
}

// alignTops adds blank lines to the shorter titles of a row, so that the row's plots are level.
func alignTops(row []tile) {
	mostLines := 0
	for _, tile := range row {
		mostLines = max(mostLines, tile.titleLines())
	}
	for i, tile := range row {
		blankLines := make([]string, mostLines-tile.titleLines())
		row[i].title = slices.Concat(tile.title, blankLines)
	}
}

func rowHeight(row []tile) vg.Length {
	var height vg.Length
	for _, tile := range row {
		height = max(height, tile.height())
	}
	return height
}

func (p page) draw(canvas draw.Canvas) {
	fillRectangle(canvas, color.White, canvas.Rectangle)

	// Tiles with narrower labels are indented, so that the vertical axes of a column line up.
	var widestLabels vg.Length
	for _, tile := range slices.Concat(p.rows...) {
		widestLabels = max(widestLabels, tile.yLabelsWidth(canvas))
	}

	left := canvas.Min.X + margin
	top := writeLines(canvas, p.heading, headingStyle(), vg.Point{X: left, Y: canvas.Max.Y - margin}) + margin
	for _, row := range p.rows {
		for column, tile := range row {
			topLeft := vg.Point{X: canvas.Min.X + vg.Length(column)*tile.width + margin, Y: top - margin}
			tile.draw(canvas, topLeft, widestLabels-tile.yLabelsWidth(canvas))
		}
		top -= rowHeight(row)
	}
	p.legend.draw(canvas, vg.Point{X: left, Y: top + margin/2})
	writeLines(canvas, p.footnote, smallStyle(), vg.Point{X: left, Y: top - heightOfLines(p.legend.rows())})
}

func heightOfLines(count int) vg.Length { return lineHeight * vg.Length(count) }

// writeLines writes lines of text downwards from the position top, and returns the Y below the last line.
func writeLines(canvas draw.Canvas, lines []string, style draw.TextStyle, top vg.Point) (bottom vg.Length) {
	y := top.Y
	for _, line := range lines {
		canvas.FillText(style, vg.Point{X: top.X, Y: y - lineHeight/2}, line)
		y -= lineHeight
	}
	return y
}
