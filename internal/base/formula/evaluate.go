package formula

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/show"
)

// Values gives each input its value, or NaN if it has none.
type Values func(name string) float64

// Evaluate returns a formula's value; a condition's is 1 or 0. The error is a *NoValueError, or an
// *Error if the formula takes too many steps.
func (f *Formula) Evaluate(values Values) (float64, error) {
	return newEvaluator(values).whole(f.Text, f.root)
}

// Steps returns how many that takes.
func (f *Formula) Steps(values Values) int {
	e := newEvaluator(values)
	e.value(f.root)
	return e.steps
}

// evaluator returns NaN for whatever has no value, and keeps the reason for the latest.
type evaluator struct {
	values  Values
	known   map[*Formula]outcome // the definitions, each of which is evaluated once
	inputs  map[string]float64
	bound   []float64 // the variables of the formula or definition at hand
	stack   []float64
	steps   int
	because func() string
}

type outcome struct {
	value   float64
	because func() string
}

func newEvaluator(values Values) *evaluator {
	return &evaluator{values: values, known: map[*Formula]outcome{}, inputs: map[string]float64{}}
}

func (e *evaluator) whole(text string, root *node) (float64, error) {
	switch value := e.value(root); {
	case e.steps > MaxSteps:
		return 0, &Error{Text: text, Reason: fmt.Sprintf("the formula takes more than %s steps", show.Count(MaxSteps))}
	case math.IsNaN(value):
		return 0, &NoValueError{e.because()}
	case math.IsInf(value, 0):
		return 0, &NoValueError{"its value is infinite"}
	default:
		return value, nil
	}
}

// none takes a function for the reason, as solve meets many that nobody reads.
func (e *evaluator) none(because func() string) float64 {
	e.because = because
	return math.NaN()
}

func (e *evaluator) value(n *node) float64 {
	if e.steps++; e.steps > MaxSteps {
		return math.NaN()
	}
	switch n.kind {
	case number:
		return n.value
	case variable:
		return e.bound[n.depth]
	case inputName:
		return e.input(n.text)
	case definedName:
		return e.definition(n.defined)
	}
	if n.apply.of == nil {
		return e.special(n)
	}
	base := len(e.stack)
	for _, arg := range n.args {
		value := e.value(arg)
		if e.stack = append(e.stack, value); math.IsNaN(value) {
			e.stack = e.stack[:base]
			return value
		}
	}
	args := e.stack[base:]
	e.stack, e.steps = e.stack[:base], e.steps+n.apply.steps
	if value := n.apply.of(args); !math.IsNaN(value) {
		return value
	}
	return e.refuse(n, args[0], args[len(args)-1])
}

func (e *evaluator) refuse(n *node, first, last float64) float64 {
	return e.none(func() string {
		switch x, y := show.Value(first), show.Value(last); {
		case n.text == "/" && last == 0:
			return "it divides by zero"
		case n.apply.operator:
			return fmt.Sprintf("(%s)%s(%s) has no value", x, n.text, y)
		case len(n.args) == 1:
			return fmt.Sprintf("%s(%s) has no value", n.text, x)
		default:
			return fmt.Sprintf("%s(%s, %s) has no value", n.text, x, y)
		}
	})
}

func (e *evaluator) input(name string) float64 {
	value, asked := e.inputs[name]
	if !asked {
		value = e.values(name)
		e.inputs[name] = value
	}
	if math.IsNaN(value) {
		return e.none(func() string { return name + " has no value" })
	}
	return value
}

func (e *evaluator) definition(f *Formula) float64 {
	found, done := e.known[f]
	if !done {
		outer := e.bound
		e.bound = nil
		found.value = e.value(f.root)
		found.because, e.bound = e.because, outer
		e.known[f] = found
	}
	if math.IsNaN(found.value) {
		return e.none(found.because)
	}
	return found.value
}

// special evaluates the functions that do not need every argument once.
func (e *evaluator) special(n *node) float64 {
	if n.apply.boundIn > 0 {
		return e.binding(n)
	}
	switch first := e.value(n.args[0]); {
	case math.IsNaN(first), n.text == "and" && first == 0, n.text == "or" && first == 1:
		return first
	case n.text == "if" && first == 0:
		return e.value(n.args[2])
	}
	return e.value(n.args[1])
}

// binding evaluates sum, product and solve.
func (e *evaluator) binding(n *node) float64 {
	body, ends := n.args[3], n.args[1:3]
	if n.text == "solve" {
		body, ends = n.args[1], n.args[2:]
	}
	low := e.value(ends[0])
	if math.IsNaN(low) {
		return low
	}
	high := e.value(ends[1])
	if math.IsNaN(high) {
		return high
	}
	depth := n.args[0].depth
	of := func(x float64) float64 {
		e.bound = append(e.bound[:depth], x)
		return e.value(body)
	}
	switch {
	case math.IsInf(low, 0) || math.IsInf(high, 0):
		return e.none(func() string { return n.text + " needs finite ends" })
	case n.text == "solve":
		return e.solve(of, low, high)
	case low != math.Floor(low) || high != math.Floor(high):
		return e.none(func() string {
			return fmt.Sprintf("%s needs whole ends, not %s and %s", n.text, show.Value(low), show.Value(high))
		})
	}
	combine, total := functions["+"].of, []float64{0, 0}
	if n.text == "product" {
		combine, total[0] = functions["*"].of, 1
	}
	for i := 0.0; i <= high-low; i++ {
		if total[1] = of(low + i); math.IsNaN(total[1]) {
			return total[1]
		}
		if total[0] = combine(total); math.IsNaN(total[0]) {
			return e.none(func() string { return "a " + n.text + " of infinite terms has no value" })
		}
	}
	return total[0]
}
