package coins

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

func specOf(n model.Network, start model.Start, observe model.Observe) record.Spec {
	return record.Spec{Model: model.Point{Network: n, Start: start}.Model(), Observe: observe, Horizon: 1e7}
}

// measuring returns an engine at the start of its measured slots.
func measuring(spec record.Spec) *Engine {
	e := New(spec)
	e.Begin(0)
	e.BeginMeasuring()
	return e
}

func (e *Engine) advance(slots int64) {
	for end := e.Clock + slots; e.Clock < end && e.Err == nil; {
		e.Simulate(end - e.Clock)
	}
}

func TestEachFastPathRunsWhereItShouldAndAllocatesNothing(t *testing.T) {
	var empty model.Start
	reporting := model.Observe{Delays: true, Controls: true}
	for name, c := range map[string]struct {
		spec record.Spec
		want []fastPath
	}{
		"quiet": {
			specOf(model.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}, empty, model.Observe{}),
			[]fastPath{skipQuietSlotsPath, absorbArrivalsPath, retryAlonePath},
		},
		"busy": {
			specOf(model.Network{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1}, empty, model.Observe{}),
			[]fastPath{maskedPath},
		},
		"busy, reporting": {
			specOf(model.Network{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1}, empty, reporting),
			[]fastPath{maskedReportingPath},
		},
		"deep": {
			specOf(model.Network{Nodes: 50, Load: 0.3, Q: 0.99, Cutoff: model.Infinite}, empty, model.Observe{}),
			[]fastPath{retryAlonePath, calendarPath},
		},
		"deep, reporting": {
			specOf(model.Network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}, empty, reporting),
			[]fastPath{calendarInFullPath},
		},
		"many, reporting": {
			specOf(model.Network{Nodes: 3000, Load: 0.3, Q: 0.008, Cutoff: 2}, empty, reporting),
			[]fastPath{skipQuietSlotsPath, absorbArrivalsPath},
		},
		"lossy": {
			specOf(
				model.Network{Nodes: 50, Load: 0.5, Q: 0.2, Cutoff: 2, Q0: 0.5, Buffer: 8, MaxAttempts: 5}, empty,
				model.Observe{},
			),
			[]fastPath{skipQuietSlotsPath, calendarInFullPath},
		},
		"collapsed": {
			specOf(model.Network{Nodes: 1000, Load: 0.3, Q: 0.5, Cutoff: 3}, model.Start{Backlog: 10}, model.Observe{}),
			nil,
		},
		"observed": {
			specOf(
				model.Network{Nodes: 50, Load: 0.3, Q: 0.2, Cutoff: 2}, empty,
				model.Observe{Phases: true, Streaks: true, Threshold: 1},
			),
			[]fastPath{skipQuietSlotsPath},
		},
	} {
		e := measuring(c.spec)
		e.advance(200_000)
		e.fastPathUsage = [fastPaths]int64{}
		assert.Zero(t, testing.AllocsPerRun(1, func() { e.advance(500_000) }), name)
		var ran []fastPath
		for l, times := range e.fastPathUsage {
			if times > 0 {
				ran = append(ran, fastPath(l))
			}
		}
		assert.Equal(t, c.want, ran, name)
		assert.NoError(t, e.Err, name)
	}
}

func TestARecountFindsALostPacket(t *testing.T) {
	e := measuring(specOf(model.Network{Nodes: 5, Q: 0.5, Cutoff: 2}, model.Start{Backlog: 3}, model.Observe{}))
	packets, err := e.Recount()
	require.NoError(t, err)
	require.Equal(t, int64(15), packets)
	e.queues[2]--
	_, err = e.Recount()
	require.ErrorIs(t, err, model.ErrNotConserved)
}

func TestAQueueDoesNotWrap(t *testing.T) {
	e := measuring(
		specOf(
			model.Network{Nodes: 2, Load: 2, Q: 0.999, Cutoff: 1},
			model.Start{Backlog: math.MaxUint32 - 1_000_000},
			model.Observe{},
		),
	)
	e.advance(2_000_000)
	require.ErrorContains(t, e.Err, "a queue would exceed")
}

// queuesByPhase describes a state without regard to which node is which.
func (e *Engine) queuesByPhase() (queues [][]uint32) {
	for i := 0; e.phases[i].end > 0; i++ {
		queues = append(queues, slices.Sorted(slices.Values(e.queues[e.phases[i+1].end:e.phases[i].end])))
	}
	return queues
}

func TestASavedStateIsRestoredWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for stream := range 200 {
		n := model.Network{
			Nodes: 2 + random.IntN(
				30,
			),
			Load:        0.1 + random.Float64(),
			Q:           0.1 + 0.8*random.Float64(),
			Cutoff:      1 + random.IntN(6),
			Q0:          []float64{0, 0.5}[random.IntN(2)],
			Buffer:      3 * random.IntN(2),
			MaxAttempts: 4 * random.IntN(2),
		}
		spec := specOf(n, model.Start{}, model.Observe{})
		spec.Walks = true
		a, b := New(spec), New(spec)
		for _, e := range []*Engine{a, b} {
			e.Rekey(1, stream)
			e.SimulateWithin(-1, math.MaxInt64, 1+random.Int64N(5000))
		}
		b.Restore(a.Save())
		require.Equal(t, a.queuesByPhase(), b.queuesByPhase(), "%+v", n)
		packets, err := b.Recount()
		require.NoError(t, err)
		require.Equal(t, a.Backlog, packets)
		require.False(
			t,
			slices.ContainsFunc(b.queues[b.busyNodes():], func(behind uint32) bool { return behind > 0 }),
			"an idle node has packets",
		)
	}
}
