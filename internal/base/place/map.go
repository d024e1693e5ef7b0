package place

import "github.com/alohabench/alohabench/internal/base/cache"

// Map puts the sets of one network on a plane. The zero Map suits sets in metres, which stay as they are.
type Map struct{ plane plane }

// MapAround returns the map for a network that has a set. If the set is in degrees, the map's origin is the
// mean of its places, with x to the east and y to the north.
func MapAround(s Set) Map {
	const mostLookedAt = 4096
	if !s.InDegrees() {
		return Map{}
	}
	return maps.Get(s.digest, func() Map {
		var sum vector
		indices := evenIndices(s.count, mostLookedAt)
		for _, i := range indices {
			v := onGlobe(s.rows.given[i])
			sum = vector{sum.x + v.x, sum.y + v.y, sum.z + v.z}
		}
		count := float64(len(indices))
		return Map{plane: planeAt(vector{sum.x / count, sum.y / count, sum.z / count})}
	})
}

// projection identifies the points of one set on one map.
type projection struct {
	digest string
	onto   Map
}

var (
	maps        cache.Of[string, Map]
	projections cache.Of[projection, []Point]
)

// Points returns the places of a set in metres, or nil if its rows are not known. They must not be written to.
func (m Map) Points(s Set) []Point {
	switch {
	case !s.HasRows():
		return nil
	case !s.InDegrees():
		return s.rows.given
	}
	return projections.Get(projection{digest: s.digest, onto: m}, func() []Point {
		points := make([]Point, s.count)
		for i, degrees := range s.rows.given {
			points[i] = m.plane.project(degrees)
		}
		return points
	})
}

// IsOfGlobe reports whether the map is of places that were given in degrees.
func (m Map) IsOfGlobe() bool { return m != Map{} }

// Degrees returns the latitude and the longitude of a point, on a map that is of the globe.
func (m Map) Degrees(at Point) (latitude, longitude float64) {
	degrees := m.plane.degreesOf(at)
	return degrees.Y, degrees.X
}
