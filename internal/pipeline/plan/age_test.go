package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// These queues fill within a few slots, but a node gets a packet only once in 50,000.
func TestAWarmupOutlastsTheAges(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 5000, Load: 0.1, Q: 0.5, Cutoff: 1, MaxAttempts: 2}}
	const manyMeanAges = 7 * 50_000
	for _, asksForAge := range []bool{false, true} {
		config.Observe.Age = asksForAge
		run, err := Lengths(t.Context(), config, Goal{}, fastsim.Options{})
		require.NoError(t, err)
		assert.Equal(t, asksForAge, run.Config.Warmup > manyMeanAges, run.Config.Warmup)
	}
}
