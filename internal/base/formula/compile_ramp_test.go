package formula

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACommonUpdateIsOneClosure(t *testing.T) {
	scope := Scope{Variables: []string{"x"}}
	f, err := scope.Parse("min(15, max(0, x/4 + 2 - 3))")
	require.NoError(t, err)
	x := 20.0
	code := f.Compile(Bindings{Variables: map[string]*float64{"x": &x}})
	require.NotNil(t, code.ramp)
	assert.Same(t, &x, code.ramp.x.at)
	assert.Equal(t, [rampSteps]float64{0.25, 2, -3, 0, 15}, code.ramp.constants)
	assert.InDelta(t, 4, code.Value(), 0)
	x = math.NaN()
	assert.True(t, math.IsNaN(code.Value()))
}
