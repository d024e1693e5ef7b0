package continuous

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

const (
	// With fewer than leastRingPackets, the heap alone is as quick.
	leastRingPackets = 12
	// maxRingPackets bounds the ring's memory at about 20 MB. The heap takes any more packets.
	maxRingPackets = 1 << 18
	// The ring has from bucketsPerPacket to twice as many buckets for each packet, and packets come due in every second
	// to fourth bucket. By Little's law the ring then covers at least four times the mean wait, so few packets are due
	// beyond it.
	bucketsPerPacket = 16
	maxRingBuckets   = 1 << 21
	// The ring is fitted again after leastPopsPerFit packets have been taken, and one more for each packetsPerFitPop
	// that were waiting. That spreads the cost of a change, which visits them all.
	leastPopsPerFit  = 256
	packetsPerFitPop = 8
)

// timetable is a priority queue of packets, keyed by the tick or the step at which each is due. While many packets
// wait, the timetable keeps them in a ring that is fitted to their number and rate, so that the cost of each packet
// does not grow with the crowd. A heap holds the packets that the ring refuses. A timetable must be cleared before use.
type timetable struct {
	heap  heap[wheel.Packet]
	ring  ring
	least int64 // the lesser of their least keys

	lastKey    int64 // the latest tick of any packet that has been taken
	keyAtFit   int64 // lastKey, when the ring was last fitted
	pops       int   // since then
	popsPerFit int   // beyond leastPopsPerFit
	ringPops   int64 // lets a test see that the ring was used
}

// clear forgets every packet, and the shape of the ring.
func (t *timetable) clear() {
	t.heap = t.heap[:0]
	t.ring.reshape(0, 0)
	t.least = never
	t.lastKey = 0
	t.keyAtFit = 0
	t.pops = 0
	t.popsPerFit = 0
}

// leastKey returns the tick at which the first packet is due, or never if there is no packet.
func (t *timetable) leastKey() int64 { return t.least }

// push adds a packet that is due at the tick key.
func (t *timetable) push(key int64, packet wheel.Packet) {
	t.least = min(t.least, key)
	ringHasRoom := len(t.ring.heads) > 0 && t.ring.packets < maxRingPackets
	if !ringHasRoom || !t.ring.tryPush(key, packet, t.lastKey) {
		t.heap.push(key, packet)
	}
}

// pop removes the packet that is due first. There must be one.
func (t *timetable) pop() (packet wheel.Packet) {
	t.lastKey = max(t.lastKey, t.least)
	if t.ring.leastKey == t.least {
		t.ringPops++
		packet = t.ring.pop()
	} else {
		packet = t.heap.pop()
	}
	t.least = min(t.ring.leastKey, t.heap.leastKey())
	t.pops++
	if t.pops >= leastPopsPerFit+t.popsPerFit {
		t.fitRing()
	}
	return packet
}

// fitRing reshapes the ring if it no longer suits the number of packets, or the rate at which they have come due.
func (t *timetable) fitRing() {
	packets := len(t.heap) + t.ring.packets
	meanGap := (t.lastKey - t.keyAtFit) / int64(t.pops)
	t.keyAtFit = t.lastKey
	t.pops = 0
	t.popsPerFit = packets / packetsPerFitPop

	buckets := min(maxRingBuckets, 1<<bits.Len(uint(bucketsPerPacket*packets)))
	widthBits := bits.Len64(uint64(meanGap / 4))
	presentBuckets := len(t.ring.heads)
	// A shape within a factor of two is kept, so that chance does not cause one change after another.
	isWidthClose := max(widthBits-int(t.ring.widthBits), int(t.ring.widthBits)-widthBits) <= 1
	switch {
	case isWidthClose && presentBuckets <= 2*buckets && buckets <= 2*presentBuckets:
	case packets >= leastRingPackets:
		t.reshapeRing(buckets, uint(widthBits), 0)
	case presentBuckets > 0:
		t.reshapeRing(0, 0, 0)
	}
}

// reshapeRing gives the ring a new shape, and adds every packet afresh, a number of ticks earlier.
func (t *timetable) reshapeRing(buckets int, widthBits uint, earlier int64) {
	t.ring.each(t.heap.push)
	t.ring.reshape(buckets, widthBits)
	// The heap is rebuilt in its own memory. It never grows past the entry that is being read.
	all := t.heap
	t.heap = t.heap[:0]
	t.least = never
	for _, due := range all {
		t.push(due.key-earlier, due.value)
	}
}

// moveBack makes every packet due a number of ticks earlier. None may be due before that many.
func (t *timetable) moveBack(ticks int64) {
	t.lastKey = 0
	t.keyAtFit = 0
	t.pops = 0
	t.reshapeRing(len(t.ring.heads), t.ring.widthBits, ticks)
}

// each calls see for every packet, with the tick at which it is due.
func (t *timetable) each(see func(key int64, packet wheel.Packet)) {
	for _, due := range t.heap {
		see(due.key, due.value)
	}
	t.ring.each(see)
}
