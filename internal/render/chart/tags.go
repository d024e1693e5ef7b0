package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/base/show"
)

// tags writes their numbers on a panel's lines.
type tags []Series

// Plot implements plot.Plotter. Each number goes where it is furthest from all else.
func (t tags) Plot(c draw.Canvas, p *plot.Plot) {
	const radius = 2.9
	place, inside := placeOn(c, p), draw.Crop(c, radius, -radius, radius, -radius)
	var taken []vg.Point
	for i, s := range t {
		if s.tag == "" {
			continue
		}
		others := t.around(i, place)
		best, most := vg.Point{}, 0.0
		for _, at := range s.placed(place) {
			// A hidden measurement is a greater loss than a hidden piece of another line.
			room := min(others.lines.distance(at)+radius, others.markers.distance(at), spots(taken).distance(at)-radius)
			if inside.Contains(at) && room > most {
				best, most = at, room
			}
		}
		if most > radius {
			c.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: radius, Shape: draw.CircleGlyph{}}, best)
			c.FillText(tagStyle(s.ink()), best.Add(vg.Point{Y: -0.5}), s.tag)
			taken = append(taken, best)
		}
	}
}

type spots []vg.Point

func (s spots) distance(from vg.Point) float64 {
	least := math.MaxFloat64
	for _, at := range s {
		gap := at.Sub(from)
		least = min(least, float64(gap.Dot(gap)))
	}
	return math.Sqrt(least)
}

type surroundings struct{ lines, markers spots }

func (t tags) around(own int, place placer) (s surroundings) {
	for i, other := range t {
		switch {
		case other.Style == Markers:
			s.markers = append(s.markers, other.placed(place)...)
		case other.isLine() && i != own:
			s.lines = append(s.lines, other.placed(place)...)
		}
	}
	return s
}

func (s Series) placed(place placer) (all spots) {
	for _, p := range s.Points {
		if show.Finite(p.X + p.Y) {
			all = append(all, place(p.X, p.Y))
		}
	}
	return all
}
