package place

import (
	"fmt"
	"math"
	"slices"
)

// This file finds the places of a file that are far beyond the radio range of all the others, as a slipped decimal
// point leaves one. Distance from the middle would not do, since a file may have several towns.

const (
	// A place is apart from others if it is this far from them, and this many times their reach.
	leastMetresApart  = 50e3
	leastReachesApart = 10
	// fewestOthers are needed for each place that is said to be apart. With fewer, the file is simply sparse.
	fewestOthers = 3
)

// lonePlace is a place with no other near it.
type lonePlace struct {
	row, line int
	metres    float64 // to the nearest other place
}

// findLone returns the lone places, given the line of each row. It returns none if they are too many to be mistakes.
func (r *rows) findLone(lines []int32) (lone []lonePlace) {
	if 2*r.reach <= leastMetresApart {
		return nil
	}
	gap := min(max(leastMetresApart, leastReachesApart*r.reachOfAllButOne()), widestGap)
	firsts, alone := r.sortIntoCubes(gap / 2) // The diagonal of such a cube is under the gap.
	for _, row := range alone {
		at := r.inSpace(r.given[row])
		isNear := func(other int) bool { return other != row && at.distance(r.inSpace(r.given[other])) <= gap }
		if slices.ContainsFunc(firsts, isNear) {
			continue
		}
		if metres := r.nearestTo(at, row); metres > gap {
			lone = append(lone, lonePlace{row: row, line: int(lines[row]), metres: metres})
		}
	}
	if len(r.given)-len(lone) < fewestOthers*len(lone) {
		return nil
	}
	return lone
}

// reachOfAllButOne returns how far the places reach from the middle, without the farthest.
func (r *rows) reachOfAllButOne() float64 {
	var farthest, next float64
	for _, p := range r.given {
		metres := r.inSpace(p).distance(r.middle)
		next = max(next, min(farthest, metres))
		farthest = max(farthest, metres)
	}
	return next
}

// sortIntoCubes cuts space into cubes. It returns the first row in each, and those of them that have no company there.
func (r *rows) sortIntoCubes(side float64) (firsts, alone []int) {
	cubeOf := func(row int) vector {
		v := r.inSpace(r.given[row])
		return vector{math.Floor(v.x / side), math.Floor(v.y / side), math.Floor(v.z / side)}
	}
	counts := map[vector]int{}
	for row := range r.given {
		cube := cubeOf(row)
		counts[cube]++
		if counts[cube] == 1 {
			firsts = append(firsts, row)
		}
	}
	return firsts, slices.DeleteFunc(slices.Clone(firsts), func(row int) bool { return counts[cubeOf(row)] > 1 })
}

// nearestTo returns the metres from a place in space to the nearest of the rows, apart from one.
func (r *rows) nearestTo(at vector, exceptRow int) float64 {
	metres := math.Inf(1)
	for row, p := range r.given {
		if row != exceptRow {
			metres = min(metres, at.distance(r.inSpace(p)))
		}
	}
	return metres
}

// CheckLoneDevices refuses a file of devices in which one is far from all the others, unless one of the given gateways
// is near it. The gateways may be empty. A lone gateway is no mistake, as it may serve a town by itself.
func (s Set) CheckLoneDevices(gateways Set) error {
	const noRow = -1
	if !s.HasRows() {
		return nil
	}
	for _, lone := range s.rows.lone {
		at := s.rows.inSpace(s.rows.given[lone.row])
		if gateways.HasRows() && gateways.rows.nearestTo(at, noRow) <= leastMetresApart {
			continue
		}
		return atLine(lone.line, fmt.Errorf("the place is %.0f km from the nearest other, far beyond radio range; "+
			"look for a slipped digit or decimal point, or else give --gateways with one near it", lone.metres/1000))
	}
	return nil
}
