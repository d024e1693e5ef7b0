package tune

import "math"

// axis is one coordinate of a setting along which the search may move.
type axis struct {
	of func(*setting) *float64
	// moved returns the coordinate that lies a step from another, within the axis.
	moved   func(from, step float64) float64
	isRange bool
}

// axes returns the coordinates that are open: the growth, the window, and then each range.
func (s space) axes() []axis {
	inDoublings := func(from, step float64) float64 { return max(0, min(mostDoublings, from+step)) }
	var open []axis
	if s.freeQ {
		open = append(open, axis{of: func(at *setting) *float64 { return &at.growth }, moved: inDoublings})
	}
	if s.freeWindow {
		open = append(open, axis{of: func(at *setting) *float64 { return &at.window }, moved: inDoublings})
	}
	for i, v := range s.variables {
		open = append(
			open,
			axis{of: func(at *setting) *float64 { return &at.varied[i] }, moved: v.moved, isRange: true},
		)
	}
	return open
}

// step returns a setting after a step along the axis.
func (a axis) step(from setting, step float64) setting {
	*a.of(&from) = a.moved(*a.of(&from), step)
	return from
}

// between returns how far one setting lies from another along the axis.
func (a axis) between(from, to setting) float64 { return *a.of(&to) - *a.of(&from) }

// neighbours returns the settings that differ by a step along one axis, and then those that differ along two.
// The growth and the window are only traded for each other, which keeps the wait of the last phase as it is.
// How a range goes with another axis is not known, so such a pair moves along both diagonals.
func (s space) neighbours(from setting, step float64) []setting {
	axes := s.axes()
	var near []setting
	for _, a := range axes {
		near = append(near, a.step(from, -step), a.step(from, step))
	}
	for i, a := range axes {
		for _, b := range axes[i+1:] {
			up, down := a.step(from, step), a.step(from, -step)
			near = append(near, b.step(up, -step), b.step(down, step))
			if b.isRange {
				near = append(near, b.step(up, step), b.step(down, -step))
			}
		}
	}
	return near
}

// towards returns the setting at a share of the way from one setting to another. A negative share leads away.
func (s space) towards(from, to setting, share float64) setting {
	reached := from
	for _, a := range s.axes() {
		reached = a.step(reached, share*a.between(from, to))
	}
	return reached
}

// distance returns the most by which two settings differ along any axis.
func (s space) distance(from, to setting) float64 {
	most := 0.0
	for _, a := range s.axes() {
		most = max(most, math.Abs(a.between(from, to)))
	}
	return most
}

// midway returns the setting between two neighbours of a setting, if they lie next to each other. They then share
// a step along one axis, and differ along just one other, without lying on opposite sides of the setting.
func (s space) midway(from, a, b setting) (setting, bool) {
	sharesAStep, differences := false, 0
	for _, along := range s.axes() {
		toA, toB := along.between(from, a), along.between(from, b)
		switch {
		case toA*toB < 0:
			return setting{}, false
		case toA != toB:
			differences++
		case toA != 0:
			sharesAStep = true
		}
	}
	if !sharesAStep || differences != 1 {
		return setting{}, false
	}
	middle := s.towards(a, b, 0.5)
	return middle, middle != a && middle != b
}
