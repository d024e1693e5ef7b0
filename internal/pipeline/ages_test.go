package pipeline

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestNodesThatWaitByTheirAgeMayHaveTwoStates(t *testing.T) {
	answerWith := func(chance string) finding.Summary {
		threshold, err := fastsim.ParseProtocol(`{wait = "max(0, 2200 - age) + geometric(` + chance + `)"}`)
		require.NoError(t, err)
		network := fastsim.Network{Nodes: 1000, Traffic: "saturated", Protocol: threshold}
		config := fastsim.Config{Network: network, Warmup: 1e5, Slots: 5e4}
		return answer(t, Request{Config: config, Options: Options{Replications: 4}})
	}

	// These are near the best constants of threshold Aloha, whose published mean age is 1.4169 slots for each node.
	eager := answerWith("0.00469")
	require.NotNil(t, eager.OtherAge)
	assert.InEpsilon(t, 1417, eager.OtherAge.Mean, 0.05)
	assert.Greater(t, eager.Metrics[measure.MeanAge].Mean, 5000.0)

	assert.Nil(t, answerWith("0.001").OtherAge, "even all the nodes together do not crowd the channel")
}
