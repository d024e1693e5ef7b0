package place

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// This file refuses coordinates that cannot be right, and names their likely cause.

// wholeSet stands for the index of a row, in a refusal that is about all of them.
const wholeSet = -1

// The ranges of degrees.
const (
	mostLatitude  = 90
	mostLongitude = 180
)

// finish checks the coordinates, and works out what follows from the rows. A refusal comes with the index of its row.
func (r *rows) finish() (row int, err error) {
	for i := range r.given {
		// Adding zero turns −0 into 0, so that the two have one digest.
		r.given[i].X += 0
		r.given[i].Y += 0
		r.highestSF = max(r.highestSF, r.sf(i))
		r.withSF += min(1, r.sf(i))
		if r.inDegrees {
			if err := checkDegrees(r.given[i]); err != nil {
				return i, err
			}
		}
	}
	if r.withSF == 0 {
		r.factors = nil
	}
	if !r.inDegrees && looksLikeDegrees(r.given) {
		return wholeSet, errors.New("x and y look like degrees, since as metres all the places would be within " +
			"a step of each other; give them in a file with the columns lat and lon")
	}
	r.findMiddle()
	return r.checkStrays()
}

func isOnGlobe(p Point) bool { return math.Abs(p.X) <= mostLongitude && math.Abs(p.Y) <= mostLatitude }

func swapped(p Point) Point { return Point{X: p.Y, Y: p.X} }

func checkDegrees(p Point) error {
	const fullTurn = 360
	switch {
	case p == Point{}:
		return errors.New("lat and lon are both 0, which is in the ocean, and usually stands for a missing position; " +
			"give the real one, or remove the row")
	case isOnGlobe(p):
		return nil
	case isOnGlobe(swapped(p)):
		return fmt.Errorf("lat is %s, and no latitude is beyond ±90, so lat and lon seem to be swapped", exact(p.Y))
	case math.Abs(p.Y) <= mostLatitude && 0 < p.X && p.X <= fullTurn:
		return fmt.Errorf("lon is %s, which is past the date line at 180; subtract 360 from it", exact(p.X))
	}
	return fmt.Errorf("lat %s and lon %s are beyond ±90 and ±180; if they are metres, call the columns y and x",
		exact(p.Y), exact(p.X))
}

// looksLikeDegrees reports whether some coordinates in metres make sense only as degrees. They are then all in the
// range of degrees, and so close together that no radio network would be built for them. A single place gives no
// such evidence, unless it is stated to less than a millimetre.
func looksLikeDegrees(points []Point) bool {
	const mostSpan = 2
	var first Point
	hasTwoPlaces := false
	for _, p := range points {
		if first == (Point{}) {
			first = p // A missing position may stand among degrees as 0,0, so that is passed over.
		}
		if p == (Point{}) {
			continue
		}
		isNear := max(math.Abs(p.X-first.X), math.Abs(p.Y-first.Y)) <= mostSpan
		if !isNear || !isOnGlobe(p) && !isOnGlobe(swapped(p)) {
			return false
		}
		hasTwoPlaces = hasTwoPlaces || p != first
	}
	isInMillimetres := func(metres float64) bool { return math.Abs(math.Remainder(metres, 1e-3)) < 1e-9 }
	isWhole := func(p Point) bool { return p.X == math.Trunc(p.X) && p.Y == math.Trunc(p.Y) }
	if hasTwoPlaces {
		return slices.ContainsFunc(points, func(p Point) bool { return !isWhole(p) })
	}
	return !isInMillimetres(first.X) || !isInMillimetres(first.Y)
}

// inSpace returns the place in space of some coordinates of the rows' kind.
func (r *rows) inSpace(p Point) vector {
	if r.inDegrees {
		return onGlobe(p)
	}
	return vector{x: p.X, y: p.Y}
}

// findMiddle takes as the middle the median of each coordinate in space, which a few wrong rows cannot move.
func (r *rows) findMiddle() {
	const mostLookedAt = 1001
	var xs, ys, zs []float64
	for _, i := range evenIndices(len(r.given), mostLookedAt) {
		v := r.inSpace(r.given[i])
		xs = append(xs, v.x)
		ys = append(ys, v.y)
		zs = append(zs, v.z)
	}
	median := func(values []float64) float64 {
		slices.Sort(values)
		return values[(len(values)-1)/2]
	}
	r.middle = vector{x: median(xs), y: median(ys), z: median(zs)}
}

// checkStrays refuses a place that cannot belong with the others, and finds how far the places reach from the middle.
func (r *rows) checkStrays() (row int, err error) {
	// In metres, 0,0 is a missing position if it is apart from the others.
	zeroRow := slices.Index(r.given, Point{})
	others := 0
	for i, p := range r.given {
		if p == (Point{}) {
			continue
		}
		others++
		metres := r.inSpace(p).distance(r.middle)
		if metres > MaxMetres {
			return r.explainStray(i, metres)
		}
		r.reach = max(r.reach, metres)
	}
	if zeroRow < 0 {
		return 0, nil
	}
	metres := r.middle.distance(vector{})
	isApart := others >= fewestOthers && metres > max(leastMetresApart, leastReachesApart*r.reach)
	if isApart || metres > MaxMetres {
		return r.explainStray(zeroRow, metres)
	}
	r.reach = max(r.reach, metres)
	return 0, nil
}

// explainStray refuses the place in a row, which is some metres from the middle, or else the row that is to blame.
func (r *rows) explainStray(row int, metres float64) (int, error) {
	p := r.given[row]
	if r.middle == (vector{}) {
		row = max(0, slices.Index(r.given, Point{})) // Half of the positions or more are missing.
		p = r.given[row]
	}
	isNearAs := func(other Point) bool {
		return (!r.inDegrees || isOnGlobe(other)) && r.inSpace(other).distance(r.middle) <= MaxMetres/2
	}
	cause := "a network may reach 1,000 km from its middle"
	switch {
	case p == Point{}:
		cause = "0,0 usually stands for a missing position; give the real one, or remove the row"
	case isNearAs(swapped(p)):
		cause = "its two coordinates seem to be swapped"
	case isNearAs(Point{X: -p.X, Y: p.Y}), isNearAs(Point{X: p.X, Y: -p.Y}):
		cause = "one of its coordinates seems to have the wrong sign"
	}
	return row, fmt.Errorf("the place is %.0f km from the others: %s", metres/1000, cause)
}

// Metres that a set may lie beyond another, before the two cannot be one network. The longest LoRa links over the
// ground are about 200 km.
const widestGap = 200e3

// CheckBeside refuses a set that cannot be part of one network with another. The words say what each holds, in the
// plural. A set whose rows are not known is never refused.
func (s Set) CheckBeside(other Set, these, those string) error {
	if !s.HasRows() || !other.HasRows() {
		return nil
	}
	if s.InDegrees() != other.InDegrees() {
		return fmt.Errorf("the %s are in %s and the %s in %s, so they cannot be put on one map; give both alike",
			these, s.unit(), those, other.unit())
	}
	isNearAt := func(middle vector) bool {
		return middle.distance(other.rows.middle)-s.rows.reach-other.rows.reach <= widestGap
	}
	if isNearAt(s.rows.middle) {
		return nil
	}
	cause := "their coordinates must have the same origin"
	if turned := swapped(s.rows.given[0]); (!s.InDegrees() || isOnGlobe(turned)) && isNearAt(s.rows.inSpace(turned)) {
		cause = "the two columns of coordinates seem to be swapped in one of the files"
	} else if s.InDegrees() {
		cause = "no gateway could hear a device; check the signs of lat and lon"
	}
	return fmt.Errorf("the %s are %.0f km from the %s: %s",
		these, s.rows.middle.distance(other.rows.middle)/1000, those, cause)
}

// CheckBesideDisc refuses a set in metres that is far from a disc about 0,0. Beside degrees, a disc has no such origin.
func (s Set) CheckBesideDisc(radius float64, these string) error {
	if !s.HasRows() || s.InDegrees() {
		return nil
	}
	if metres := s.rows.middle.distance(vector{}); metres-s.rows.reach-radius > widestGap {
		return fmt.Errorf("the %s are %.0f km from 0,0, which is the centre of the disc of devices", these, metres/1000)
	}
	return nil
}

func (s Set) unit() string {
	if s.InDegrees() {
		return "degrees"
	}
	return "metres"
}
