package cell

import "math"

const (
	// A curve has 2^pieceBits pieces in each doubling of its argument, so a piece is named by the leading bits of a
	// float64, and the remaining bits say where in that piece the argument is.
	pieceBits  = 5
	withinBits = 52 - pieceBits
	firstPiece = 1023 << pieceBits // the leading bits of 1.0

	// curveTolerance is the relative error that a piece may have. It is four millionths of a decibel.
	curveTolerance = 1e-6
	// roughSamples is how many values are looked at to bound a piece that no cubic fits.
	roughSamples = 256
)

// curve evaluates a costly function of x ≥ 1 in a few nanoseconds, as a library does a logarithm: by a table of cubic
// pieces. Where no cubic is within curveTolerance of the function, as at a step, the function itself is called.
type curve struct {
	pieces   [][4]float64 // the coefficients of each cubic, on [0, 1]; NaN if none fits
	ceilings []float64    // by piece: no value from the start of that piece on is higher
	exact    func(x float64) float64
}

// newCurve tabulates a function, whose values must be finite and not negative, from 1 to beyond most.
func newCurve(exact func(x float64) float64, most float64) curve {
	count := pieceOf(max(1, most)) + 2
	c := curve{pieces: make([][4]float64, count), ceilings: make([]float64, count), exact: exact}
	ceiling := 0.0
	for i := count - 1; i >= 0; i-- {
		low := math.Float64frombits(uint64(firstPiece+i) << withinBits)
		high := math.Float64frombits(uint64(firstPiece+i+1) << withinBits)
		var peak float64
		c.pieces[i], peak = fitPiece(func(t float64) float64 { return exact(low + float64(t*(high-low))) })
		ceiling = max(ceiling, peak*(1+curveTolerance))
		c.ceilings[i] = ceiling
	}
	return c
}

// fitPiece returns the cubic through four evenly spaced values of a function on [0, 1], and a bound on that cubic. If
// the cubic misses the function between those values, the result is NaN, and the bound is on the function.
func fitPiece(f func(t float64) float64) (cubic [4]float64, peak float64) {
	y0, y1, y2, y3 := f(0), f(1.0/3), f(2.0/3), f(1)
	// These are the forward differences of Newton's formula.
	first := y1 - y0
	second := (y2 - y1) - first
	third := (y3 - y2) - (y2 - y1) - second
	cubic = [4]float64{y0, float64(3*first) - float64(1.5*second) + third, 4.5 * (second - third), 4.5 * third}

	for _, t := range [...]float64{1.0 / 6, 0.5, 5.0 / 6} {
		if want := f(t); math.Abs(evaluateCubic(&cubic, t)-want) > curveTolerance*want {
			for i := range roughSamples + 1 {
				peak = max(peak, f(float64(i)/roughSamples))
			}
			return [4]float64{math.NaN()}, peak
		}
	}
	// A cubic lies below the highest of its four Bézier points.
	return cubic, max(y0, y0+cubic[1]/3, y0+(cubic[1]+cubic[1]+cubic[2])/3, y3)
}

// evaluateCubic is Horner's rule. The conversions keep the compiler from fusing a product with a sum.
func evaluateCubic(c *[4]float64, t float64) float64 {
	return float64((float64((float64(c[3]*t)+c[2])*t)+c[1])*t) + c[0]
}

// pieceOf returns the index of the piece that holds x.
func pieceOf(x float64) int { return int(math.Float64bits(x)>>withinBits) - firstPiece }

// at returns the function's value.
func (c *curve) at(x float64) float64 {
	piece := pieceOf(x)
	within := float64(int64(math.Float64bits(x)%(1<<withinBits))) / (1 << withinBits)
	value := evaluateCubic(&c.pieces[piece], within)
	if math.IsNaN(value) {
		return min(c.exact(x), c.ceilings[piece])
	}
	return value
}

// ceilingFrom returns a bound on the curve's values at x and at every greater argument.
func (c *curve) ceilingFrom(x float64) float64 { return c.ceilings[pieceOf(x)] }
