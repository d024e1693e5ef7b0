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

// value ties a parameter to its field of a Point, and converts between that field and text.
//
// A parameter's default is held as a zero in the field, and in no other way. So a point that spells
// a default out compares equal to one that leaves it out.
type value interface {
	// set reads a text into the field. The name of the parameter is for a refusal.
	set(p *Point, name, text string) error
	// get returns the one spelling of the field's value.
	get(p *Point) string
	inRange(p *Point) bool
	isZero(p *Point) bool
	copy(to, from *Point)
}

// field finds one field of a Point.
type field[T comparable] func(*Point) *T

func (f field[T]) copy(to, from *Point) { *f(to) = *f(from) }

func (f field[T]) isZero(p *Point) bool {
	var zero T
	return *f(p) == zero
}

// leftOut is what a zero means in a parameter that has no default. It is spelt as the empty text.
const leftOut = "-"

// auto is what a zero means in a parameter whose value the network chooses for itself.
const auto = "auto"

func spellZero(zeroMeans string) string {
	if zeroMeans == leftOut {
		return ""
	}
	return zeroMeans
}

func isNone(text string) bool { return strings.EqualFold(strings.TrimSpace(text), "none") }

// countValue is a whole number.
type countValue[T int | int64] struct {
	field[T]
	least, most T      // a most of input.Infinite allows the text "inf"
	zeroMeans   string // the text that a zero in the field stands for; empty if zero is just zero
	offset      T      // is added to the number in the field, as a retry limit is held as attempts
}

func (v countValue[T]) set(p *Point, name, text string) error {
	held, err := v.parse(name, text)
	*v.field(p) = held
	return err
}

// parse returns what the field holds for a text.
func (v countValue[T]) parse(name, text string) (T, error) {
	isInfinite := input.IsInfinite(text)
	switch {
	case v.zeroMeans == "inf" && isInfinite, v.zeroMeans == "none" && isNone(text):
		return 0, nil
	case v.zeroMeans == auto && strings.EqualFold(strings.TrimSpace(text), auto):
		return 0, nil
	case v.most == input.Infinite && isInfinite:
		return v.most, nil
	}
	count, err := input.Count(name, text, v.least, min(v.most, input.Infinite-1))
	held := count + v.offset
	if strconv.FormatInt(int64(held), 10) == v.zeroMeans {
		return 0, err
	}
	return held, err
}

func (v countValue[T]) get(p *Point) string {
	if v.zeroMeans != "" && v.isZero(p) {
		return spellZero(v.zeroMeans)
	}
	return input.FormatLimit(int(*v.field(p) - v.offset))
}

func (v countValue[T]) inRange(p *Point) bool {
	if v.zeroMeans != "" && v.isZero(p) {
		return true
	}
	held := *v.field(p)
	return held >= v.least+v.offset && held-v.offset <= v.most
}

// The ends of a range of real numbers that leaves out 0 or 1.
const (
	aboveZero = math.SmallestNonzeroFloat64
	belowOne  = 1 - 0x1p-53
)

// realValue is a real number.
type realValue struct {
	field[float64]
	least, most float64
	zeroMeans   string // the text that a zero in the field stands for; empty if zero is just zero
}

func (v realValue) set(p *Point, name, text string) error {
	if v.zeroMeans == "none" && isNone(text) {
		*v.field(p) = 0
		return nil
	}
	number, err := input.Real(name, text)
	if err == nil && (number < v.least || number > v.most) {
		err = input.OutOfRange(name, number)
	}
	if show.Exact(number) == v.zeroMeans {
		number = 0
	}
	*v.field(p) = number
	return err
}

func (v realValue) get(p *Point) string {
	if v.zeroMeans != "" && v.isZero(p) {
		return spellZero(v.zeroMeans)
	}
	return show.Exact(*v.field(p))
}

func (v realValue) inRange(p *Point) bool {
	if v.zeroMeans != "" && v.isZero(p) {
		return true
	}
	return *v.field(p) >= v.least && *v.field(p) <= v.most
}

// optionalValue is a real number or "none". Zero is a number like any other, so a second field says
// whether there is a number.
type optionalValue struct {
	isSet  field[bool]
	number realValue
}

func (v optionalValue) set(p *Point, name, text string) error {
	*v.isSet(p) = !isNone(text)
	if isNone(text) {
		text = "0"
	}
	return v.number.set(p, name, text)
}

func (v optionalValue) get(p *Point) string {
	if v.isZero(p) {
		return "none"
	}
	return v.number.get(p)
}

func (v optionalValue) inRange(p *Point) bool {
	return v.number.inRange(p) && (*v.isSet(p) || v.number.isZero(p))
}

func (v optionalValue) isZero(p *Point) bool { return v.isSet.isZero(p) && v.number.isZero(p) }

func (v optionalValue) copy(to, from *Point) {
	v.isSet.copy(to, from)
	v.number.copy(to, from)
}

// wordValue is a value with a spelling of its own, which is read in any letter case.
type wordValue[T comparable] struct {
	field[T]
	parse   func(word string) (value T, whyNot string)
	spell   func(T) string
	isValid func(T) bool // nil if every value is valid
}

func (v wordValue[T]) set(p *Point, name, text string) error {
	parsed, whyNot := v.parse(strings.ToLower(strings.TrimSpace(text)))
	*v.field(p) = parsed
	if whyNot != "" || !v.inRange(p) {
		return input.Refuse(name, text, whyNot)
	}
	return nil
}

func (v wordValue[T]) get(p *Point) string { return v.spell(*v.field(p)) }

func (v wordValue[T]) inRange(p *Point) bool { return v.isValid == nil || v.isValid(*v.field(p)) }

// oneOfNames returns a value that is one of some names. The first name is the default, and is held
// as the empty string. The subject, such as "traffic", is for a refusal.
func oneOfNames(at field[string], subject string, names []string) wordValue[string] {
	return wordValue[string]{
		field: at,
		parse: func(word string) (string, string) {
			switch {
			case word == names[0]:
				return "", ""
			case slices.Contains(names, word):
				return word, ""
			}
			return "", "not a known kind of " + subject
		},
		spell:   func(word string) string { return cmp.Or(word, names[0]) },
		isValid: func(word string) bool { return word == "" || slices.Contains(names, word) },
	}
}

// oneOfTwoNames is oneOfNames for a field that is false by default.
func oneOfTwoNames(at field[bool], subject, whenFalse, whenTrue string) wordValue[bool] {
	return wordValue[bool]{
		field: at,
		parse: func(word string) (bool, string) {
			if word != whenTrue && word != whenFalse {
				return false, "not a known kind of " + subject
			}
			return word == whenTrue, ""
		},
		spell: func(isTrue bool) string {
			if isTrue {
				return whenTrue
			}
			return whenFalse
		},
	}
}
