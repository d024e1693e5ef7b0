package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// axis holds the values of one parameter. Its count is known before they are.
type axis struct {
	param   model.Param
	count   int
	rank    rank
	line    int              // zero if the study does not give the parameter
	word    func(i int) word // nil if it then has no default
	span    Dimension        // if it is a range
	follows bool             // some value is a formula

	values   []value // nil if they are too many to keep, and are read as they are needed
	replaced map[int]*value
}

// mostKept bounds the values that are kept of one parameter, over all the cases.
const mostKept = 1 << 15

// blank is the one value of every parameter that has none.
var blank = make([]value, 1)

// at returns one of the values, which expand has found to be valid.
func (a *axis) at(i int, shared param.Request) *value {
	switch {
	case a.replaced[i] != nil:
		return a.replaced[i]
	case a.values != nil:
		return &a.values[i]
	}
	v, _, _ := a.read(a.word(i).text, shared)
	return &v
}

func (a *axis) replace(i int, v value) {
	if a.replaced == nil {
		a.replaced = map[int]*value{}
	}
	a.replaced[i] = &v
}

// value is a point that has only its own parameter set, or follows other parameters.
type value struct {
	in      model.Point
	follows *formula.Formula
}

func readAxis(p model.Param, e entry, shared param.Request) (a axis, line int, err error) {
	switch {
	case e.fields != nil && !p.IsNumber():
		return a, e.line, fmt.Errorf("%s is not a number, and so has no range; give it a value or a list", p.Name)
	case e.fields != nil:
		return readRange(p, e, shared.SlotSeconds)
	case e.line == 0 && shared.Preset.Fallback(p) == "":
		// Each point must be able to do without it.
		return axis{param: p, count: 1, values: blank}, 0, nil
	case e.line == 0:
		e.values = []word{{text: shared.Preset.Fallback(p)}}
	case len(e.values) == 0:
		return a, e.line, fmt.Errorf("%s is an empty list", p.Name)
	case p.Takes == model.Rule && e.isList && e.bare:
		return a, e.line, fmt.Errorf(`%s is a list of numbers, which could be one rule or several; write each rule as one string, such as "1,0.25"`, p.Name)
	}
	return axis{param: p, count: len(e.values), line: e.line, word: func(i int) word { return e.values[i] }}, 0, nil
}

var (
	rangeFields  = []string{"from", "to", "count", "scale"}
	followsNodes = regexp.MustCompile(`(?i)[*/(] *n(odes)?\b`)
	// scaled splits a formula such as 0.5/nodes after its first number.
	scaled = regexp.MustCompile(`(?i)^([\d_.]+(?:e[+-]?\d+)?)([*/].*\pL.*)$`)
)

// readEnds returns the ends of a range. If they are formulas that differ only in their
// first numbers, it returns those numbers and the rest.
func readEnds(p model.Param, e entry, slotSeconds float64) (ends [2]float64, rest string, line int, err error) {
	var rests [2]string
	for i, field := range rangeFields[:2] {
		end := e.fields[field]
		text, err := param.InSlots(p.Name, p.Takes, end.text, slotSeconds)
		if err == nil {
			err = p.Set(new(model.Point), text)
		}
		if parts := scaled.FindStringSubmatch(strings.Join(strings.Fields(end.text), "")); err != nil && parts != nil {
			text, rests[i], err = parts[1], strings.ToLower(parts[2]), nil
		}
		if err == nil {
			ends[i], err = input.Real(p.Name, text)
		}
		if err != nil {
			return ends, "", end.line, p.Explain(err)
		}
	}
	if rests[0] != rests[1] {
		return ends, "", e.line, fmt.Errorf(`the ends of the range of %s may differ only in their first number, as "0.2/nodes" and "2/nodes" do`, p.Name)
	}
	return ends, rests[0], 0, nil
}

func readRange(p model.Param, e entry, slotSeconds float64) (a axis, line int, err error) {
	for _, field := range rangeFields[:3] {
		if _, given := e.fields[field]; !given {
			return a, e.line, fmt.Errorf("the range of %s lacks %q; it needs from, to and count", p.Name, field)
		}
	}
	ends, rest, line, err := readEnds(p, e, slotSeconds)
	if err != nil {
		return a, line, err
	}
	from, to := ends[0], ends[1]
	count, err := input.Count("count", e.fields["count"].text, 1, MaxPoints)
	if err != nil {
		return a, e.fields["count"].line, err
	}
	if count == 1 && from != to {
		return a, e.line, fmt.Errorf("the range of %s has two ends, so its count must be 2 or more", p.Name)
	}

	span := Dimension{Param: p, IsRange: true, From: from, To: to, Rest: rest}
	switch scale := e.fields["scale"]; normalize(cmp.Or(scale.text, "linear")) {
	case "linear":
	case "log":
		if from <= 0 || to <= 0 {
			return a, scale.line, fmt.Errorf("a log range of %s needs both ends above 0", p.Name)
		}
		span.Log = true
	default:
		return a, scale.line, &input.Error{Field: "scale", Value: strconv.Quote(scale.text), Reason: "not a known scale", Allowed: `"linear" or "log"`}
	}
	return axis{param: p, count: count, line: e.line, span: span, word: func(i int) word {
		switch i {
		case 0:
			return e.fields["from"]
		case count - 1:
			return e.fields["to"]
		}
		text, _ := span.step(i, count-1)
		return word{text, e.line}
	}}, 0, nil
}

// expand checks every value, and keeps them unless they are more than some.
func (a *axis) expand(ctx context.Context, shared param.Request, keep int) (line int, err error) {
	seen := map[string]bool{}
	for i := 0; i < a.count && a.word != nil && ctx.Err() == nil; i++ {
		w := a.word(i)
		v, text, err := a.read(w.text, shared)
		if err != nil {
			return w.line, err
		}
		if seen[text] {
			return w.line, fmt.Errorf("%s has the value %s twice", a.param.Name, text)
		}
		if a.span.IsRange {
			clear(seen) // its values are in order
		}
		if seen[text], a.follows = true, a.follows || v.follows != nil; a.count <= keep {
			a.values = append(a.values, v)
		}
	}
	return 0, ctx.Err()
}

// read returns a value with its one spelling. Text that is not a plain value may be a formula.
func (a *axis) read(text string, shared param.Request) (value, string, error) {
	var point model.Point
	refusal := param.Read(a.param, &point, text, shared.SlotSeconds)
	if refusal == nil {
		return value{in: point}, a.param.Get(point), nil
	}
	f, err := parseFormula(text, shared)
	if a.line == fromFlag {
		if plain, ok := errors.AsType[*input.Error](refusal); ok && a.param.IsNumber() && (err == nil || followsNodes.MatchString(text)) {
			plain.Reason += "; only a study file takes formulas"
		}
		return value{}, "", refusal
	}
	_, notRate := input.Rate("", text, 1)
	switch meant := strings.ContainsAny(text, "*/^(") && strings.ContainsFunc(text, unicode.IsLetter) && a.param.Name != model.PerNode.Name && notRate != nil; {
	case !a.param.IsNumber():
	case err == nil:
		return value{follows: f}, f.Text, nil
	case meant && !errors.Is(err, errNoNames):
		refusal = fmt.Errorf("%s %.64q: %w", a.param.Name, text, err)
	}
	return value{}, "", refusal
}
