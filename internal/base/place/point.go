package place

import "math"

// Point is a place on a plane, in metres.
type Point struct{ X, Y float64 }

// Distance returns the metres between two points.
func (p Point) Distance(other Point) float64 { return math.Sqrt(p.squaredDistance(other)) }

func (p Point) squaredDistance(other Point) float64 {
	dx := p.X - other.X
	dy := p.Y - other.Y
	return float64(dx*dx) + float64(dy*dy)
}

// MaxMetres is the farthest that a place may be from the middle of its network. Up to there, to treat the Earth as
// a plane changes no distance by much more than 1%.
const MaxMetres = 1e6
