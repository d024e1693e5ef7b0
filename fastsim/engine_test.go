package fastsim

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestSlotsAllocateNothing(t *testing.T) {
	for name, config := range map[string]Config{
		"skipping":            {Network: Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}},
		"masking":             {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1}},
		"booking":             {Network: Network{Nodes: 50, Load: 0.3, Q: 0.6, Cutoff: Infinite}},
		"deep":                {Network: Network{Nodes: 50, Load: 0.3, Q: 0.99, Cutoff: Infinite}},
		"collapsed":           {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.5, Cutoff: 3}, Start: Start{Backlog: 10}},
		"observed":            {Network: Network{Nodes: 50, Load: 0.3, Q: 0.2, Cutoff: 2}, Observe: Observe{Delays: true, Phases: true, Streaks: true, Threshold: 1}},
		"controlled masking":  {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1}, Observe: Observe{Delays: true, Controls: true}},
		"controlled booking":  {Network: Network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}, Observe: Observe{Controls: true}},
		"controlled skipping": {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.015, Cutoff: 2}, Observe: Observe{Controls: true}},
		"lossy":               {Network: Network{Nodes: 50, Load: 0.5, Q: 0.2, Cutoff: 2, Q0: 0.5, Buffer: 8, MaxAttempts: 5}},
		"window":              {Network: Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7}, Observe: Observe{Delays: true, Controls: true, Fairness: true}},
		"channels":            {Network: Network{Nodes: 10_000, Load: 2, Q: 1e-4, Cutoff: 1, Channels: 8, Wait: 3}, Observe: Observe{Controls: true}},
	} {
		config.Slots = 1_000_000
		e, ctx := newSimulator(config), t.Context()
		e.begin(0)
		e.beginMeasuring()
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			if _, err := advance(ctx, e, 500_000, func(int64) {}); err != nil {
				t.Error(err)
			}
		}), name)
	}
}

func TestAuditFindsALostPacket(t *testing.T) {
	e := newEngine(Config{Network: Network{Nodes: 5, Q: 0.5, Cutoff: 2}, Start: Start{Backlog: 3}})
	e.begin(0)
	require.NoError(t, e.audit())
	e.queue[2]--
	require.ErrorContains(t, e.audit(), "the queues hold 14 packets")
}

func TestDivisorIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64Range(1, 1e8).Draw(t, "n")
		multiple := rapid.Int64Range(1, 1<<62/n).Draw(t, "quotient") * n
		for _, x := range []int64{multiple - 1, multiple} {
			require.Equal(t, x/n, newDivisor(int(n)).divide(x))
		}
	})
}

func TestDelayBinsAreNarrow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delay, h := rapid.Int64Range(1, 2e15).Draw(t, "delay"), newHistogram()
		h.add(delay, 1)
		bin := h.bins()[0]
		require.True(t, bin.Low <= delay && delay <= bin.High && 128*(bin.High-bin.Low) < bin.Low, bin)
		require.True(t, delay >= 256 || bin.Low == bin.High, bin)
	})
}

func TestAQueueDoesNotWrap(t *testing.T) {
	e := newEngine(Config{Network: Network{Nodes: 2, Load: 2, Q: 0.999, Cutoff: 1}, Start: Start{Backlog: math.MaxUint32 - 1_000_000}})
	e.begin(0)
	_, err := advance(t.Context(), e, 2_000_000, func(int64) {})
	require.ErrorContains(t, err, "a queue would exceed")
}
