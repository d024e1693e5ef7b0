package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// shape lists the corners of a marker. They are relative to its centre, in units of its radius.
type shape []vg.Point

// circle is the shape that has no corners.
var circle shape

// shapes holds a marker for each colour of the palette, so that series can be told apart in grey.
var shapes = [MostColors]shape{
	circle,
	box(0.88, 0.88),       // square
	polygon(3, 1.35, 0),   // triangle that points up
	polygon(4, 1.3, 0),    // diamond
	polygon(3, 1.35, 180), // triangle that points down
	star(5, 1.55, 0.7, 0),
	{{X: -1, Y: -1.1}, {X: 1, Y: -1.1}, {X: 0.2}, {X: 1, Y: 1.1}, {X: -1, Y: 1.1}, {X: -0.2}}, // hourglass

	polygon(3, 1.35, 90),  // triangle that points right
	polygon(3, 1.35, 270), // triangle that points left
	box(1.4, 0.55),        // horizontal bar

	{{X: -1.1, Y: -1}, {Y: -0.2}, {X: 1.1, Y: -1}, {X: 1.1, Y: 1}, {Y: 0.2}, {X: -1.1, Y: 1}}, // bow tie
	star(4, 1.6, 0.6, 0),
	box(0.55, 1.4), // vertical bar
	star(3, 1.6, 0.45, 0),
}

// star returns a star whose first tip is turned clockwise from the top by the given degrees.
func star(tips int, tipRadius, innerRadius, degrees float64) shape {
	corners := make(shape, 2*tips)
	for i := range corners {
		radius := tipRadius
		if i%2 == 1 {
			radius = innerRadius
		}
		sin, cos := math.Sincos(math.Pi * (float64(i)/float64(tips) + degrees/180))
		corners[i] = vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(vg.Length(radius))
	}
	return corners
}

// polygon returns a regular polygon, as a star whose inner corners lie midway along the sides.
func polygon(corners int, radius, degrees float64) shape {
	return star(corners, radius, radius*math.Cos(math.Pi/float64(corners)), degrees)
}

func box(halfWidth, halfHeight vg.Length) shape {
	return shape{
		{X: -halfWidth, Y: -halfHeight},
		{X: halfWidth, Y: -halfHeight},
		{X: halfWidth, Y: halfHeight},
		{X: -halfWidth, Y: halfHeight},
	}
}

// path returns the closed outline of the shape.
func (s shape) path(centre vg.Point, radius vg.Length) vg.Path {
	var path vg.Path
	if len(s) == 0 {
		path.Move(vg.Point{X: centre.X + radius, Y: centre.Y})
		path.Arc(centre, radius, 0, 2*math.Pi)
	} else {
		path.Move(centre.Add(s[0].Scale(radius)))
		for _, corner := range s[1:] {
			path.Line(centre.Add(corner.Scale(radius)))
		}
	}
	path.Close()
	return path
}
