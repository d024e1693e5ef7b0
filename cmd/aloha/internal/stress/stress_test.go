package stress

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/answer/memory"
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
	assert.False(t, Outcome{Expected: 1, Measured: 1, Tolerance: 0.005}.Passed())
}
