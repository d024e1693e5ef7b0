package verify_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
)

func TestTuneReturnsTheNetworkThatItsAnswerNames(t *testing.T) {
	network := fastsim.Network{Nodes: 1000, Load: 1.0 / 3, Cutoff: 1}
	tuning, err := verify.Tune(t.Context(), network, verify.TuneOptions{KeepCutoff: true, Safety: 0.05})
	require.NoError(t, err)
	assert.True(t, tuning.Confirmed)
	assert.True(t, strings.HasPrefix(tuning.Answer, "Use --q 0.00113 --cutoff 1\nSAFE: "), tuning.Answer)
	network.Q = 0.00113
	assert.Equal(t, network, tuning.Network)
	assert.Positive(t, tuning.Metrics["mean_delay"].Mean)
}

func TestTuneReturnsNoNetworkIfNoneCarriesTheLoad(t *testing.T) {
	network := fastsim.Network{Nodes: 50, Load: 0.6, Cutoff: 1}
	tuning, err := verify.Tune(t.Context(), network, verify.TuneOptions{KeepCutoff: true})
	require.NoError(t, err)
	assert.False(t, tuning.Confirmed)
	assert.Zero(t, tuning.Network)
	// No q carries more than n/(2n-1).
	assert.Contains(t, tuning.Warnings[0], "can carry is 0.5051")

	_, err = verify.Tune(t.Context(), network, verify.TuneOptions{Minimize: "mean_delay", Maximize: "throughput"})
	assert.ErrorContains(t, err, "second objective")
}
