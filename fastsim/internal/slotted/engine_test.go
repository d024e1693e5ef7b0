package slotted

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// measuring returns an engine at the start of its measured slots.
func measuring(p model.Point, observe model.Observe) *Engine {
	e := New(record.Spec{Model: p.Model(), Observe: observe, Seed: 1, Horizon: 1e9})
	e.Begin(0)
	e.BeginMeasuring()
	return e
}

// advance runs a number of slots in stretches of a given length. It returns sums that do not depend on that length.
func (e *Engine) advance(slots, stretch int64) (sums [8]float64) {
	for end := e.Clock + slots; e.Clock < end && e.Err == nil && !e.Burst.Ended; {
		t := e.Simulate(min(stretch, end-e.Clock))
		for i, sum := range [...]float64{
			float64(t.Arrivals), float64(t.Successes), float64(t.Losses), float64(t.Collisions), t.Attempts,
			t.BusySlots, t.PacketSlots, t.DelaySum,
		} {
			sums[i] += sum
		}
	}
	return sums
}

func TestTheFastPathMakesTheDrawsOfThePlainLoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := model.Point{Network: model.Network{
			Nodes: rapid.SampledFrom([]int{3, 50, 40_000}).
				Draw(t, "nodes"),
			Load:             rapid.SampledFrom([]float64{0.3, 0.05, 1.5}).Draw(t, "load"),
			Q:                0.5,
			Cutoff:           rapid.SampledFrom([]int{6, 2, 14}).Draw(t, "cutoff"),
			ContentionWindow: rapid.SampledFrom([]int{16, 1, 0, 5000}).Draw(t, "window"),
			Wait: rapid.IntRange(1, 3).
				Draw(t, "wait"),
			Buffer:      rapid.IntRange(0, 3).Draw(t, "buffer"),
			MaxAttempts: rapid.IntRange(0, 4).Draw(t, "attempts"),
		}}
		fast, slow := measuring(p, model.Observe{Delays: true}), measuring(p, model.Observe{Delays: true})
		slow.fastPathDisabled = true
		require.Equal(t, slow.advance(5000, rapid.Int64Range(1, 5000).Draw(t, "stretch")), fast.advance(5000, 5000))
		require.Positive(t, fast.fastPathRuns)
		require.Zero(t, slow.fastPathRuns)
	})
}

// An observer turns off the fast paths, which must change no draw.
func TestAnObserverChangesNoDraw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := model.Point{Network: model.Network{
			Nodes:            30,
			Load:             rapid.SampledFrom([]float64{0.3, 1.5}).Draw(t, "load"),
			Channels:         rapid.IntRange(1, 4).Draw(t, "channels"),
			Q:                0.5,
			Cutoff:           rapid.IntRange(1, 6).Draw(t, "cutoff"),
			ContentionWindow: rapid.SampledFrom([]int{4, 1, 0, 5000}).Draw(t, "window"),
			Wait: rapid.IntRange(1, 3).
				Draw(t, "wait"),
			Buffer:      rapid.IntRange(0, 3).Draw(t, "buffer"),
			MaxAttempts: rapid.IntRange(0, 4).Draw(t, "attempts"),
		}}
		fast, slow := measuring(
			p,
			model.Observe{Delays: true},
		), measuring(
			p,
			model.Observe{Delays: true, Fairness: true},
		)
		require.True(t, fast.Classes[0].IsBasic())
		require.Equal(t, slow.advance(2000, 2000), fast.advance(2000, 2000))
		require.Zero(t, slow.fewRetries)
	})
}

func TestEveryFailureOfAFewNodesGoesToRetryFew(t *testing.T) {
	network := model.Network{Nodes: fewFailures, Load: 0.5, Q: 0.5, Cutoff: 2, ContentionWindow: 4, Channels: 2}
	e := measuring(model.Point{Network: network}, model.Observe{})
	counts := e.Simulate(2000)
	require.Positive(t, e.fewRetries)
	assert.Equal(t, int64(counts.Attempts)-counts.Successes, e.fewRetries)
}

func TestSlotsAllocateNothing(t *testing.T) {
	wifi := model.Point{
		Network: model.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7},
	}
	for name, e := range map[string]*Engine{
		"fast path": measuring(wifi, model.Observe{}),
		"tracked":   measuring(wifi, model.Observe{Delays: true, Controls: true, Fairness: true}),
		"channels": measuring(
			model.Point{
				Network: model.Network{Nodes: 1e5, Load: 2, Q: 1e-4, Cutoff: 1, Channels: 8, Wait: 3, ErrorRate: 0.1},
			},
			model.Observe{Controls: true},
		),
	} {
		e.advance(500_000, 1e9)
		assert.Zero(t, testing.AllocsPerRun(1, func() { e.advance(200_000, 1e9) }), name)
	}
}

func TestARecountFindsALostPacket(t *testing.T) {
	network := model.Network{Nodes: 40, Q: 0.5, Cutoff: 3, ContentionWindow: 4}
	for _, p := range []model.Point{
		{Network: network, Start: model.Start{Backlog: 3}}, {Network: network, Burst: model.Burst{Over: 5}},
	} {
		e := measuring(p, model.Observe{})
		e.advance(10, 10)
		packets, err := e.Recount()
		require.NoError(t, err)
		require.Positive(t, packets)
		e.calendar.Advance(wheel.Never)
		e.calendar.Take(nil)
		_, err = e.Recount()
		require.ErrorIs(t, err, model.ErrNotConserved, p)
	}
}

// A gap between arrivals is capped at 2⁵¹ cells, and here most are longer.
func TestACappedGapIsNoArrival(t *testing.T) {
	const slots, want = 1e14, 4000
	e := measuring(
		model.Point{Network: model.Network{Nodes: 1e6, Load: want / slots, Q: 0.5, Cutoff: 1, ContentionWindow: 2}},
		model.Observe{},
	)
	assert.InDelta(t, want, e.advance(slots, slots)[0], 5*math.Sqrt(want))
}

func TestTheFastPathMakesTheDrawsOfThePlainLoopWithExtras(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := model.Network{Nodes: 20, Load: rapid.SampledFrom([]float64{0.2, 1.5}).Draw(t, "load"), Age: true}
		network.Wait = rapid.IntRange(0, 2).Draw(t, "wait")
		network.Buffer = rapid.IntRange(0, 2).Draw(t, "buffer")
		network.DropOldest = network.Buffer > 0
		network.Repeats = rapid.IntRange(0, 3).Draw(t, "repeats")
		name := rapid.SampledFrom([]string{"none", "mild", "decorrelated", "threshold"}).Draw(t, "protocol")
		network.Protocol, _ = protocol.BuiltIn(name)
		if network.Protocol.IsZero() {
			network.Q, network.Cutoff = 0.2, 2
		}
		p := model.Point{Network: network}
		fast, slow := measuring(p, model.Observe{}), measuring(p, model.Observe{})
		slow.fastPathDisabled = true
		require.Equal(t, slow.advance(1000, 1000), fast.advance(1000, 1000))
		require.Equal(t, slow.LastTally, fast.LastTally)
		require.Positive(t, fast.fastPathRuns)
	})
}
