package traffic

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestDivisorIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64Range(1, 1e8).Draw(t, "n")
		multiple := rapid.Int64Range(1, 1<<62/n).Draw(t, "quotient") * n
		for _, x := range []int64{multiple - 1, multiple} {
			require.Equal(t, x/n, NewDivisor(int(n)).Divide(x))
		}
	})
}

// arrivals returns the slot of each head that a source hands out before an end. None leaves.
func arrivals(t *rapid.T, s Source, log *record.Log, end int64) (slots []int64) {
	s.Begin(0, nil)
	for log.Stretch.Slots = s.NextArrival(); log.Stretch.Slots < end; {
		heads, next := s.Arrive(nil)
		require.Greater(t, next, log.Now(), "a slot's packets come together")
		slots = append(slots, slices.Repeat([]int64{log.Now()}, len(heads))...)
		log.Stretch.Slots = next
	}
	return slots
}

func TestABurstBringsEachPacketOnceAndInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := model.Point{
			Network: model.Network{Nodes: rapid.IntRange(1, 300).Draw(t, "nodes")},
			Burst:   model.Burst{Over: rapid.Int64Range(1, 600).Draw(t, "over")},
		}
		log := new(record.Log)
		slots := arrivals(t, NewBurst(record.Spec{Model: p.Model()}, log), log, p.Burst.Over)
		require.Len(t, slots, p.Nodes)
		require.True(t, slices.IsSorted(slots))
		require.Zero(t, log.Burst.YetToArrive)
	})
}

// arriveFast must wake the nodes that the plain loop of Arrive would, in the same slots.
func TestQueuesWakeEachNodeOnceWithOrWithoutTheirFastPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := model.Network{
			Nodes:  rapid.SampledFrom([]int{5, 700}).Draw(t, "nodes"),
			Buffer: rapid.IntRange(0, 2).Draw(t, "buffer"),
		}
		n.Load = float64(n.Nodes) * rapid.SampledFrom([]float64{0.1, 0.9, 1}).Draw(t, "rate")
		var logs [2]record.Log
		spec := record.Spec{Model: model.Point{Network: n}.Model(), Seed: rapid.Uint64().Draw(t, "seed")}
		fast, full := NewQueues(spec, &logs[0]), NewQueues(spec, &logs[1])
		full.OnQueueing = func(_, _ uint32) {}
		woken := arrivals(t, fast, &logs[0], 250)
		require.Len(t, woken, n.Nodes)
		require.Equal(t, arrivals(t, full, &logs[1], 250), woken)
		require.Equal(t, full.Packets, fast.Packets)
		require.Equal(t, logs[1].Stretch, logs[0].Stretch)
		require.Zero(t, full.fastArrivals)
		require.Positive(t, fast.fastArrivals)
	})
}

func TestOnlyStationsWithMorePacketsHaveSuccessorsWithOrWithoutTheFastPath(t *testing.T) {
	spec := record.Spec{Model: model.OfNetwork(model.Network{Nodes: 3, Load: 0.1})}
	fast := NewQueues(spec, new(record.Log))
	timed := NewQueues(spec, &record.Log{Delays: record.NewDelays(spec)})
	for _, queues := range []*Queues{fast, timed} {
		queues.Begin(0, nil)
		heads := []wheel.Packet{queues.Preload(1, 1), queues.Preload(3, 1), queues.Preload(1, 0)}
		require.Equal(t, []wheel.Packet{wheel.NewPacket(2, 0)}, queues.Leave(heads, true))
		require.Equal(t, []uint32{0, 0, 2, 0}, queues.Packets)
	}
	require.Equal(t, int64(3), fast.fastDepartures)
	require.Zero(t, timed.fastDepartures)
}

func TestManyTimersFireAsSingleOnesWould(t *testing.T) {
	spec := record.Spec{Model: model.OfNetwork(model.Network{Nodes: 7, Load: 0.3, Traffic: "periodic", Jitter: 15})}
	together, singly := NewTimers(spec, new(record.Log)).clocks, NewTimers(spec, new(record.Log)).clocks
	together.Begin(0)
	singly.Begin(0)
	var nodes [timersAtOnce]uint32
	var slots [timersAtOnce]int64
	together.fireMany(nodes[:], slots[:])
	for i := range nodes {
		node, slot, after := singly.Fire()
		require.Equal(t, node, nodes[i])
		require.Equal(t, slot+int64(after), slots[i])
	}
}
