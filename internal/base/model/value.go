package model

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// value ties a parameter to its field of a Point.
type value interface {
	set(p *Point, name, text string) error
	get(p *Point) string
	inRange(p *Point) bool
	isZero(p *Point) bool
	copy(to, from *Point)
}

type field[T comparable] func(*Point) *T

func (f field[T]) copy(to, from *Point) { *f(to) = *f(from) }

func (f field[T]) isZero(p *Point) bool { return *f(p) == *new(T) }

// absent is what a zero stands for in a parameter that may be left out, and has no default.
const absent = "-"

// whole is a count. The one spelling of a value that has a zero is that zero, so that equal
// points compare equal.
type whole[T int | int64] struct {
	field[T]
	least, most T      // a most of input.Infinite allows inf
	zero        string // what a zero in the field stands for, if not itself
	offset      T      // what the field holds beyond the value
}

func (w whole[T]) set(p *Point, name, text string) (err error) {
	var count T
	switch infinite := input.IsInfinite(text); {
	case w.zero == "inf" && infinite, w.zero == "none" && isNone(text):
	case w.most == input.Infinite && infinite:
		count = w.most
	default:
		count, err = input.Count(name, text, w.least, min(w.most, input.Infinite-1))
		if count += w.offset; strconv.FormatInt(int64(count), 10) == w.zero {
			count = 0
		}
	}
	*w.field(p) = count
	return err
}

func (w whole[T]) get(p *Point) string {
	if w.zero != "" && w.isZero(p) {
		return strings.TrimPrefix(w.zero, absent)
	}
	return input.FormatLimit(int(*w.field(p) - w.offset))
}

func (w whole[T]) inRange(p *Point) bool {
	return w.zero != "" && w.isZero(p) || w.least+w.offset <= *w.field(p) && *w.field(p)-w.offset <= w.most
}

// The ends of a range that leaves out 0 or 1.
const (
	aboveZero = math.SmallestNonzeroFloat64
	belowOne  = 1 - 0x1p-53
)

// continuous is whole for a real number.
type continuous struct {
	field[float64]
	least, most float64
	zero        string
}

func (c continuous) set(p *Point, name, text string) error {
	if c.zero == "none" && isNone(text) {
		*c.field(p) = 0
		return nil
	}
	number, err := input.Real(name, text)
	if err == nil && (number < c.least || number > c.most) {
		err = input.OutOfRange(name, number)
	}
	if *c.field(p) = number; show.Exact(number) == c.zero {
		*c.field(p) = 0
	}
	return err
}

func (c continuous) get(p *Point) string {
	if c.zero != "" && c.isZero(p) {
		return strings.TrimPrefix(c.zero, absent)
	}
	return show.Exact(*c.field(p))
}

func (c continuous) inRange(p *Point) bool {
	return c.zero != "" && c.isZero(p) || c.least <= *c.field(p) && *c.field(p) <= c.most
}

func isNone(text string) bool { return strings.EqualFold(strings.TrimSpace(text), "none") }

// optional is a number for which zero is a value like any other, so a field says whether there is one.
type optional struct {
	on     field[bool]
	number continuous
}

func (o optional) set(p *Point, name, text string) error {
	if *o.on(p) = !isNone(text); isNone(text) {
		text = "0"
	}
	return o.number.set(p, name, text)
}

func (o optional) get(p *Point) string {
	if o.isZero(p) {
		return "none"
	}
	return o.number.get(p)
}

func (o optional) inRange(p *Point) bool {
	return o.number.inRange(p) && (*o.on(p) || o.number.isZero(p))
}

func (o optional) isZero(p *Point) bool { return o.on.isZero(p) && o.number.isZero(p) }

func (o optional) copy(to, from *Point) {
	o.on.copy(to, from)
	o.number.copy(to, from)
}

// named is a value with a spelling of its own, which is read in any letter case.
type named[T comparable] struct {
	field[T]
	parse func(word string) (value T, whyNot string)
	spell func(T) string
	valid func(T) bool // nil if every value is
}

func (n named[T]) set(p *Point, name, text string) error {
	var whyNot string
	if *n.field(p), whyNot = n.parse(strings.ToLower(strings.TrimSpace(text))); whyNot != "" || !n.inRange(p) {
		return input.Refuse(name, text, whyNot)
	}
	return nil
}

func (n named[T]) get(p *Point) string { return n.spell(*n.field(p)) }

func (n named[T]) inRange(p *Point) bool { return n.valid == nil || n.valid(*n.field(p)) }

func parseStart(word string) (start Start, whyNot string) {
	if count, ok := strings.CutPrefix(word, "backlog:"); ok {
		packets, err := input.Count("start", count, 1, MaxPackets)
		return Start{Backlog: packets}, input.Reason(err)
	}
	if word != "empty" && word != "saturated" {
		return start, "not a known start"
	}
	return Start{Saturated: word == "saturated"}, ""
}

func parseShape(word string) (shape Shape, whyNot string) {
	if word == "uniform" {
		return shape, ""
	}
	pair, isBeta := strings.CutPrefix(word, "beta:")
	shapes := strings.Split(pair, ",")
	if !isBeta || len(shapes) != 2 {
		return shape, "not a known shape"
	}
	a, errA := input.Real("shape", shapes[0])
	b, errB := input.Real("shape", shapes[1])
	switch {
	case errA != nil, errB != nil:
		return shape, "A and B must be numbers"
	case a == 0 && b == 0:
		return shape, "out of range"
	case a == 1 && b == 1:
		return shape, "" // one spelling of uniform
	}
	return Shape{a, b}, ""
}

// choice is one of some names. The first is the default, and is held as none.
func choice(at field[string], what string, names []string) named[string] {
	return named[string]{
		field: at,
		spell: func(word string) string { return cmp.Or(word, names[0]) },
		valid: func(word string) bool { return word == "" || slices.Contains(names, word) },
		parse: func(word string) (string, string) {
			if !slices.Contains(names, word) {
				return "", "not a known kind of " + what
			}
			return strings.TrimPrefix(word, names[0]), ""
		},
	}
}

// toggle is a choice of two names, of which the first is the default.
func toggle(at field[bool], what, off, on string) named[bool] {
	spelling := map[bool]string{false: off, true: on}
	return named[bool]{field: at, spell: func(value bool) string { return spelling[value] }, parse: func(word string) (bool, string) {
		if word != on && word != off {
			return false, "not a known kind of " + what
		}
		return word == on, ""
	}}
}
