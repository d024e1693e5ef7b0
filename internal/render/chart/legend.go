package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	sampleWidth = vg.Length(14) // the width of the sample that shows how a series looks
	sampleGap   = vg.Length(3)  // between a sample and its text
	entryGap    = vg.Length(9)  // between entries in a row
)

// swatchPen draws the edge of a sample of Cells, without which the palest colours would be lost in the page.
var swatchPen = draw.LineStyle{Color: color.Gray{Y: 0x90}, Width: 0.25}

// legendEntry explains either the series that share one text, or a caveat.
type legendEntry struct {
	text   string
	sample Series // sample gives the style and the colour that are shown beside the text.
	caveat Caveat // caveat is empty unless the entry explains one.

	// newLegend sets the remaining fields.
	lines []string  // lines is the text, wrapped.
	row   int       // row is the legend's row in which the entry starts, counted from 0.
	left  vg.Length // left is the entry's distance from the legend's left edge.
}

// legend is a list of entries that have been laid out in rows.
type legend []legendEntry

// legendEntries returns the entries for some series: measurements, then theory, then the caveats that occur.
// Spans have no entries, because their names are written on them.
func legendEntries(all []Series) []legendEntry {
	var measurements, theory []Series
	for _, series := range all {
		if series.legendText() == "" || series.Style == Span {
			continue
		}
		if series.isMeasured() {
			measurements = append(measurements, series)
		} else {
			theory = append(theory, series)
		}
	}

	var entries []legendEntry
	for _, series := range slices.Concat(measurements, theory) {
		text := series.legendText()
		i := slices.IndexFunc(entries, func(entry legendEntry) bool { return entry.text == text })
		switch {
		case i < 0:
			entries = append(entries, legendEntry{text: text, sample: series})
		case entries[i].sample.Color != series.Color:
			// An entry that stands for several colours is grey.
			entries[i].sample.Color = Neutral
		}
	}

	greyMarker := Series{Style: Markers, Color: Neutral}
	for _, caveat := range caveats {
		if showsCaveat(all, caveat) {
			entries = append(entries, legendEntry{text: string(caveat), sample: greyMarker, caveat: caveat})
		}
	}
	return entries
}

// showsCaveat reports whether any point of the series bears the sign of a caveat. Every hollow marker bears the
// sign of Doubtful, whatever its own caveat is.
func showsCaveat(all []Series, caveat Caveat) bool {
	for _, series := range all {
		for _, point := range series.Points {
			if point.Caveat == caveat || caveat == Doubtful && point.isHollow() {
				return true
			}
		}
	}
	return false
}

// newLegend lays out the entries for some series from left to right, in rows of the given width. An entry whose
// text needs several lines has its rows to itself.
func newLegend(all []Series, width vg.Length) legend {
	var placed legend
	var row int
	var left vg.Length
	for _, entry := range legendEntries(all) {
		entry.lines = wrap(entry.text, smallStyle(), width-sampleWidth-sampleGap)
		entryWidth := width
		if len(entry.lines) == 1 {
			entryWidth = sampleWidth + sampleGap + smallStyle().Width(entry.lines[0])
		}
		if left > 0 && left+entryWidth > width {
			row = placed.rows()
			left = 0
		}
		entry.row = row
		entry.left = left
		placed = append(placed, entry)
		left = left + entryWidth + entryGap
	}
	return placed
}

// rows returns the height of the legend, in lines of text.
func (l legend) rows() int {
	if len(l) == 0 {
		return 0
	}
	last := l[len(l)-1]
	return last.row + max(1, len(last.lines))
}

func (l legend) draw(canvas draw.Canvas, topLeft vg.Point) {
	for _, entry := range l {
		left := topLeft.X + entry.left
		middle := topLeft.Y - lineHeight*(vg.Length(entry.row)+0.5)
		entry.drawSample(canvas, left, middle)
		textAt := vg.Point{X: left + sampleWidth + sampleGap, Y: middle + lineHeight/2}
		writeLines(canvas, entry.lines, smallStyle(), textAt)
	}
}

// drawSample shows how the entry's series looks. The sample starts at left, and is centred on the height middle.
func (e legendEntry) drawSample(canvas draw.Canvas, left, middle vg.Length) {
	const regionHalfHeight, cellHalfHeight = 3, 3.5
	series := e.sample
	right := left + sampleWidth
	switch series.Style {
	case Region:
		swatch := rectangle(left, middle-regionHalfHeight, right, middle+regionHalfHeight)
		fillRectangle(canvas, series.shadingColor(), swatch)
	case Cells:
		swatch := rectangle(left, middle-cellHalfHeight, right, middle+cellHalfHeight)
		series.fillCell(canvas, swatch)
		canvas.SetLineStyle(swatchPen)
		canvas.Stroke(swatch.Path())
	case Markers:
		if series.Joined {
			canvas.StrokeLine2(series.solidPen(joinWidth), left, middle, right, middle)
		}
		series.drawMarker(canvas, vg.Point{X: left + sampleWidth/2, Y: middle}, Point{Caveat: e.caveat})
	default:
		canvas.StrokeLine2(series.curvePen(), left, middle, right, middle)
	}
}

// canShareLegend reports whether one legend can serve all of the figure's panels. The panels must be about the
// same thing, which is taken to be so if their legends start with the same text, and the merged legend must not
// be ambiguous.
func (f Figure) canShareLegend() bool {
	var merged []legendEntry
	for _, panel := range f {
		entries := legendEntries(panel.Series)
		merged = append(merged, entries...)
		if len(entries) == 0 || entries[0].text != merged[0].text {
			return false
		}
	}
	return !isAmbiguous(merged)
}

// isAmbiguous reports whether the entries give one text two looks, or one look two texts. Grey guides may share
// a look. Cells are never ambiguous, because their look is their Fill, and nor are caveats.
func isAmbiguous(entries []legendEntry) bool {
	type look struct {
		style Style
		color int
	}
	textOf := map[look]string{}
	lookOf := map[string]look{}
	for _, entry := range entries {
		if entry.caveat != "" {
			continue
		}
		current := look{style: entry.sample.Style, color: entry.sample.Color}
		earlierLook, textWasSeen := lookOf[entry.text]
		earlierText, lookWasSeen := textOf[current]
		textHasTwoLooks := textWasSeen && earlierLook != current
		lookHasTwoTexts := lookWasSeen && earlierText != entry.text && current.color != Neutral
		if current.style != Cells && (textHasTwoLooks || lookHasTwoTexts) {
			return true
		}
		textOf[current] = entry.text
		lookOf[entry.text] = current
	}
	return false
}
