package stress

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

func TestWorkersFitTheMemory(t *testing.T) {
	workers, err := memory.Workers(scenarios(1e8)[0].config, 0, 64, 2<<30)
	require.NoError(t, err)
	assert.Equal(t, 2, workers)
	_, err = Request{Nodes: 1e8, Memory: 300 << 20}.Run(t.Context())
	require.ErrorContains(t, err, "300 MiB is available")
}

func TestAWrongValueOrALostPacketFails(t *testing.T) {
	assert.True(t, Outcome{Expected: 1, Measured: 1.004, Tolerance: 0.005, Conserved: true}.Passed())
	assert.False(t, Outcome{Expected: 1, Measured: 1.006, Tolerance: 0.005, Conserved: true}.Passed())

	leaks := func(context.Context, fastsim.Config, fastsim.Options) ([]fastsim.Counts, error) {
		return nil, model.ErrNotConserved
	}
	o, err := scenarios(100)[0].run(t.Context(), leaks, fastsim.Options{})
	require.NoError(t, err)
	assert.False(t, o.Conserved || o.Passed())
}
