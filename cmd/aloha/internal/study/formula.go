package study

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

const longestFormula = 200

var (
	errNotFormula = errors.New("a formula has numbers, parameters, + - * /, brackets, sqrt(x) and pow(x, y)")
	// errNoNames marks text that follows no parameter, and so is a plain value or a mistake in one.
	errNoNames = errors.New("no parameter is named")

	// hyphenated keeps a hyphen in a name from being read as a minus.
	hyphenated = func() *strings.Replacer {
		var pairs []string
		for _, p := range model.Params {
			if p.Name != p.Column() {
				pairs = append(pairs, p.Name, p.Column())
			}
		}
		return strings.NewReplacer(pairs...)
	}()
	decimal = regexp.MustCompile(`^[\d_.]+(e[+-]?\d{1,3})?$`)
)

// formula gives one parameter from others. Its arithmetic is exact, so that 0.3/nodes at 30
// nodes is the point 0.01, on every processor.
type formula struct {
	text string
	tree ast.Expr
}

// lookup returns the value of a parameter.
type lookup func(name string) (*big.Rat, error)

func parseFormula(text string, params []model.Param) (*formula, error) {
	text = strings.ToLower(strings.Join(strings.Fields(text), ""))
	if len(text) > longestFormula {
		return nil, errNoNames
	}
	tree, err := parser.ParseExpr(hyphenated.Replace(text))
	if err != nil || strings.Contains(text, "//") || strings.Contains(text, "/*") {
		return nil, errNotFormula
	}
	var known []string
	for _, p := range params {
		if p.IsNumber() {
			known = append(known, p.Name)
		}
	}
	named := false
	_, err = evaluate(tree, func(name string) (*big.Rat, error) {
		named = true
		if nearest := input.Nearest(name, known); nearest != name {
			if name == "n" {
				nearest = "nodes"
			}
			return nil, fmt.Errorf("%q is not a parameter; the nearest is %q", name, nearest)
		}
		return nil, nil //nolint:nilnil // A nil value is one that is not known yet.
	})
	if err == nil && !named {
		err = errNoNames
	}
	return &formula{text, tree}, err
}

// textFor returns the formula's value, as a parameter would be given it.
func (f *formula) textFor(p model.Param, values lookup) (string, error) {
	value, err := evaluate(f.tree, values)
	if err != nil {
		return "", err
	}
	if p.Whole() {
		return value.FloatString(0), nil
	}
	nearest, _ := value.Float64()
	return show.Exact(nearest), nil
}

// evaluate returns nil, having checked the form, if some value is nil.
func evaluate(node ast.Expr, values lookup) (*big.Rat, error) {
	switch node := node.(type) {
	case *ast.ParenExpr:
		return evaluate(node.X, values)
	case *ast.Ident:
		return values(normalize(node.Name))
	case *ast.BasicLit:
		if number, ok := new(big.Rat).SetString(strings.ReplaceAll(node.Value, "_", "")); decimal.MatchString(node.Value) && ok {
			return number, nil
		}
	case *ast.UnaryExpr:
		return combine(node.Op.String(), number("0"), node.X, values)
	case *ast.BinaryExpr:
		return combine(node.Op.String(), node.X, node.Y, values)
	case *ast.CallExpr:
		switch name := fmt.Sprint(node.Fun); {
		case name == "sqrt" && len(node.Args) == 1:
			return combine("pow", node.Args[0], number("0.5"), values)
		case name == "pow" && len(node.Args) == 2:
			return combine(name, node.Args[0], node.Args[1], values)
		}
	}
	return nil, errNotFormula
}

func number(text string) ast.Expr { return &ast.BasicLit{Kind: token.FLOAT, Value: text} }

func combine(operation string, left, right ast.Expr, values lookup) (*big.Rat, error) {
	x, errX := evaluate(left, values)
	y, errY := evaluate(right, values)
	apply, known := operations[operation]
	switch {
	case !known:
		return nil, errNotFormula
	case errX != nil:
		return nil, errX
	case errY != nil, x == nil, y == nil:
		return nil, errY
	case operation == "/" && y.Sign() == 0:
		return nil, errors.New("it divides by zero")
	}
	if result := apply(new(big.Rat), x, y); result != nil {
		return result, nil
	}
	return nil, errors.New("it has no finite value")
}

var operations = map[string]func(z, x, y *big.Rat) *big.Rat{
	"+": (*big.Rat).Add, "-": (*big.Rat).Sub, "*": (*big.Rat).Mul, "/": (*big.Rat).Quo,
	"pow": func(z, x, y *big.Rat) *big.Rat {
		base, _ := x.Float64()
		exponent, _ := y.Float64()
		if power := math.Pow(base, exponent); show.Finite(power) {
			z, _ = z.SetString(strconv.FormatFloat(power, 'g', steadyDigits, 64))
			return z
		}
		return nil
	},
}
