package chain

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAChainThatIsTooSlowToIterateIsSolvedDirectly(t *testing.T) {
	// The states are left with the probabilities 3e-7 and 1e-7, and so have the shares 1/4 and 3/4.
	matrix := make(transitionMatrix, 2)
	matrix.add(0, 0, 1-3e-7)
	matrix.add(0, 1, 3e-7)
	matrix.add(1, 0, 1e-7)
	matrix.add(1, 1, 1-1e-7)
	probabilities, err := matrix.stationaryDistribution(1e-7)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0.25, 0.75}, probabilities, 1e-7)
}
