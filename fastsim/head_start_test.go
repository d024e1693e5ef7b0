package fastsim_test

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestAHeadStartFillsANetworkAsItsWholeWarmupDoes(t *testing.T) {
	t.Parallel()
	for _, network := range []fastsim.Network{
		{Nodes: 16_001, Load: 0.25, Q: 1e-4, Cutoff: 1},
		{Nodes: 16_001, Load: 0.25, Q: 0.04, Cutoff: 3},
	} {
		// The network's own stage is far too short to fill it.
		whole := fastsim.Config{Network: network, Warmup: 400_000, Slots: 1, Seed: 1}
		ahead := model.WithHeadStart(whole, model.HeadStart{Halvings: 2, StageSlots: 4000})

		var simulated atomic.Int64
		options := fastsim.Options{Replications: 8}
		want, err := fastsim.Run(t.Context(), whole, options)
		require.NoError(t, err)
		options.Progress = func(slots int64) { simulated.Add(slots) }
		got, err := fastsim.Run(t.Context(), ahead, options)
		require.NoError(t, err)

		assert.EqualValues(t, 8*(392_000/4+4000/2+4000+1), simulated.Load())
		// The difference of the two sums has a standard deviation of about 4%.
		assert.InEpsilon(t, sumOfInitialBacklogs(want), sumOfInitialBacklogs(got), 0.16, network)

		alone, err := fastsim.Run(t.Context(), ahead, fastsim.Options{First: 5, Replications: 1})
		require.NoError(t, err)
		assert.Equal(t, got[5], alone[0])
		assert.NotEqual(t, got[4], alone[0])
	}
}

func sumOfInitialBacklogs(replications []fastsim.Counts) (packets int64) {
	for _, counts := range replications {
		packets += counts.InitialBacklog
	}
	return packets
}
