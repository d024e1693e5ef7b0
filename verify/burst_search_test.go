package verify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
)

func TestTheSearchesTakeABurst(t *testing.T) {
	// n packets that are sent once within W slots deliver (1 − 1/W)^(n−1).
	network := fastsim.Network{Nodes: 3, MaxAttempts: 1}
	burst := fastsim.Burst{Over: 4}
	half := []string{"delivered_fraction >= 50%"}

	// In 4 slots that is 56% of 3 packets, and 42% of 4.
	found, err := verify.FindCapacity(t.Context(), network, verify.CapacityOptions{Burst: burst, Require: half})
	require.NoError(t, err)
	assert.Equal(t, 3, found.Nodes)

	// Of 3 packets it is 44% in 3 slots.
	options := verify.TuneOptions{Burst: burst, Require: half, Ranges: []string{"over=1..100"}}
	tuning, err := verify.Tune(t.Context(), network, options)
	require.NoError(t, err)
	assert.True(t, tuning.Confirmed)
	assert.Equal(t, burst, tuning.Burst)

	options.Lifetime = 1e9
	_, err = verify.Tune(t.Context(), network, options)
	assert.ErrorContains(t, err, "has no meaning in a burst")
}
