package place

import "math"

// vector is a place in space, in metres. For degrees its origin is the centre of the Earth.
type vector struct{ x, y, z float64 }

func (v vector) minus(w vector) vector { return vector{v.x - w.x, v.y - w.y, v.z - w.z} }

func (v vector) dot(w vector) float64 { return float64(v.x*w.x) + float64(v.y*w.y) + float64(v.z*w.z) }

func (v vector) distance(w vector) float64 {
	between := v.minus(w)
	return math.Sqrt(between.dot(between))
}

// The ellipsoid of WGS 84, to which satellite positions refer.
const (
	equatorialRadius    = 6378137.0
	squaredEccentricity = 0.00669437999014
)

// onGlobe returns the place at sea level that has a longitude X and a latitude Y.
func onGlobe(degrees Point) vector {
	sinLongitude, cosLongitude := sinCos(degrees.X)
	sinLatitude, cosLatitude := sinCos(degrees.Y)
	normalRadius := equatorialRadius / math.Sqrt(1-float64(squaredEccentricity*sinLatitude*sinLatitude))
	return vector{
		x: float64(normalRadius * cosLatitude * cosLongitude),
		y: float64(normalRadius * cosLatitude * sinLongitude),
		z: float64(normalRadius * (1 - squaredEccentricity) * sinLatitude),
	}
}

// sinCos returns the sine and the cosine of an angle from −180° to 180°. It stands for math.Sincos, whose last bits
// differ between processors. It sums the Taylor series of half the angle, and then doubles the angle.
func sinCos(degrees float64) (sin, cos float64) {
	const lastTerm = 11
	half := degrees * (math.Pi / 360)
	square := half * half
	sin, cos = 1, 1
	for k := float64(2 * lastTerm); k > 0; k -= 2 {
		sin = 1 - float64(sin*square*(1/(k*(k+1))))
		cos = 1 - float64(cos*square*(1/(k*(k-1))))
	}
	sin *= half
	return float64(2 * sin * cos), 1 - float64(2*sin*sin)
}

// plane touches the Earth at its origin. Places are dropped straight onto it, so the date line and the poles are
// places like any other.
type plane struct{ origin, east, north vector }

// planeAt returns the plane that touches the Earth at a place on or near its surface.
func planeAt(origin vector) plane {
	fromAxis := math.Sqrt(float64(origin.x*origin.x) + float64(origin.y*origin.y))
	east := vector{y: 1} // At a pole, any direction will do.
	if fromAxis > 0 {
		east = vector{x: -origin.y / fromAxis, y: origin.x / fromAxis}
	}
	// The vertical of an ellipsoid is steeper than the line from its centre.
	rise := origin.z / (1 - squaredEccentricity)
	length := math.Sqrt(float64(fromAxis*fromAxis) + float64(rise*rise))
	north := vector{x: -rise / length * east.y, y: rise / length * east.x, z: fromAxis / length}
	return plane{origin: origin, east: east, north: north}
}

func (p plane) project(degrees Point) Point {
	offset := onGlobe(degrees).minus(p.origin)
	return Point{X: offset.dot(p.east), Y: offset.dot(p.north)}
}

// degreesOf undoes [plane.project], to within about 10 cm. The rounding hides the bits that differ between processors.
func (p plane) degreesOf(at Point) Point {
	e, n := p.east, p.north
	up := vector{e.y*n.z - e.z*n.y, e.z*n.x - e.x*n.z, e.x*n.y - e.y*n.x}
	onPlane := p.origin.moved(e, at.X).moved(n, at.Y)

	// Stretched along its axis, the Earth is a sphere. The place is where the vertical leaves that sphere.
	stretched := func(v vector) vector { return vector{v.x, v.y, v.z / math.Sqrt(1-squaredEccentricity)} }
	from, along := stretched(onPlane), stretched(up)
	a, b, c := along.dot(along), from.dot(along), from.dot(from)-equatorialRadius*equatorialRadius
	v := onPlane.moved(up, (math.Sqrt(b*b-a*c)-b)/a)

	inDegrees := func(radians float64) float64 { return math.Round(radians*(180/math.Pi)*1e6)/1e6 + 0 }
	return Point{
		X: inDegrees(math.Atan2(v.y, v.x)),
		Y: inDegrees(math.Atan2(v.z, (1-squaredEccentricity)*math.Hypot(v.x, v.y))),
	}
}

func (v vector) moved(direction vector, metres float64) vector {
	return vector{v.x + metres*direction.x, v.y + metres*direction.y, v.z + metres*direction.z}
}
