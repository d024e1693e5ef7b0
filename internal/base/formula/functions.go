package formula

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/root"
)

// function is one that a formula can call, or an operator.
type function struct {
	takes     string // a letter for each argument: c for a condition
	takesMore bool
	truth     bool
	operator  bool
	steps     int // beyond the one that any node takes
	boundIn   int // the argument in which the first is a variable, if it is
	shown     string

	// of is nil if the evaluator must choose which arguments to evaluate.
	of func(x []float64) float64
}

func (f *function) usage(name string) string {
	return name + "(" + cmp.Or(f.shown, strings.Join(strings.Split(f.takes, ""), ", ")) + ")"
}

// slow is the steps of a function that takes a series to compute.
const slow = 9

func unary(steps int, of func(float64) float64) *function {
	return &function{takes: "x", steps: steps, of: func(x []float64) float64 { return of(x[0]) }}
}

func binary(steps int, of func(x, y float64) float64) *function {
	return &function{takes: "xy", steps: steps, of: func(x []float64) float64 { return of(x[0], x[1]) }}
}

func operator(f *function) *function {
	f.operator = true
	return f
}

func relation(holds func(x, y float64) bool) *function {
	f := operator(binary(0, func(x, y float64) float64 { return oneIf(holds(x, y)) }))
	f.truth = true
	return f
}

func chained(first, second string) *function {
	return &function{of: func(x []float64) float64 { return functions[first].of(x[:2]) * functions[second].of(x[1:]) }}
}

func oneIf(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}

var functions = map[string]*function{
	"+": operator(binary(0, func(x, y float64) float64 { return x + y })),
	"-": operator(binary(0, func(x, y float64) float64 { return x - y })),
	"*": operator(binary(0, func(x, y float64) float64 { return x * y })),
	"/": operator(binary(0, divide)),
	"^": operator(binary(slow, math.Pow)),

	"=":       relation(func(x, y float64) bool { return x == y }),
	"!=":      relation(func(x, y float64) bool { return x != y }),
	"<":       relation(func(x, y float64) bool { return x < y }),
	"<=":      relation(func(x, y float64) bool { return x <= y }),
	">":       relation(func(x, y float64) bool { return x > y }),
	">=":      relation(func(x, y float64) bool { return x >= y }),
	"between": {takes: "xyz", truth: true, operator: true},
	"and":     {takes: "cc", truth: true, operator: true},
	"or":      {takes: "cc", truth: true, operator: true},
	"not":     {takes: "c", truth: true, operator: true, of: func(x []float64) float64 { return 1 - x[0] }},

	"exp": unary(slow, math.Exp), "ln": unary(slow, math.Log), "log2": unary(slow, math.Log2), "log10": unary(slow, math.Log10),
	"sqrt": unary(0, math.Sqrt), "abs": unary(0, math.Abs), "floor": unary(0, math.Floor), "ceil": unary(0, math.Ceil),
	"pow": binary(slow, math.Pow), "choose": binary(4*slow, choose),
	"lambertw0": unary(4*slow, root.LambertW0), "lambertwm1": unary(4*slow, root.LambertWMinus1),
	"min": {takes: "xy", takesMore: true, of: slices.Min[[]float64]},
	"max": {takes: "xy", takesMore: true, of: slices.Max[[]float64]},

	"if":      {takes: "cab", shown: "condition, then, otherwise"},
	"sum":     {takes: "iabx", boundIn: 3, shown: "i, from, to, term"},
	"product": {takes: "iabx", boundIn: 3, shown: "i, from, to, factor"},
	"solve":   {takes: "xfab", boundIn: 1, shown: "x, f, low, high"},
}

// divide gives no infinity, which a later step could hide.
func divide(x, y float64) float64 {
	if y == 0 {
		return math.NaN()
	}
	return x / y
}

// choose is the binomial coefficient, for whole k.
func choose(n, k float64) float64 {
	const mostFactors = 40
	switch {
	case k != math.Floor(k) || n < 0 || k > n && n != math.Floor(n):
		return math.NaN()
	case k < 0 || k > n:
		return 0
	case n == math.Floor(n):
		k = min(k, n-k)
	}
	if k > mostFactors {
		whole, _ := math.Lgamma(n + 1)
		some, _ := math.Lgamma(k + 1)
		rest, _ := math.Lgamma(n - k + 1)
		return math.Exp(whole - some - rest)
	}
	ways := 1.0
	for i := 1.0; i <= k; i++ {
		ways = ways * (n - k + i) / i
	}
	return ways
}
