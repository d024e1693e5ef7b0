package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// timeValue is a time that some kinds of access count in whole slots, and others take as it is. One
// field holds its whole slots, and another holds the rest.
type timeValue[T int | int64] struct {
	whole    countValue[T]
	fraction field[float64]
	// mayBeBelowOneSlot allows any time above zero, even if the least whole number is 1.
	mayBeBelowOneSlot bool
}

func (v timeValue[T]) set(p *Point, name, text string) error {
	slots, err := input.Real(name, text)
	whole, fraction := math.Modf(slots)
	if err != nil || fraction == 0 {
		*v.fraction(p) = 0
		return v.whole.set(p, name, text)
	}
	*v.whole.field(p) = T(whole)
	*v.fraction(p) = fraction
	if !v.inRange(p) {
		return input.OutOfRange(name, slots)
	}
	return nil
}

func (v timeValue[T]) slots(p *Point) float64 { return float64(*v.whole.field(p)) + *v.fraction(p) }

func (v timeValue[T]) get(p *Point) string {
	if v.fraction.isZero(p) {
		return v.whole.get(p)
	}
	return strconv.FormatFloat(v.slots(p), 'f', -1, 64)
}

func (v timeValue[T]) inRange(p *Point) bool {
	if v.fraction.isZero(p) {
		return v.whole.inRange(p)
	}
	least := float64(v.whole.least)
	if v.mayBeBelowOneSlot {
		least = 0
	}
	isFraction := *v.fraction(p) > 0 && *v.fraction(p) < 1
	return isFraction && v.slots(p) >= least && v.slots(p) <= float64(v.whole.most)
}

func (v timeValue[T]) isZero(p *Point) bool { return v.whole.isZero(p) && v.fraction.isZero(p) }

func (v timeValue[T]) copy(to, from *Point) {
	v.whole.copy(to, from)
	v.fraction.copy(to, from)
}

// IsExactWith reports whether the parameter is a number of [Slots] that need not be whole under some access.
func (p Param) IsExactWith(access Access) bool { return slices.Contains(p.exactWith, access) }

// HasFraction reports whether the parameter is a number of [Slots] in the table, and is not whole in a point.
func (p Param) HasFraction(in Point) bool {
	if p.exactWith == nil {
		return false
	}
	slots, err := strconv.ParseFloat(p.value.get(&in), 64)
	return err == nil && slots != math.Trunc(slots)
}

// RoundForAccess rounds the parameter to the nearest whole slot, if the point's access counts it in
// whole slots. It never rounds a time away, but leaves such a time for Validate to refuse.
func (p Param) RoundForAccess(in *Point) error {
	if !p.HasFraction(*in) || p.IsExactWith(in.access()) {
		return nil
	}
	slots, err := input.Real(p.Name, p.value.get(in))
	if err != nil || math.Round(slots) == 0 {
		return err
	}
	return p.Set(in, strconv.FormatFloat(math.Round(slots), 'f', 0, 64))
}

func (p *Param) refusalOfFraction(in *Point) *input.Error {
	return &input.Error{
		Field:  p.Name,
		Value:  p.value.get(in),
		Reason: fmt.Sprintf("not a whole number of slots, as %v access needs", in.access()),
	}
}
