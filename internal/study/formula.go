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

// longestFormula keeps its fractions short.
const longestFormula = 200

var (
	// errNoNames marks text that follows no parameter, and so is a plain value or a mistake in one.
	errNoNames  = errors.New("no parameter is named")
	needsSpaces = regexp.MustCompile(`\b(and|or|not)\b`)
)

// parseFormula reads one that gives a parameter from others. Capitals and spaces do not matter.
func parseFormula(text string, shared param.Request) (*formula.Formula, error) {
	words, space := strings.Fields(strings.ToLower(text)), ""
	if needsSpaces.MatchString(strings.ToLower(text)) {
		space = " "
	}
	if text = strings.Join(words, space); len(text) > longestFormula {
		return nil, errNoNames
	}
	scope := formula.Scope{SlotSeconds: shared.SlotSeconds, Hints: map[string]string{"n": `is not a parameter; the nearest is "nodes"`}}
	for _, p := range param.WithRate(shared.Point().Kind().Params()) {
		if p.IsNumber() {
			scope.Inputs = append(scope.Inputs, p.Column())
		}
	}
	f, err := scope.Parse(text)
	if err != nil {
		return nil, err
	}
	if inputs, _ := f.Names(); inputs == nil {
		return nil, errNoNames
	} else if f.IsCondition() {
		return nil, errors.New("it is a condition, and not a number")
	}
	return f, nil
}

// textFor returns a formula's value, as a parameter would be given it. Its arithmetic is
// exact, so that 0.3/nodes at 30 nodes is the point 0.01, on every processor.
func textFor(f *formula.Formula, p model.Param, values func(name string) (*big.Rat, error)) (string, error) {
	value, err := f.Exact(func(name string) (*big.Rat, error) { return values(normalize(name)) })
	if err != nil {
		return "", err
	}
	if p.Whole() {
		return value.FloatString(0), nil
	}
	nearest, _ := value.Float64()
	return show.Exact(nearest), nil
}
