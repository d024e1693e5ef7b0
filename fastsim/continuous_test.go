package fastsim_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// A float64 of 10¹⁵ slots has steps of an eighth of a slot.
func TestAnAirtimeIsExactInTheLongestRun(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		network         fastsim.Network
		want, tolerance float64
	}{
		{fastsim.Network{Access: "unslotted", Airtime: 0.3}, 0.3, 1e-6},
		// A packet waits for the end of its idle slot, which is half a slot on average.
		{fastsim.Network{Access: "sensing", SuccessTime: 1.03}, 1.53, 0.01},
	} {
		c.network.Nodes = 1
		c.network.Load = 1e-10
		c.network.MaxAttempts = 1
		counts, err := fastsim.Run(
			t.Context(),
			fastsim.Config{Network: c.network, Warmup: 8e14, Slots: 2e14},
			fastsim.Options{Replications: 1},
		)
		require.NoError(t, err)
		assert.InDelta(t, 2e4, counts[0].Successes, 5*math.Sqrt(2e4))
		assert.InDelta(t, c.want, counts[0].BusySlots/float64(counts[0].Successes), c.tolerance, c.network.Access)
		assert.InDelta(t, c.want, counts[0].DelaySum/float64(counts[0].Successes), c.tolerance+1e-4, c.network.Access)
	}
}

func TestSeededOutputIsFrozenWithClassesAndWithoutSlots(t *testing.T) {
	t.Parallel()
	digest := sha256.New()
	for _, access := range []string{"", "unslotted", "sensing"} {
		whole := fastsim.Network{
			Access:      access,
			Capture:     true,
			CaptureDB:   3,
			ErrorRate:   0.1,
			Q:           0.5,
			Cutoff:      4,
			MaxAttempts: 6,
		}
		timers := fastsim.Network{Nodes: 40, Load: 0.05, Traffic: "periodic", Jitter: 90, ContentionWindow: 8}
		random := fastsim.Network{Nodes: 3, Load: 0.05, PowerDB: 4}
		switch access {
		case "unslotted":
			random.Airtime, random.DutyCycle = 1.3, 0.2
		case "sensing":
			random.SuccessTime, random.CollisionTime = 4.3, 2.1
		}
		network := whole.WithClasses(fastsim.Class{Network: timers}, fastsim.Class{Network: random})
		counts, err := fastsim.Run(
			t.Context(),
			fastsim.Config{Network: network, Slots: 100_000, Seed: 1, Observe: fastsim.Observe{Delays: true}},
			fastsim.Options{Replications: 2},
		)
		require.NoError(t, err)
		for _, c := range counts {
			_, _ = fmt.Fprintln(digest, frozen(c.Tally), c.Captured, c.Delays)
		}
	}
	assert.Equal(t, "4 066829b73a3b6a4e2c5af058", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}

// A lone node whose attempts fail with probability 1/2 retries once on average. With a window W that doubles once,
// its packet takes W/2 and an airtime, and each retry takes the wait, W and an airtime.
func TestAWindowAndAWaitAreNotRoundedWithoutSlots(t *testing.T) {
	t.Parallel()
	const window, wait = 0.4, 1.5
	network := fastsim.Network{
		Nodes: 1, Traffic: "saturated", Access: "unslotted", ErrorRate: 0.5, Q: 0.5, Cutoff: 1,
		WindowFraction: 0.4, Wait: 1, WaitFraction: 0.5,
	}
	counts, err := fastsim.Run(
		t.Context(),
		fastsim.Config{Network: network, Slots: 1e6},
		fastsim.Options{Replications: 1},
	)
	require.NoError(t, err)
	assert.InEpsilon(t, window/2+1+(wait+window+1), 1e6/float64(counts[0].Successes), 0.01)

	for _, access := range []string{"slotted", "sensing"} {
		network.Access = access
		assert.ErrorContains(t, network.Validate(), "window 0.4: not a whole number of slots")
	}
}

// A lone saturated node ends an attempt at every eighth of a slot. Eleven of those fall after 0.7 and up to 2.
func TestAnOutageNeedNotLastWholeSlots(t *testing.T) {
	t.Parallel()
	network := fastsim.Network{Nodes: 1, Traffic: "saturated", Access: "unslotted", Airtime: 0.125, MaxAttempts: 1}
	outage, err := fastsim.NewOutage(network, 1)
	require.NoError(t, err)
	require.NoError(t, outage.SetLateStart(0.7))
	outage.SetDown(true)
	counts, _, err := outage.Walk(t.Context(), -1, 2)
	require.NoError(t, err)
	assert.Equal(t, []int64{5, 11}, []int64{counts.Successes, counts.Losses})
	assert.Error(t, outage.SetLateStart(1))
}
