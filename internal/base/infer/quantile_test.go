package infer

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// With one degree of freedom and with two, the quantiles have closed forms.
func TestAQuantileIsRightWhetherItIsComputedOrRemembered(t *testing.T) {
	for i := range mostQuantilesKept {
		p := 0.01 + 0.4*float64(i)/mostQuantilesKept
		for range 2 {
			require.InEpsilon(t, math.Tan(math.Pi*(p-0.5)), studentsQuantile(p, 1), 1e-9)
			require.InEpsilon(t, (2*p-1)/math.Sqrt(2*p*(1-p)), studentsQuantile(p, 2), 1e-9)
		}
	}
	knownQuantiles.Lock()
	defer knownQuantiles.Unlock()
	assert.LessOrEqual(t, len(knownQuantiles.values), mostQuantilesKept)
}
