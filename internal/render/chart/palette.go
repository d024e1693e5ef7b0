package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Values of Series.Color that have names.
const (
	Neutral = -1 // Neutral is the grey of guide lines, which is not in the palette.
	Black   = 6  // Black is the index of black in the palette.
	Indigo  = 9  // Indigo is the index of a blue that is dark enough to show on any cell of a map.
)

// MostColors is the number of colours in the palette.
const MostColors = len(palette)

// palette holds the colours of series. It begins with seven of Okabe and Ito's, which readers with any common
// colour blindness can tell apart, and goes on with Tol's. Each colour also has its own shape of marker.
var palette = [...]color.NRGBA{
	opaque(0x00, 0x72, 0xb2), // blue
	opaque(0xd5, 0x5e, 0x00), // vermilion
	opaque(0x00, 0x9e, 0x73), // bluish green
	opaque(0xcc, 0x79, 0xa7), // reddish purple
	opaque(0xe6, 0x9f, 0x00), // orange
	opaque(0x56, 0xb4, 0xe9), // sky blue
	opaque(0x00, 0x00, 0x00), // black
	opaque(0x88, 0x22, 0x55), // wine
	opaque(0x99, 0x99, 0x33), // olive
	opaque(0x33, 0x22, 0x88), // indigo
	opaque(0xee, 0x33, 0x77), // magenta
	opaque(0x22, 0x55, 0x22), // dark green
	opaque(0xaa, 0x44, 0x99), // purple
	opaque(0x66, 0x33, 0x33), // dark red
}

var neutralGrey = opaque(0x55, 0x55, 0x55)

// styleDashes holds each style's dash pattern: the lengths of its strokes and gaps, in turn.
var styleDashes = map[Style][]vg.Length{
	Dashed: {3.5, 2},
	Dotted: {0.9, 1.5},
	Level:  {6, 1.5, 1, 1.5},
}

// The widths of the lines of a series.
const (
	curveWidth = vg.Length(0.9)
	barWidth   = vg.Length(0.6)  // for error bars, and the cross over a marker
	joinWidth  = vg.Length(0.35) // for lines between markers, which must not be taken for a formula's curve
)

func opaque(red, green, blue uint8) color.NRGBA {
	return color.NRGBA{R: red, G: green, B: blue, A: 0xff}
}

// lineColor returns the colour of the series' lines and markers.
func (s Series) lineColor() color.NRGBA {
	if s.Color == Neutral {
		return neutralGrey
	}
	return palette[s.Color]
}

// shadingColor returns the series' colour mixed with white. The result is opaque, so that two shaded areas never
// blend into a colour that is not in the legend.
func (s Series) shadingColor() color.NRGBA {
	dilution := uint8(4)
	if s.darkerShading {
		dilution = 2
	}
	lighten := func(channel uint8) uint8 { return 0xff - (0xff-channel)/dilution }
	full := s.lineColor()
	return opaque(lighten(full.R), lighten(full.G), lighten(full.B))
}

// solidPen returns an unbroken line of the given width in the series' colour.
func (s Series) solidPen(width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: s.lineColor(), Width: width}
}

// curvePen returns the style of the series' own line.
func (s Series) curvePen() draw.LineStyle {
	pen := s.solidPen(curveWidth)
	pen.Dashes = s.dashes
	if pen.Dashes == nil {
		pen.Dashes = styleDashes[s.Style]
	}
	return pen
}
