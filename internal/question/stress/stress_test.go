package stress

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestWorkersFitTheMemory(t *testing.T) {
	workers, warnings, err := Request{Workers: 64, Memory: 2 << 30}.workersFor(scenarios(1e8, 1)[0].config)
	require.NoError(t, err)
	assert.Equal(t, 2, workers)
	assert.Equal(t, []string{"Workers were lowered to 2, to fit in 2048 MiB of memory."}, warnings)

	_, err = Run(t.Context(), Request{Nodes: 1e8, Memory: 300 << 20})
	require.ErrorContains(t, err, "300 MiB is available")
}

func TestAValueBeyondItsToleranceFails(t *testing.T) {
	assert.True(t, Outcome{Expected: 1, Measured: 1.004, Tolerance: 0.005, Conserved: true}.passes())
	assert.False(t, Outcome{Expected: 1, Measured: 1.006, Tolerance: 0.005, Conserved: true}.passes())
}

func TestALostPacketFailsOnlyItsScenario(t *testing.T) {
	// This simulator loses a packet where the cutoff is infinite, and otherwise makes a short run.
	leaky := func(ctx context.Context, config fastsim.Config, options fastsim.Options) ([]fastsim.Counts, error) {
		if config.Cutoff == fastsim.Infinite {
			return nil, model.ErrNotConserved
		}
		config.Slots = 1e4
		return fastsim.Run(ctx, config, options)
	}
	result, err := runWith(t.Context(), Request{Nodes: minNodes, Memory: 1 << 30}, leaky)
	require.NoError(t, err)
	require.Len(t, result.Scenarios, 4)
	assert.False(t, result.Passed)
	assert.True(t, result.Scenarios[0].Conserved)
	assert.False(t, result.Scenarios[3].Conserved)
	assert.False(t, result.Scenarios[3].Passed)
}
