package continuous

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// The crowd and its waits change from one phase of the test to the next, so that the ring is reshaped many times. Each
// packet's node is the order in which it was added.
func TestATimetableHandsBackEveryPacketAtItsTime(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	waits := []func() int64{
		func() int64 { return random.Int64N(1 << 30) },
		func() int64 { return int64(random.ExpFloat64() * 1e12) },
		func() int64 { return random.Int64N(1 << random.IntN(45)) },
		func() int64 { return random.Int64N(3) << 30 }, // Many packets share a tick.
	}
	var table timetable
	table.clear()
	var dueAt []int64 // by node; never once the packet has been taken
	var now, pops int64
	waiting := 0
	for range 40 {
		crowd := 1 << random.IntN(11)
		wait := waits[random.IntN(len(waits))]
		for range 3000 {
			for ; waiting < crowd; waiting++ {
				dueAt = append(dueAt, now+wait())
				table.push(dueAt[len(dueAt)-1], wheel.NewPacket(0, uint32(len(dueAt)-1)))
			}
			key := table.leastKey()
			first := table.pop()
			if key < now || dueAt[first.Node()] != key {
				require.Failf(t, "out of order", "at %d, packet %d came due at %d", now, first.Node(), key)
			}
			now = key
			dueAt[first.Node()] = never
			waiting--
			pops++
		}
		if random.IntN(4) == 0 {
			table.moveBack(now)
			table.each(func(_ int64, packet wheel.Packet) { dueAt[packet.Node()] -= now })
			now = 0
		}
	}
	table.each(func(key int64, packet wheel.Packet) {
		assert.Equal(t, dueAt[packet.Node()], key)
		dueAt[packet.Node()] = never
	})
	assert.Equal(t, int64(never), slices.Min(dueAt), "a packet was lost")
	assert.Greater(t, table.ringPops, pops/4)
}

func TestTheRingServesNearlyAllOfACrowd(t *testing.T) {
	const crowd, pops = 2000, 50_000
	random := rand.New(rand.NewPCG(5, 6))
	var table timetable
	table.clear()
	for range crowd {
		table.push(int64(random.ExpFloat64()*1e12), 0)
	}
	for range pops {
		now := table.leastKey()
		table.push(now+int64(random.ExpFloat64()*1e12), table.pop())
	}
	assert.Greater(t, table.ringPops, int64(0.95*pops))
}
