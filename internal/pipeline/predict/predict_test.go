package predict

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// assertNear fails for NaN, which assert.InDelta would let pass against NaN.
func assertNear(t *testing.T, want, got float64, name string) {
	t.Helper()
	assert.LessOrEqual(t, math.Abs(got-want), 1e-9*max(1, math.Abs(want)), "%s: want %v, got %v", name, want, got)
}

func TestSaturatedThroughputsThatCanBeWorkedOutByHand(t *testing.T) {
	for name, test := range map[string]struct {
		network    fastsim.Network
		throughput float64
	}{
		"one of two coins falls":  {fastsim.Network{Nodes: 2, Q0: 0.5}, 0.5},
		"a tenth is not heard":    {fastsim.Network{Nodes: 2, Q0: 0.5, ErrorRate: 0.1}, 0.45},
		"two channels":            {fastsim.Network{Nodes: 2, Q0: 0.5, Channels: 2}, 0.75},
		"two of three decoded":    {fastsim.Network{Nodes: 3, Q0: 0.5, Decode: 2}, 3.0/8 + 2*3.0/8},
		"capture at 0 dB":         {fastsim.Network{Nodes: 2, Q0: 0.5, Capture: true}, 0.75},
		"alone, in a window of 7": {fastsim.Network{Nodes: 1, Q: 0.5, Cutoff: 2, ContentionWindow: 7, Wait: 9}, 0.25},
		"a window of one slot":    {fastsim.Network{Nodes: 2, Q: 0.9, Cutoff: 1, ContentionWindow: 1}, 0},
		"sensing": {
			fastsim.Network{Nodes: 2, Q0: 0.5, Access: "sensing", SuccessTime: 10, CollisionTime: 3},
			0.5 / (0.25 + 0.5*10 + 0.25*3),
		},
		"unslotted": {fastsim.Network{Nodes: 2, Q0: 0.5, Access: "unslotted"}, 0.5 / math.E},
	} {
		test.network.Load = 0.2
		throughput, recovers := Saturated(test.network)
		assertNear(t, test.throughput, throughput, name)
		assert.Equal(t, new(test.throughput > 0.2), recovers, name)
	}

	for _, access := range []string{"slotted", "unslotted"} {
		throughput, recovers := Saturated(fastsim.Network{Nodes: 9, Load: 0.2, Q: 0.5, Cutoff: 3, Access: access})
		assert.True(t, math.IsNaN(throughput), access)
		assert.Nil(t, recovers, access)
	}
}

func TestEachSilenceOfTheoryIsExplained(t *testing.T) {
	for explanation, network := range map[string]fastsim.Network{
		"no stable point":          {Nodes: 50, Load: 0.6, Q: 0.02, Cutoff: 1},
		"With no load":             {Nodes: 50, Q: 0.02, Cutoff: 1},
		"offered_load is infinite": {Nodes: 50, Load: 0.3, Q: 0.1, Cutoff: fastsim.Infinite},
		"only for cutoff 1":        {Nodes: 50, Load: 0.3, Q: 0.2, Cutoff: 2},
		"above the recovery bound": {Nodes: 50, Load: 0.3, Q: 0.05, Cutoff: 1},
		NotCovered:                 {Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1, Buffer: 1},
	} {
		prediction, err := For(network)
		require.NoError(t, err)
		assert.Contains(t, strings.Join(prediction.Warnings, " "), explanation)
	}
	_, err := For(fastsim.Network{})
	assert.ErrorContains(t, err, "nodes 0")
}

func TestThePapersStablePointCarriesTheLoad(t *testing.T) {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}
	prediction, err := For(network)
	require.NoError(t, err)
	byPaper := prediction.ByPaper()
	assertNear(t, 0.3, byPaper.Of("success_prob")*byPaper.Of("attempt_rate"), "p·G")
	assert.True(t, math.IsNaN(byPaper.Of("mean_delay")))
	byRefined := prediction.ByRefined()
	assertNear(t, byRefined.Of("mean_backlog"), 0.3*byRefined.Of("mean_delay"), "Little's law")
	assert.Nil(t, prediction.ByBianchi())

	forAnyQ, err := ForAnyQ(network)
	require.NoError(t, err)
	assertNear(t, prediction.Paper.QU, forAnyQ.Paper.QU, "q_u")
	assert.True(t, math.IsNaN(forAnyQ.Paper.Throughput))
}

func TestWhichNetworksBianchisModelCovers(t *testing.T) {
	fixedWindow := fastsim.Network{Nodes: 2, ContentionWindow: 7}
	prediction, err := For(fixedWindow)
	require.NoError(t, err)
	assertNear(t, 0.75, prediction.ByBianchi().Of("success_prob"), "the other node sends in 1 slot of 4")
	assert.Nil(t, prediction.Sensing)

	assert.Nil(t, Bianchi(fastsim.Network{Nodes: 9, Q: 0.4, Cutoff: 3, ContentionWindow: 16}))
	assert.Nil(t, Bianchi(fastsim.Network{Nodes: 9, Q: 0.5, Cutoff: 3, ContentionWindow: 16, MaxAttempts: 7}))

	wifi := fastsim.Network{Nodes: 10, Q: 0.5, Cutoff: 5, ContentionWindow: 32, Access: "sensing", SuccessTime: 30}
	require.NotNil(t, Sensing(wifi))
	wifi.MaxAttempts = 7
	assert.False(t, Sensing(wifi).InRange)
}

func TestAbramsonsFormulaNeedsManyNodesThatNeverRetry(t *testing.T) {
	network := fastsim.Network{Nodes: 1000, Load: 0.5, Access: "unslotted", MaxAttempts: 1}
	pure := Abramson(network)
	require.NotNil(t, pure)
	assertNear(t, 1/(2*math.E), pure.Throughput, "the peak of pure Aloha")
	assert.True(t, pure.InRange)

	network.Nodes = 10
	assert.False(t, Abramson(network).InRange)
	network.MaxAttempts = 2
	network.Q0 = 0.5
	assert.Nil(t, Abramson(network))
}

func TestTheCornersOfTwoQueues(t *testing.T) {
	queue := func(name string, sendChance float64) fastsim.Class {
		return fastsim.Class{Name: name, Network: fastsim.Network{Nodes: 1, Load: 0.1, Q0: sendChance}}
	}
	network := fastsim.Network{}.WithClasses(queue("a", 0.5), queue("b", 0.25))
	assert.Equal(t, [][2]float64{{0, 0.25}, {0.375, 0.125}, {0.5, 0}}, TwoQueues(network))
	assert.Nil(t, TwoQueues(fastsim.Network{Nodes: 2, Load: 0.1, Q0: 0.5}))
}

func TestAJamDrainsOnePacketAtATime(t *testing.T) {
	burstOf := func(network fastsim.Network) model.Model {
		return model.Of(fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}})
	}
	// Of k fair coins, exactly one falls once in 2^k/k slots.
	coins := burstOf(fastsim.Network{Nodes: 5000, Q: 0.5, Cutoff: 1})
	slots, finite := JamDrainSlots(coins, 3)
	assert.True(t, finite)
	assertNear(t, 8.0/3+2+2, slots, "three packets")
	_, finite = JamDrainSlots(coins, 5000)
	assert.False(t, finite)

	jam, covered := JamOf(coins, 100)
	require.True(t, covered)
	assertNear(t, 50, jam.Senders, "senders")
	assertNear(t, 100*math.Log10(2)-2, jam.WaitDigits, "digits")

	jam, _ = JamOf(burstOf(fastsim.Network{Nodes: 9, Q: 0.9, Cutoff: 1, ContentionWindow: 1}), 9)
	assert.True(t, jam.Endless)
	_, covered = JamOf(burstOf(fastsim.Network{Nodes: 9, Q: 0.5, Cutoff: 1, Decode: 2}), 9)
	assert.False(t, covered)
}
