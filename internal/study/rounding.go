package study

import (
	"context"
	"math"
	"math/big"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/param"
)

// The inner values of a range are rounded, and a value is part of a stored point's identity. A value
// that lies on a half, as 2⁻¹⁵ does at ten digits, would go whichever way the processor's last bit
// sends it. This file rounds such values alike on every processor, and still opens the folders of
// older versions, which did not.

// powRelativeError is well above the relative error of math.Pow, on any processor.
const powRelativeError = 1e-12

// textOfStep returns the text of the value that is some steps along a range. If floating point can
// round the value another way, that text is the alternative, which is otherwise empty.
func (d Dimension) textOfStep(step, steps int) (text, alternative string) {
	if d.Log {
		text, alternative = d.logRoundings(step, steps)
	} else {
		share := float64(step) / float64(steps)
		text = d.textAt(d.Between(share))
		alternative = d.textAt(math.FMA(share, d.To-d.From, d.From))
	}
	if alternative == text {
		return text, ""
	}
	return text, alternative
}

// logRoundings returns the right rounding of a step of a log range, and the other one that is within
// the error of math.Pow. Only if they differ does it need arithmetic in high precision.
func (d Dimension) logRoundings(step, steps int) (right, other string) {
	estimate := d.Between(float64(step) / float64(steps))
	below := d.textAt(estimate * (1 - powRelativeError))
	above := d.textAt(estimate * (1 + powRelativeError))
	if below == above {
		return below, above
	}
	right = d.textAt(d.refineLogStep(estimate, step, steps))
	if right == below {
		return right, above
	}
	return right, below
}

// refineLogStep returns the float64 that is nearest to a step of a log range. It refines an estimate
// by Newton's method on x^steps = From^(steps−step) · To^step.
func (d Dimension) refineLogStep(estimate float64, step, steps int) float64 {
	const iterations = 3 // each doubles the correct bits, of which the estimate has about 50
	target := bigPower(bigFloat(d.From), steps-step)
	target.Mul(target, bigPower(bigFloat(d.To), step))
	x := bigFloat(estimate)
	for range iterations {
		// x ← x · (target/x^steps + steps − 1) / steps
		factor := bigFloat(0).Quo(target, bigPower(x, steps))
		factor.Add(factor, bigFloat(float64(steps-1)))
		factor.Quo(factor, bigFloat(float64(steps)))
		x.Mul(x, factor)
	}
	nearest, _ := x.Float64()
	return nearest
}

func bigFloat(x float64) *big.Float {
	const precisionBits = 192
	return big.NewFloat(x).SetPrec(precisionBits)
}

// bigPower raises a base to a power by repeated squaring.
func bigPower(base *big.Float, exponent int) *big.Float {
	power := bigFloat(1)
	square := new(big.Float).Copy(base)
	for ; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			power.Mul(power, square)
		}
		square.Mul(square, square)
	}
	return power
}

// RoundAsStored gives a value of a range its other rounding, if more of the value's points are
// stored with that. They may be, in a folder that was written with the processor's own arithmetic.
func (s *Study) RoundAsStored(ctx context.Context, isStored func(fastsim.Config) bool) error {
	for i := range s.grids {
		g := &s.grids[i]
		for axisIndex := range g.axes {
			a := &g.axes[axisIndex]
			if !a.span.IsRange {
				continue
			}
			for step := 1; step < a.count-1 && ctx.Err() == nil; step++ {
				alternative, exists := a.alternativeAt(step, g.shared)
				if exists && g.isMoreOftenStored(ctx, axisIndex, step, &alternative, isStored) {
					a.reround(step, &alternative)
				}
			}
		}
	}
	return ctx.Err()
}

// alternativeAt returns the other rounding of an inner value of a range, if there is one that is
// valid and repeats neither neighbour.
func (a *axis) alternativeAt(step int, shared param.Request) (value, bool) {
	_, text := a.span.textOfStep(step, a.count-1)
	if text == "" {
		return value{}, false
	}
	alternative, err := a.readValue(word{text: text, line: a.line}, shared)
	if err != nil {
		return value{}, false
	}
	repeatsNeighbour := alternative == *a.valueAt(step-1, shared) || alternative == *a.valueAt(step+1, shared)
	return alternative, !repeatsNeighbour
}

func (a *axis) reround(step int, replacement *value) {
	if a.rerounded == nil {
		a.rerounded = map[int]*value{}
	}
	a.rerounded[step] = replacement
}

// isMoreOftenStored looks at each point that has one step of an axis, and reports whether more of
// them are stored with the alternative value than with the present one. It reports false if the
// alternative would make any of them invalid.
func (g *grid) isMoreOftenStored(
	ctx context.Context, axisIndex, step int, alternative *value, isStored func(fastsim.Config) bool,
) bool {
	count := g.axes[axisIndex].count
	stride := 1 // between the indices of two points that are one step apart on the axis
	for _, faster := range g.axes[axisIndex+1:] {
		stride *= faster.count
	}
	var storedAsIs, storedAsAlternative int
	for i := 0; i < int(g.size())/count && ctx.Err() == nil; i++ {
		slowerPart, fasterPart := i/stride, i%stride
		values := g.valuesAt((slowerPart*count+step)*stride + fasterPart)
		if request, err := g.requestFor(values); err == nil && isStored(request.Config) {
			storedAsIs++
		}
		values[axisIndex] = alternative
		request, err := g.requestFor(values)
		if err != nil || request.Point().Validate() != nil {
			return false
		}
		if isStored(request.Config) {
			storedAsAlternative++
		}
	}
	return storedAsAlternative > storedAsIs
}
