package traffic

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/record"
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

type arrival struct {
	slot float64
	node uint32
}

// readFeed returns a feed's arrivals before the slot end. As an engine would, it moves the feed back after each epoch.
func readFeed(feed *Feed, end int64) (arrivals []arrival) {
	feed.Begin(1, 0, 0)
	for epochStart := int64(0); epochStart < end; epochStart += record.EpochSlots {
		for ; feed.Tick() < min(end-epochStart, record.EpochSlots)<<feed.tickBits; feed.Take(1) {
			slot := float64(epochStart) + math.Ldexp(float64(feed.Tick()), -int(feed.tickBits))
			arrivals = append(arrivals, arrival{slot: slot, node: feed.Node()})
		}
		feed.MoveBack(record.EpochSlots)
	}
	return arrivals
}

func arrivalsOf(p model.Point, end int64) []arrival {
	feed := NewFeed(record.Spec{Model: p.Model(), Horizon: end})
	return readFeed(&feed, end)
}

func isInOrder(arrivals []arrival) bool {
	return slices.IsSortedFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.slot, b.slot) })
}

var accesses = []string{"slotted", "unslotted"}

func TestABurstBringsEachNodeOnePacketWithinItsSpan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := model.Point{
			Network: model.Network{
				Nodes:  rapid.IntRange(1, 300).Draw(t, "nodes"),
				Access: rapid.SampledFrom(accesses).Draw(t, "access"),
			},
			Burst: model.Burst{Over: rapid.SampledFrom([]int64{1, 2, 100, 600, 4e9}).Draw(t, "over")},
		}
		arrivals := arrivalsOf(p, 3*p.Burst.Over)
		require.Len(t, arrivals, p.Nodes)
		require.True(t, isInOrder(arrivals))
		require.Less(t, arrivals[p.Nodes-1].slot, float64(p.Burst.Over))
		for node, arrival := range arrivals {
			require.EqualValues(t, node, arrival.node)
		}
	})
}

// The lowest loads have gaps of many epochs.
func TestRandomTrafficBringsEachNodeItsShareOfTheLoad(t *testing.T) {
	const nodes, packetsEach = 4, 2000
	for _, access := range accesses {
		for _, load := range []float64{3, 0.01, 1e-7, 1e-10} {
			p := model.Point{Network: model.Network{Nodes: nodes, Load: load, Access: access}}
			arrivals := arrivalsOf(p, int64(nodes*packetsEach/load))
			assert.True(t, isInOrder(arrivals), p)
			var byNode [nodes]int
			for _, arrival := range arrivals {
				byNode[arrival.node]++
			}
			for _, packets := range byNode {
				assert.InDelta(t, packetsEach, packets, 5*math.Sqrt(packetsEach), p)
			}
		}
	}
}

func TestEachTimerBringsOnePacketInEachPeriod(t *testing.T) {
	const periods = 12
	rapid.Check(t, func(t *rapid.T) {
		n := model.Network{
			Nodes:   rapid.SampledFrom([]int{1, 7, 900}).Draw(t, "nodes"),
			Access:  rapid.SampledFrom(accesses).Draw(t, "access"),
			Traffic: "periodic",
		}
		period := rapid.SampledFrom([]float64{1, 37.5, 1e4, 5e9}).Draw(t, "period")
		n.Load = float64(n.Nodes) / period
		n.Jitter = rapid.SampledFrom([]float64{0, 0.3, 0.99}).Draw(t, "jitter") * period

		arrivals := arrivalsOf(model.Point{Network: n}, int64(periods*period))
		require.True(t, isInOrder(arrivals))
		rounds := make([]float64, n.Nodes)
		for _, arrival := range arrivals {
			earliest := rounds[arrival.node] * period
			if arrival.slot < math.Floor(earliest) || arrival.slot > earliest+period+n.Jitter {
				t.Fatalf("%+v is not of round %v", arrival, rounds[arrival.node])
			}
			rounds[arrival.node]++
		}
		require.GreaterOrEqual(t, slices.Min(rounds), float64(periods-1))
	})
}

func TestTimersInTurnGiveTheArrivalsOfTheAgenda(t *testing.T) {
	network := model.Network{Nodes: 7, Load: 0.3, Traffic: "periodic", Access: "unslotted"}
	spec := record.Spec{Model: model.OfNetwork(network), Horizon: 5000}
	inTurn, filed := NewFeed(spec), NewFeed(spec)
	require.Nil(t, inTurn.source.(*timers).agenda)
	filed.source.(*timers).agenda = newAgenda(spec)
	assert.Equal(t, readFeed(&filed, spec.Horizon), readFeed(&inTurn, spec.Horizon))
}
