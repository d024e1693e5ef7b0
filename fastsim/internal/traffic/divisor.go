package traffic

import (
	"math"
	"math/bits"
)

// Divisor divides by a fixed number with one multiplication. It is exact for
// dividends from 0 to 2⁶².
type Divisor struct {
	factor uint64
	shift  uint8
}

// NewDivisor takes a number from 1.
func NewDivisor(n int) Divisor {
	shift := bits.Len(uint(n)) - 1
	factor, _ := bits.Div64(1<<shift-1, math.MaxUint64, uint64(n))
	return Divisor{factor, uint8(shift)}
}

// Divide rounds down.
func (d Divisor) Divide(x int64) int64 {
	high, _ := bits.Mul64(uint64(x+1), d.factor)
	return int64(high >> (d.shift & 63))
}
