package study

import (
	"errors"
	"math/big"
	"regexp"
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
	// wordOperator matches the operators that need spaces around them.
	wordOperator = regexp.MustCompile(`\b(and|or|not)\b`)
)

// parseFormula reads a formula that gives one parameter from others. Capitals and spaces do not matter.
func parseFormula(text string, shared param.Request) (*formula.Formula, error) {
	text = strings.ToLower(text)
	separator := ""
	if wordOperator.MatchString(text) {
		separator = " "
	}
	text = strings.Join(strings.Fields(text), separator)
	if len(text) > maxFormulaBytes {
		return nil, errNoParameter
	}
	scope := formula.Scope{
		SlotSeconds: shared.SlotSeconds,
		Hints:       map[string]string{"n": `is not a parameter; the nearest is "nodes"`},
	}
	for _, p := range param.WithRate(shared.Point().Kind().Params()) {
		if p.IsNumber() {
			scope.Inputs = append(scope.Inputs, p.Column())
		}
	}
	parsed, err := scope.Parse(text)
	if err != nil {
		return nil, err
	}
	if inputs, _ := parsed.Names(); inputs == nil {
		return nil, errNoParameter
	}
	if parsed.IsCondition() {
		return nil, errors.New("it is a condition, and not a number")
	}
	return parsed, nil
}

// setByFormula gives a parameter of a point the value of a formula. The arithmetic is exact, so that
// 0.3/nodes at 30 nodes is the point 0.01 on every processor.
func setByFormula(
	p model.Param, point *model.Point, f *formula.Formula, valueOf func(name string) (*big.Rat, error),
) error {
	exact, err := f.Exact(func(column string) (*big.Rat, error) { return valueOf(normalize(column)) })
	if err != nil {
		return err
	}
	if p.IsWholeNumber() {
		return p.Set(point, exact.FloatString(0))
	}
	nearest, _ := exact.Float64()
	return p.Set(point, show.Exact(nearest))
}
