package formula

import "math"

// ramp is min(high, max(low, x*factor + offset + second)), where all but x are constants. Most updates of a protocol
// have this form, or a part of it. One closure does the whole, in place of one for each of the [commonOperations]. It
// does them in the same order and rounds each, so the bits are the same.
type ramp struct {
	x             leaf
	constants     [rampSteps]float64
	taken         int  // the steps that can no longer be given a constant
	hasArithmetic bool // some step before the bounds has been given one
}

// The steps of a ramp, in order.
const (
	factorStep = iota
	offsetStep
	secondOffsetStep
	lowStep
	highStep
	rampSteps
)

var negativeZero = math.Copysign(0, -1)

// newRamp returns the ramp that leaves x as it is. To add −0 changes nothing, whereas to add 0 would change −0.
func newRamp(x leaf) ramp {
	return ramp{x: x, constants: [rampSteps]float64{1, negativeZero, negativeZero, math.Inf(-1), math.Inf(1)}}
}

// rampStepOf returns the step of a ramp that does an operation on x and a constant, and the constant of that step.
// It reports false if no step does.
func rampStepOf(operation string, c float64, constantIsFirst bool) (step int, stepConstant float64, exists bool) {
	switch {
	case c == 0 && math.Signbit(c):
		return 0, 0, false // The comparisons of a ramp do not tell −0 from 0, as min and max do.
	case operation == "*":
		return factorStep, c, true
	case operation == "/" && !constantIsFirst && hasExactReciprocal(c):
		return factorStep, 1 / c, true
	case operation == "+":
		return offsetStep, c, true
	case operation == "-" && !constantIsFirst:
		return offsetStep, -c, true
	case operation == "max":
		return lowStep, c, true
	case operation == "min":
		return highStep, c, true
	}
	return 0, 0, false
}

// hasExactReciprocal reports whether a divisor is a power of two, so that multiplying by its reciprocal gives the same
// bits as dividing by it.
func hasExactReciprocal(divisor float64) bool {
	const mostDoublings = 1000 // The reciprocal is then a normal number too.
	fraction, exponent := math.Frexp(divisor)
	return fraction == 0.5 && -mostDoublings < exponent && exponent < mostDoublings
}

// asRamp compiles an operation on two operands as a ramp, if exactly one of them is constant. It extends the ramp that
// the other operand is, if that ramp has a step to spare.
func asRamp(operation string, first, second operand) (result operand, isRamp bool) {
	if first.isConstant() == second.isConstant() {
		return operand{}, false
	}
	x, c := first, second
	if first.isConstant() {
		x, c = second, first
	}
	step, stepConstant, exists := rampStepOf(operation, c.get(), first.isConstant())
	if !exists {
		return operand{}, false
	}
	r := newRamp(x.leaf)
	if x.ramp != nil && step == offsetStep && x.ramp.taken == secondOffsetStep {
		step = secondOffsetStep
	}
	if x.ramp != nil && x.ramp.taken <= step {
		r = *x.ramp
	}
	r.constants[step] = stepConstant
	r.taken = step + 1
	r.hasArithmetic = r.hasArithmetic || step < lowStep
	return operand{leaf: leaf{run: r.closure()}, needs: x.needs, ramp: &r}, true
}

// closure is kept out of line, because the compiler would not inline the calls within a copy of its result.
//
//go:noinline
func (r *ramp) closure() func() float64 {
	x, c := r.x, r.constants
	if !r.hasArithmetic {
		return func() float64 { return bounded(x.get(), c[lowStep], c[highStep]) }
	}
	return func() float64 {
		return bounded(float64(x.get()*c[factorStep])+c[offsetStep]+c[secondOffsetStep], c[lowStep], c[highStep])
	}
}

// bounded returns min(high, max(low, value)).
func bounded(value, low, high float64) float64 {
	if value <= low {
		value = low
	}
	if value > high {
		value = high
	}
	return value
}
