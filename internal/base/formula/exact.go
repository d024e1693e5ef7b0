package formula

import (
	"math"
	"math/big"
	"slices"
	"strconv"
)

// SteadyDigits of a function's value are the same on every processor.
const SteadyDigits = 10

// Exact is Evaluate in fractions, so that 0.3/30 is 0.01. Only + - * / are exact. Any other step
// keeps SteadyDigits, unless its value is one of its arguments or a whole number.
func (f *Formula) Exact(values func(name string) (*big.Rat, error)) (*big.Rat, error) {
	return exact{f.Text, values, new(int)}.value(f.root)
}

type exact struct {
	text   string
	values func(name string) (*big.Rat, error)
	steps  *int
}

var fractions = map[string]func(z, x, y *big.Rat) *big.Rat{"+": (*big.Rat).Add, "-": (*big.Rat).Sub, "*": (*big.Rat).Mul, "/": (*big.Rat).Quo}

func (e exact) value(n *node) (*big.Rat, error) {
	switch {
	case n.kind == inputName:
		return e.values(n.text)
	case n.kind == number && n.text != "":
		value, _ := new(big.Rat).SetString(n.text) // the parser has read it
		return value, nil
	case n.text == "if":
		chosen, err := e.value(n.args[0])
		if err != nil {
			return nil, err
		}
		return e.value(n.args[2-chosen.Sign()])
	case n.kind != call || n.apply.of == nil || n.truth:
		return e.rounded(n)
	}
	// The arguments are replaced by their values.
	settled, args := *n, make([]*big.Rat, len(n.args))
	settled.args = make([]*node, len(args))
	for i, arg := range n.args {
		var err error
		if args[i], err = e.value(arg); err != nil {
			return nil, err
		}
		nearest, _ := args[i].Float64()
		settled.args[i] = &node{value: nearest}
	}
	switch {
	case fractions[n.text] != nil && (n.text != "/" || args[1].Sign() != 0):
		return fractions[n.text](new(big.Rat), args[0], args[1]), nil
	case n.text == "min":
		return slices.MinFunc(args, (*big.Rat).Cmp), nil
	case n.text == "max":
		return slices.MaxFunc(args, (*big.Rat).Cmp), nil
	case n.text == "sqrt":
		settled.apply, settled.args = functions["pow"], append(settled.args, &node{value: 0.5})
	}
	return e.rounded(&settled)
}

func (e exact) rounded(n *node) (*big.Rat, error) {
	var refusal error
	floating := newEvaluator(func(name string) float64 {
		value, err := e.values(name)
		if err != nil {
			refusal = err
			return math.NaN()
		}
		nearest, _ := value.Float64()
		return nearest
	})
	floating.steps = *e.steps
	value, err := floating.whole(e.text, n)
	if *e.steps = floating.steps; refusal != nil {
		return nil, refusal
	} else if err != nil {
		return nil, err
	}
	digits := SteadyDigits
	if n.text == "floor" || n.text == "ceil" {
		digits = -1
	}
	result, _ := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', digits, 64)) // it is finite
	return result, nil
}
