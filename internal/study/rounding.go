package study

import (
	"context"
	"math"
	"math/big"

	"github.com/alohabench/alohabench/fastsim"
)

// A range's inner values are rounded, and a value is a point's identity. One that lies on a
// half, as 2⁻¹⁵ does at ten digits, would go whichever way the processor's last bit sends it.

// powerError is well above the relative error of math.Pow, on any processor.
const powerError = 1e-12

// step returns the text of the value that is some steps along a range, which is the same on every
// processor. If floating point can round it another way, it returns that text too.
func (d Dimension) step(i, steps int) (text, other string) {
	share := float64(i) / float64(steps)
	place := d.Between(share)
	if !d.Log {
		text, other = d.text(place), d.text(math.FMA(share, d.To-d.From, d.From))
	} else if text, other = d.text(place*(1-powerError)), d.text(place*(1+powerError)); text != other {
		below := text
		if text = d.text(d.exactly(place, i, steps)); text != below {
			other = below
		}
	}
	if other == text {
		return text, ""
	}
	return text, other
}

// exactly refines a guess at a step of a log range, by Newton's method on x^steps = From^(steps−i)·To^i.
func (d Dimension) exactly(guess float64, i, steps int) float64 {
	const bits, rounds = 192, 3
	long := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(bits) }
	power := func(base *big.Float, exponent int) *big.Float {
		result, square := long(1), new(big.Float).Copy(base)
		for ; exponent > 0; exponent /= 2 {
			if exponent%2 == 1 {
				result.Mul(result, square)
			}
			square.Mul(square, square)
		}
		return result
	}
	target, x := power(long(d.From), steps-i), long(guess)
	target.Mul(target, power(long(d.To), i))
	for range rounds {
		factor := long(0).Quo(target, power(x, steps))
		factor.Add(factor, long(float64(steps-1)))
		x.Mul(x, factor.Quo(factor, long(float64(steps))))
	}
	nearest, _ := x.Float64()
	return nearest
}

// RoundAsStored gives a value of a range its other rounding where more of its points are stored
// with that, as they are in folders that were written with the processor's own arithmetic.
func (s *Study) RoundAsStored(ctx context.Context, stored func(fastsim.Config) bool) error {
	for at := range s.grids {
		g := &s.grids[at]
		for j := range g.axes {
			for i := 1; g.axes[j].span.IsRange && i < g.axes[j].count-1 && ctx.Err() == nil; i++ {
				g.roundAsStored(ctx, j, i, stored)
			}
		}
	}
	return ctx.Err()
}

// roundAsStored does so for the ith value of the jth axis.
func (g *grid) roundAsStored(ctx context.Context, j, i int, stored func(fastsim.Config) bool) {
	a := &g.axes[j]
	_, text := a.span.step(i, a.count-1)
	if text == "" {
		return
	}
	other, _, err := a.read(text, g.shared)
	if err != nil || other == *a.at(i-1, g.shared) || other == *a.at(i+1, g.shared) {
		return
	}
	lead, stride := 0, 1
	for _, faster := range g.axes[j+1:] {
		stride *= faster.count
	}
	for k := 0; k < int(g.size)/a.count && ctx.Err() == nil; k++ {
		values := g.valuesAt((k/stride*a.count+i)*stride + k%stride)
		if request, _, err := g.requestFor(values); err == nil && stored(request.Config) {
			lead--
		}
		values[j] = &other
		if request, _, err := g.requestFor(values); err != nil || request.Point().Validate() != nil {
			return
		} else if stored(request.Config) {
			lead++
		}
	}
	if lead > 0 {
		a.replace(i, other)
	}
}
