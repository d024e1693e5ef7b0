package tune

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// mostVariables bounds the ranges of a request. The neighbours of a setting grow as the square of their number.
	mostVariables = 4
	// A range is stretched to at least leastLength, so that a narrow one has coarse steps too.
	leastLength = 4
	// A range that has negative values is linear, and has linearLength.
	linearLength = 8
	// A range of real numbers from zero is logarithmic over its top doublingsAboveZero, and about linear below.
	doublingsAboveZero = 10
	// A value is spelt with fewestDigits, and with up to mostDigits in a range that is very narrow.
	fewestDigits, mostDigits = 3, 12
)

// variable is a quantity with the range over which it is searched. The search moves between positions from 0 to the
// variable's length. In a wide range, a step of 1 doubles the value, as it doubles a wait of the backoff.
type variable struct {
	quantity
	typed     typedRange
	low, high float64 // in the model's units
}

// readVariables reads the ranges of a request.
func readVariables(request Request) ([]variable, error) {
	var variables []variable
	for _, text := range request.Ranges {
		if len(variables) == mostVariables {
			return nil, refuseVary(text, "is one range too many", fmt.Sprint("up to ", mostVariables))
		}
		v, err := readVariable(text, request)
		if err != nil {
			return nil, err
		}
		for _, earlier := range variables {
			if earlier.name == v.name && (earlier.class == v.class || earlier.class == "" || v.class == "") {
				return nil, refuseVary(text, v.name+" has a range already", "one range for each name")
			}
		}
		if v.name == "window" && request.ChooseWindow {
			return nil, refuseVary(text, "the window is auto too", "one or the other")
		}
		variables = append(variables, v)
	}
	return variables, nil
}

var trailingUnit = regexp.MustCompile(`(\pL+|%)$`)

func readVariable(text string, request Request) (variable, error) {
	typed, err := parseRange(text)
	if err != nil {
		return variable{}, err
	}
	v := variable{typed: typed}
	if v.quantity, err = quantityOf(typed, request); err != nil {
		return v, err
	}
	if v.low, err = v.readEnd(typed.low, request.point()); err != nil {
		return v, err
	}
	if v.high, err = v.readEnd(typed.high, request.point()); err != nil {
		return v, err
	}
	// In 1..16s the low end would be one slot, where one second may have been meant.
	if unit := unitOf(
		typed.high,
	); v.low != 0 && unit != "" && unitOf(typed.low) == "" &&
		!strings.EqualFold(unit, "dB") {
		return v, refuseVary(text, "only one end has a unit", "a unit at each, such as "+typed.low+unit+".."+typed.high)
	}
	if v.low >= v.high {
		return v, refuseVary(text, "the range is empty, or has one value", "a LOW below the HIGH")
	}
	return v, nil
}

// unitOf returns the unit that a value is typed with, such as "ms" or "%". It may be empty.
func unitOf(text string) string { return trailingUnit.FindString(text) }

// timeUnits are for a range whose ends have different units of time, from the longest to the shortest.
var timeUnits = []string{"h", "min", "s", "ms", "us"}

// unitFor returns the unit in which to spell a value, and the size of that unit in the model's units. It is the unit
// of the range, unless that has two units of time.
func (v variable) unitFor(value float64) (unit string, size float64) {
	units := []string{unitOf(v.typed.high)}
	if input.HasUnit(v.typed.low) && input.HasUnit(v.typed.high) && !strings.EqualFold(unitOf(v.typed.low), units[0]) {
		units = timeUnits
	}
	for _, unit = range units {
		size, _ = v.read("1" + unit) // An end has been read with such a unit.
		if size <= value {
			break
		}
	}
	return unit, size
}

// readEnd reads one end of the range, and refuses a value that no network could have.
func (v variable) readEnd(text string, point model.Point) (float64, error) {
	value, err := v.read(text)
	if err != nil {
		return 0, err
	}
	if v.isWhole && value != math.Round(value) && !input.HasUnit(text) {
		return 0, refuseVary(v.typed.String(), text+" is not a whole number", "whole ends, as "+v.name+" is whole")
	}
	value = v.rounded(value)
	_, err = v.set(point, value)
	return value, err
}

func (v variable) rounded(value float64) float64 {
	if v.isWhole {
		return math.Round(value)
	}
	return value
}

// offset is added to a value before its logarithm is taken, so that a range may begin at zero.
func (v variable) offset() float64 {
	switch {
	case v.low > 0:
		return 0
	case v.isWhole:
		return 1
	}
	return v.high / (1 << doublingsAboveZero)
}

// doublingsTo returns how many times the low end must be doubled to reach a value, in a range with no negative values.
func (v variable) doublingsTo(value float64) float64 {
	return math.Log2(value+v.offset()) - math.Log2(v.low+v.offset())
}

// length returns the position of the high end.
func (v variable) length() float64 {
	if v.low < 0 {
		return linearLength
	}
	return max(leastLength, v.doublingsTo(v.high))
}

func (v variable) positionOf(value float64) float64 {
	if v.low < 0 {
		return v.length() * (value - v.low) / (v.high - v.low)
	}
	return v.length() * (v.doublingsTo(value) / v.doublingsTo(v.high))
}

// exactValueAt is the inverse of positionOf.
func (v variable) exactValueAt(position float64) float64 {
	share := position / v.length()
	if v.low < 0 {
		return v.low + share*(v.high-v.low)
	}
	return math.Exp2(math.Log2(v.low+v.offset())+share*v.doublingsTo(v.high)) - v.offset()
}

// valueAt returns the value that is tried at a position, and its spelling in the unit of the range. The value is the
// one that the spelling is read as, so that a user who types it gets the very network that was tried.
func (v variable) valueAt(position float64) (value float64, spelling string) {
	exact := v.rounded(v.exactValueAt(position))
	switch {
	case position <= 0 || exact <= v.low:
		return v.low, v.typed.low
	case position >= v.length() || exact >= v.high:
		return v.high, v.typed.high
	}
	unit, unitSize := v.unitFor(exact)
	for digits := fewestDigits; digits <= mostDigits; digits++ {
		spelling = strconv.FormatFloat(show.Round(exact/unitSize, digits), 'f', -1, 64) + unit
		value, _ = v.read(spelling)
		value = v.rounded(value)
		isInRange := value >= v.low && value <= v.high
		if isInRange && math.Abs(v.positionOf(value)-v.positionOf(exact)) <= finestStep/2 {
			break
		}
	}
	return value, spelling
}

// moved returns the position of the value that lies a step from a position. A whole number moves by at least one.
func (v variable) moved(position, step float64) float64 {
	from, _ := v.valueAt(position)
	to, _ := v.valueAt(position + step)
	if v.isWhole && to == from && step != 0 {
		to = max(v.low, min(v.high, from+math.Copysign(1, step)))
	}
	return v.positionOf(to)
}

// label returns the variable's name, with its class if the range named one.
func (v variable) label(tunedClass string) string {
	if v.class == "" || v.class == model.ClassKey(tunedClass) {
		return v.name
	}
	return v.class + "." + v.name
}

// End names an end of a range.
type End string

// The ends. The empty End stands for a value inside its range.
const (
	LowEnd  End = "low"
	HighEnd End = "high"
)

// endAt returns the end of the range that a position lies on, if any, and a value just beyond that end.
func (v variable) endAt(position float64) (end End, beyond float64) {
	const realShare = 1e-3
	value, _ := v.valueAt(position)
	margin := 1.0
	if !v.isWhole {
		margin = realShare * cmp.Or(math.Abs(value), v.high-v.low)
	}
	switch value {
	case v.low:
		return LowEnd, value - margin
	case v.high:
		return HighEnd, value + margin
	}
	return "", value
}
