package chart

import (
	"cmp"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	dashesOf = map[Style][]vg.Length{Dashed: {3.5, 2}, Dotted: {0.9, 1.5}, Level: {6, 1.5, 1, 1.5}}
	// spareDashes are for lines that their style would leave alike but for their colour.
	spareDashes = [][]vg.Length{{7, 2}, {4, 1.2, 0.9, 1.2}, {2, 1}, {3.5, 1, 0.9, 1, 0.9, 1}, {1.2, 3}, {7, 1.2, 2.5, 1.2}}
)

func (s Series) legendText() string { return cmp.Or(s.Key, s.Name) }

func (s Series) isLine() bool {
	return s.Style == Solid || s.Style == Dashed || s.Style == Dotted || s.Style == Banded
}

// apartInGrey returns a copy in which no two lines differ in colour alone. A line with an
// entry of its own in the legend gets its own dashes. Lines of several colours that share one
// entry are numbered, as are the markers that they belong to. Every other region is shaded deeper.
func (f Figure) apartInGrey() Figure {
	f = slices.Clone(f)
	dashes, spares := map[string][]vg.Length{}, 0
	for i := range f {
		all := slices.Clone(f[i].Series)
		f[i].Series = all
		regions := 0
		for j, s := range all {
			if s.Style == Region {
				all[j].deeper, regions = regions%2 == 1, regions+1
			}
			if !s.isLine() || s.legendText() == "" {
				continue
			}
			if _, chosen := dashes[s.legendText()]; !chosen {
				dashes[s.legendText()] = dashesOf[s.Style]
				if slices.ContainsFunc(all[:j], func(other Series) bool {
					return other.isLine() && other.legendText() != "" && slices.Equal(other.pen().Dashes, s.pen().Dashes)
				}) {
					dashes[s.legendText()], spares = spareDashes[spares%len(spareDashes)], spares+1
				}
			}
			all[j].dashes = dashes[s.legendText()]
		}
	}
	f.numberLines()
	return f
}

func (f Figure) numberLines() {
	numbered := false
	for _, panel := range f {
		measured := slices.DeleteFunc(slices.Clone(panel.Series), func(s Series) bool { return s.Style != Markers })
		for i, s := range panel.Series {
			belongs := slices.ContainsFunc(measured, func(m Series) bool { return m.Color == s.Color && m.Key != "" })
			if s.isLine() && s.Key != "" && belongs && len(measured) > 1 {
				panel.Series[i].tag, numbered = strconv.Itoa(s.Color+1), true
			}
		}
	}
	for _, panel := range f {
		for i, s := range panel.Series {
			if numbered && s.Style == Markers && s.Key != "" {
				panel.Series[i].Key = "(" + strconv.Itoa(s.Color+1) + ") " + s.Key
			}
		}
	}
}

func tagStyle(ink color.Color) text.Style {
	style := styleOf(5.5)
	style.Color, style.XAlign = ink, draw.XCenter
	return style
}
