package fastsim

import (
	"math"
	"math/bits"
)

// divisor divides by a fixed number with one multiplication. It is exact for
// dividends from 0 to 2⁶².
type divisor struct {
	factor uint64
	shift  uint8
}

func newDivisor(n int) divisor {
	shift := bits.Len(uint(n)) - 1
	factor, _ := bits.Div64(1<<shift-1, math.MaxUint64, uint64(n))
	return divisor{factor, uint8(shift)}
}

func (d divisor) divide(x int64) int64 {
	high, _ := bits.Mul64(uint64(x+1), d.factor)
	return int64(high >> (d.shift & 63))
}
