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
		threshold, err := fastsim.ParseProtocol(`{wait = "max(0, 3000 - age) + geometric(` + chance + `)"}`)
		require.NoError(t, err)
		network := fastsim.Network{Nodes: 1000, Traffic: "saturated", Protocol: threshold}
		config := fastsim.Config{Network: network, Warmup: 1e5, Slots: 5e4}
		return answer(t, Request{Config: config, Options: Options{Replications: 4}})
	}

	// A node that waits for 3,000 slots and is then soon heard has a mean age of a little over half of that.
	eager := answerWith("0.005")
	require.NotNil(t, eager.OtherAge)
	assert.InEpsilon(t, 1700, eager.OtherAge.Mean, 0.05)
	assert.Greater(t, eager.Metrics[measure.MeanAge].Mean, 5000.0)

	assert.Nil(t, answerWith("0.001").OtherAge, "even all the nodes together do not crowd the channel")
}
