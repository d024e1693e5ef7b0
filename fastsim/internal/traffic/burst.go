package traffic

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Burst is the [Source] that gives each node one packet. Such a node has no state but its packet, so there are no nodes
// here, and a packet's owner is the slot in which it arrived.
type Burst struct {
	spec  record.Spec
	log   *record.Log
	shape variate.Betas

	batches []batch  // those still to come, in order of time
	memory  []batch  // empty, with capacity for all of a replication's batches
	scratch []uint32 // for drawing the arrivals
}

// batch counts the packets that arrive in one slot.
type batch struct{ slot, packets uint32 }

// NewBurst returns a source that writes to a log, which must have Delays.
func NewBurst(spec record.Spec, log *record.Log) *Burst {
	traffic := spec.Traffic
	mostBatches := min(traffic.Over, int64(spec.Nodes))
	return &Burst{
		spec:    spec,
		log:     log,
		shape:   variate.NewBetas(traffic.Shape.A, traffic.Shape.B, traffic.Over, int64(spec.Nodes)),
		memory:  make([]batch, 0, mostBatches),
		scratch: make([]uint32, mostBatches),
	}
}

// Begin implements Source. It draws all of the replication's arrivals.
func (b *Burst) Begin(replication int, _ func(wheel.Packet)) {
	b.batches = b.memory
	b.log.Burst.YetToArrive = int64(b.spec.Nodes)
	if b.spec.Traffic.Over == 1 {
		b.batches = append(b.batches, batch{slot: 0, packets: uint32(b.spec.Nodes)})
		return
	}
	b.shape.Rekey(b.spec.Seed, replication, variate.ForArrivals)
	if b.spec.Traffic.Over > int64(b.spec.Nodes) {
		b.drawBySorting()
	} else {
		b.drawByCounting()
	}
}

// drawBySorting makes the batches of a burst that has more slots than packets.
func (b *Burst) drawBySorting() {
	slots := b.scratch
	for i := range slots {
		slots[i] = uint32(b.shape.Next())
	}
	slices.Sort(slots)
	for _, slot := range slots {
		if last := len(b.batches) - 1; last >= 0 && b.batches[last].slot == slot {
			b.batches[last].packets++
		} else {
			b.batches = append(b.batches, batch{slot: slot, packets: 1})
		}
	}
}

// drawByCounting makes the batches of a burst that has no more slots than packets.
func (b *Burst) drawByCounting() {
	packetsBySlot := b.scratch
	clear(packetsBySlot)
	for range b.spec.Nodes {
		packetsBySlot[b.shape.Next()]++
	}
	for slot, packets := range packetsBySlot {
		if packets > 0 {
			b.batches = append(b.batches, batch{slot: uint32(slot), packets: packets})
		}
	}
}

// NextArrival implements Source.
func (b *Burst) NextArrival() int64 {
	if len(b.batches) == 0 {
		return wheel.Never
	}
	return int64(b.batches[0].slot)
}

// QueueLength implements Source.
func (*Burst) QueueLength(wheel.Packet) uint32 { return 1 }

// Arrive implements Source.
func (b *Burst) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	arriving := b.batches[0]
	b.batches = b.batches[1:]
	heads = slices.Grow(to, int(arriving.packets))
	for range arriving.packets {
		heads = append(heads, wheel.NewPacket(arriving.slot, 0))
	}
	countArrivals(&b.log.Stretch, int64(arriving.packets))
	b.log.Burst.YetToArrive -= int64(arriving.packets)
	return heads, b.NextArrival()
}

// Leave implements Source. It ends the replication when the last packet has left.
func (b *Burst) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	log := b.log
	if delivered {
		for _, head := range heads {
			arrival := int64(head.Owner())
			log.Delays.Add(log.Now()+1-arrival, 1)
			log.Burst.DeliveredAttempts += float64(head.Failures()) + 1
		}
	}
	if log.Backlog+log.Stretch.Added()+log.Burst.YetToArrive == 0 {
		log.Burst.Ended = true
		log.Stretch.Limit = 0
	}
	return nil
}
