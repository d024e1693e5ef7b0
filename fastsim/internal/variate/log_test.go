package variate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOneLessExpNegKeepsItsDigits(t *testing.T) {
	for x := 1e-18; x < 40; x *= 1.3 {
		assert.InEpsilon(t, -math.Expm1(-x), oneLessExpNeg(x), 1e-13, "x = %g", x)
	}
}
