package formula

import (
	"math"
	"slices"
)

// commonOperations has closures for the operations that nearly every protocol uses. Each does in line what
// [callOfTwo] would do by a further call, and gives NaN for an argument of NaN without testing for it.
var commonOperations = map[string]func(x, y leaf) func() float64{
	"+":   sumOf,
	"-":   differenceOf,
	"*":   productOf,
	"/":   quotientOf,
	"min": minOf,
	"max": maxOf,
}

func sumOf(x, y leaf) func() float64 {
	return func() float64 { return add(x.get(), y.get()) }
}

func differenceOf(x, y leaf) func() float64 {
	return func() float64 { return subtract(x.get(), y.get()) }
}

func productOf(x, y leaf) func() float64 {
	return func() float64 { return multiply(x.get(), y.get()) }
}

func quotientOf(x, y leaf) func() float64 {
	return func() float64 { return divide(x.get(), y.get()) }
}

func minOf(x, y leaf) func() float64 {
	return func() float64 { return min(x.get(), y.get()) }
}

func maxOf(x, y leaf) func() float64 {
	return func() float64 { return max(x.get(), y.get()) }
}

// call compiles a function that evaluates each of its arguments once, and does not draw.
func call(n *node, args []operand) operand {
	if operation := commonOperations[n.text]; operation != nil {
		// Only min and max may have more than two arguments.
		result := args[0]
		for _, arg := range args[1:] {
			if ramp, isRamp := asRamp(n.text, result, arg); isRamp {
				result = ramp
			} else {
				result = computed(operation(result.leaf, arg.leaf), needsOf(result, arg))
			}
		}
		return result
	}
	f, leaves := n.function, leavesOf(args)
	switch {
	case f.ofOne != nil:
		// Every function of one argument gives NaN for NaN.
		compute, x := f.ofOne, leaves[0]
		return computed(func() float64 { return compute(x.get()) }, needsOf(args...))
	case f.ofTwo != nil:
		return computed(callOfTwo(f.ofTwo, leaves[0], leaves[1]), needsOf(args...))
	}
	values := make([]float64, len(args))
	return computed(func() float64 {
		if !evaluateInto(values, leaves) {
			return math.NaN()
		}
		return f.compute(values)
	}, needsOf(args...))
}

func callOfTwo(compute func(x, y float64) float64, first, second leaf) func() float64 {
	return func() float64 {
		x, y := first.get(), second.get()
		if math.IsNaN(x) || math.IsNaN(y) {
			return math.NaN()
		}
		return compute(x, y)
	}
}

// evaluateInto gives a list the value of each of some leaves, and reports false if one has none.
func evaluateInto(values []float64, leaves []leaf) bool {
	for i, l := range leaves {
		values[i] = l.get()
		if math.IsNaN(values[i]) {
			return false
		}
	}
	return true
}

// draw compiles uniform, exponential or geometric.
func (c *compiler) draw(n *node, args []operand) operand {
	drawn := operand{needs: needsInputs}
	if needsOf(args...) == needsNothing {
		values := make([]float64, len(args))
		evaluateInto(values, leavesOf(args))
		if math.IsNaN(n.function.draw(values, median)) {
			return constant(math.NaN())
		}
		if n.text == "uniform" {
			const nearEnd = 1e-9
			drawn.outcomes = []float64{n.function.draw(values, nearEnd), n.function.draw(values, 1-nearEnd)}
		}
	}

	uniforms, first := c.Uniforms, args[0].leaf
	switch n.text {
	case "uniform":
		second := args[1].leaf
		drawn.run = func() float64 { return uniformAt(first.get(), second.get(), uniforms.Next()) }
	case "exponential":
		drawn.run = func() float64 { return exponentialAt(first.get(), uniforms.Next()) }
	default:
		scaled := computed(func() float64 { return geometricScale(first.get()) }, args[0].needs)
		scale := scaled.leaf
		drawn.run = func() float64 { return geometricAt(scale.get(), uniforms.Next()) }
	}
	return drawn
}

// choice compiles choice(v1, p1, v2, p2, …).
func (c *compiler) choice(args []operand) operand {
	var options, probabilities []operand
	for pair := range slices.Chunk(args, 2) {
		options = append(options, pair[0])
		probabilities = append(probabilities, pair[1])
	}
	uniforms, values, shares := c.Uniforms, leavesOf(options), leavesOf(probabilities)
	runningSums := make([]float64, len(shares))
	drawn := operand{needs: needsInputs}
	if needsOf(probabilities...) != needsNothing {
		drawn.run = func() float64 {
			if !evaluateInto(runningSums, shares) || !accumulate(runningSums) {
				return math.NaN()
			}
			return values[pick(runningSums, uniforms.Next())].get()
		}
		return drawn
	}

	if !evaluateInto(runningSums, shares) || !accumulate(runningSums) {
		return constant(math.NaN())
	}
	for i, option := range options {
		if shares[i].get() > 0 {
			drawn.outcomes = append(drawn.outcomes, option.outcomes...)
		}
	}
	drawn.run = func() float64 { return values[pick(runningSums, uniforms.Next())].get() }
	if needsOf(options...) == needsNothing {
		drawn.table = &Table{runningSums: runningSums}
		for _, option := range options {
			drawn.table.Values = append(drawn.table.Values, option.get())
		}
	}
	return drawn
}
