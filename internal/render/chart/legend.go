package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	sampleWidth = vg.Length(14)
	entryGap    = vg.Length(9)
)

type entry struct {
	text   string
	lines  []string // the text, wrapped
	sample Series
	caveat Caveat
	row    int
	left   vg.Length
}

// legend is some rows of entries.
type legend []entry

// entriesOf lists measurements before theory. A key that several colours share is grey.
func entriesOf(all []Series) (entries []entry) {
	for _, measured := range []bool{true, false} {
		for _, s := range all {
			text := s.legendText()
			switch at := slices.IndexFunc(entries, func(e entry) bool { return e.text == text }); {
			case text == "", s.Style == Span, measured != (s.Style == Markers):
			case at < 0:
				entries = append(entries, entry{text: text, sample: s})
			case entries[at].sample.Color != s.Color:
				entries[at].sample.Color = Neutral
			}
		}
	}
	for _, caveat := range caveats {
		if slices.ContainsFunc(all, func(s Series) bool {
			return slices.ContainsFunc(s.Points, func(p Point) bool { return p.Caveat == caveat || caveat == Doubtful && p.hollow() })
		}) {
			entries = append(entries, entry{text: string(caveat), sample: Series{Style: Markers, Color: Neutral}, caveat: caveat})
		}
	}
	return entries
}

func newLegend(all []Series, width vg.Length) legend {
	entries, row, left := entriesOf(all), 0, vg.Length(0)
	for i, e := range entries {
		lines, size := wrap(e.text, smallStyle(), width-sampleWidth-3), width
		if len(lines) == 1 {
			size = sampleWidth + 3 + smallStyle().Width(lines[0])
		}
		if left > 0 && left+size > width {
			row, left = legend(entries[:i]).rows(), 0
		}
		entries[i].lines, entries[i].row, entries[i].left, left = lines, row, left, left+size+entryGap
	}
	return entries
}

func (l legend) rows() int {
	if len(l) == 0 {
		return 0
	}
	return l[len(l)-1].row + max(1, len(l[len(l)-1].lines))
}

// draw begins at a top left corner.
func (l legend) draw(c draw.Canvas, at vg.Point) {
	for _, e := range l {
		s, left, middle := e.sample, at.X+e.left, at.Y-lineHeight*(vg.Length(e.row)+0.5)
		switch s.Style {
		case Region:
			fill(c, s.wash(), vg.Rectangle{Min: vg.Point{X: left, Y: middle - 3}, Max: vg.Point{X: left + sampleWidth, Y: middle + 3}})
		case Cells:
			// Without an edge, the palest would be lost in the page.
			swatch := vg.Rectangle{Min: vg.Point{X: left, Y: middle - 3.5}, Max: vg.Point{X: left + sampleWidth, Y: middle + 3.5}}
			s.fillCell(c, swatch)
			c.SetLineStyle(draw.LineStyle{Color: color.Gray{Y: 0x90}, Width: 0.25})
			c.Stroke(swatch.Path())
		case Markers:
			if s.Joined {
				c.StrokeLine2(s.joiningPen(), left, middle, left+sampleWidth, middle)
			}
			s.drawMarker(c, vg.Point{X: left + sampleWidth/2, Y: middle}, Point{Caveat: e.caveat})
		default:
			c.StrokeLine2(s.pen(), left, middle, left+sampleWidth, middle)
		}
		writeLines(c, e.lines, smallStyle(), vg.Point{X: left + sampleWidth + 3, Y: middle + lineHeight/2})
	}
}
