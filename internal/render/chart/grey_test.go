package chart

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func TestMarkersDifferInShapeWhateverTheirCaveat(t *testing.T) {
	for _, caveat := range append([]Caveat{""}, caveats...) {
		looks := map[string]bool{}
		for color := range MostColors {
			var canvas recorder.Canvas
			Series{Name: "a", Color: color}.drawMarker(draw.NewCanvas(&canvas, 20, 20), vg.Point{X: 10, Y: 10}, Point{Caveat: caveat})
			look := ""
			for _, action := range canvas.Actions {
				if filled, is := action.(*recorder.Fill); is {
					look += fmt.Sprint(filled.Path)
				}
			}
			looks[look] = true
		}
		assert.Len(t, looks, MostColors, caveat)
	}
}

func TestNoTwoLinesDifferInColourAlone(t *testing.T) {
	var own, shared Panel
	for color := range 5 {
		line := []Point{At(0, float64(color)), At(1, float64(color)), At(2, float64(color))}
		own.Series = append(own.Series, Series{Name: fmt.Sprint("line ", color), Color: color, Points: line})
		shared.Series = append(shared.Series,
			Series{Key: fmt.Sprint("case ", color), Style: Markers, Color: color, Points: []Point{line[0], line[2]}}, Series{Key: "formula", Color: color, Points: line})
	}
	dashes := map[string]bool{}
	for _, s := range (Figure{own}).apartInGrey()[0].Series {
		dashes[fmt.Sprint(s.pen().Dashes)] = true
	}
	assert.Len(t, dashes, 5)

	picture := written(t, Figure{shared}, SVG)
	for color := range 5 {
		assert.Contains(t, picture, fmt.Sprintf(">(%d) case %d<", color+1, color))
		assert.Regexp(t, fmt.Sprintf(`font-size:5.5px[^>]*>%d<`, color+1), picture)
	}
}

func TestAJoinKeepsToOneStateAndStopsAtAGap(t *testing.T) {
	series := Series{Joined: true, Points: []Point{
		{X: 1, Y: 3}, {X: 2, Y: 3, Caveat: Survivors}, {X: 2, Y: 1, Caveat: Growing}, {X: 3, Y: 1, Caveat: Growing}, {X: 5, Y: 1, AfterGap: true},
	}}
	assert.Equal(t, [][2]Point{{series.Points[0], series.Points[1]}, {series.Points[2], series.Points[3]}}, series.joins())
}
