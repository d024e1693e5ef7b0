package study

import (
	"errors"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/param"
)

// maxFormulaBytes bounds the length of a formula, and so the size of the fractions in its exact arithmetic.
const maxFormulaBytes = 200

var (
	// errNoParameter marks text that names no parameter, and so is a plain value or a mistake in one.
	errNoParameter = errors.New("no parameter is named")
	errCondition   = errors.New("it is a condition, and not a number")
	// wordOperator matches the operators that need spaces around them.
	wordOperator = regexp.MustCompile(`\b(and|or|not)\b`)
)

// parseFormula reads a formula that gives one parameter from others, and from some names under [let]. Capitals and
// spaces do not matter.
func parseFormula(text string, shared param.Request, names []string) (*formula.Formula, error) {
	text = strings.ToLower(text)
	separator := ""
	if wordOperator.MatchString(text) {
		separator = " "
	}
	text = strings.Join(strings.Fields(text), separator)
	if len(text) > maxFormulaBytes {
		return nil, errNoParameter
	}
	// A formula that has a meaning without the names keeps it: 6/h*nodes stays a rate, even if a claim defines h.
	scope := paramScope(shared)
	parsed, err := parseNumber(scope, text)
	if err == nil || names == nil {
		return parsed, err
	}
	scope.Variables = slices.Sorted(maps.Keys(namesByLowerCase(names)))
	return parseNumber(scope, text)
}

// paramScope returns a scope whose names are the parameters that are numbers.
func paramScope(shared param.Request) *formula.Scope {
	scope := &formula.Scope{
		SlotSeconds: shared.SlotSeconds,
		Hints:       map[string]string{"n": `is not a parameter; the nearest is "nodes"`},
	}
	for _, p := range param.WithRate(shared.Point().Kind().OfClasses().Params()) {
		if p.IsNumber() {
			scope.Inputs = append(scope.Inputs, p.Column())
		}
	}
	return scope
}

// parseNumber reads a formula that must be a number, and must name something.
func parseNumber(scope *formula.Scope, text string) (*formula.Formula, error) {
	parsed, err := scope.Parse(text)
	if err != nil {
		return nil, err
	}
	if inputs, _ := parsed.Names(); inputs == nil {
		return nil, errNoParameter
	}
	if parsed.IsCondition() {
		return nil, errCondition
	}
	return parsed, nil
}

// setByFormula gives a parameter of a point the value of a formula. The arithmetic is exact, so that
// 0.3/nodes at 30 nodes is the point 0.01 on every processor.
func setByFormula(
	p model.Param, point *model.Point, f *formula.Formula, valueOf func(name string) (*big.Rat, error),
) error {
	exact, err := f.Exact(valueOf)
	if err != nil {
		return err
	}
	if p.IsWholeNumber() {
		return p.Set(point, exact.FloatString(0))
	}
	nearest, _ := exact.Float64()
	return p.Set(point, show.Exact(nearest))
}
