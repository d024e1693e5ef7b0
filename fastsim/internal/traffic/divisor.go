package traffic

import (
	"math"
	"math/bits"
)

// Divisor divides by a fixed number with one multiplication by its reciprocal, which is several times quicker than a
// division. It is exact for dividends from 0 to 2⁶².
type Divisor struct {
	reciprocal uint64 // ⌊(2^(64+shift) − 1) / n⌋
	shift      uint8
}

// NewDivisor returns the divisor for n, which must be at least 1.
func NewDivisor(n int) Divisor {
	shift := bits.Len(uint(n)) - 1
	reciprocal, _ := bits.Div64(1<<shift-1, math.MaxUint64, uint64(n))
	return Divisor{reciprocal: reciprocal, shift: uint8(shift)}
}

// Divide returns ⌊x/n⌋. The reciprocal was rounded down, which adding 1 to x makes up for.
func (d Divisor) Divide(x int64) int64 {
	high, _ := bits.Mul64(uint64(x+1), d.reciprocal)
	return int64(high >> (d.shift & 63))
}
