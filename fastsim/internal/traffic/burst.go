package traffic

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Burst gives each node one packet. Such a node has no other state, so there are no nodes
// here, and a packet's owner is the slot in which it arrived.
type Burst struct {
	spec  record.Spec
	log   *record.Log
	shape variate.Betas

	waves  []wave   // those still to come, in order
	all    []wave   // their memory
	bySlot []uint32 // counts the arrivals, if the slots are few; otherwise lists them
}

// wave is the packets that arrive in one slot.
type wave struct{ slot, packets uint32 }

// NewBurst returns a source for a log that has Delays.
func NewBurst(spec record.Spec, log *record.Log) *Burst {
	t, most := spec.Traffic, min(spec.Traffic.Over, int64(spec.Nodes))
	return &Burst{
		spec: spec, log: log, shape: variate.NewBetas(t.Shape.A, t.Shape.B, t.Over, int64(spec.Nodes)),
		all: make([]wave, 0, most), bySlot: make([]uint32, most),
	}
}

// Begin implements Source.
func (b *Burst) Begin(replication int, _ func(wheel.Packet)) {
	b.waves, b.log.Finite.Awaited = b.all, int64(b.spec.Nodes)
	if b.spec.Traffic.Over == 1 {
		b.waves = append(b.waves, wave{0, uint32(b.spec.Nodes)})
		return
	}
	b.shape.Rekey(b.spec.Seed, replication, variate.ForArrivals)
	if b.spec.Traffic.Over > int64(b.spec.Nodes) {
		for i := range b.bySlot {
			b.bySlot[i] = uint32(b.shape.Next())
		}
		slices.Sort(b.bySlot)
		for _, slot := range b.bySlot {
			if last := len(b.waves) - 1; last >= 0 && b.waves[last].slot == slot {
				b.waves[last].packets++
			} else {
				b.waves = append(b.waves, wave{slot, 1})
			}
		}
		return
	}
	clear(b.bySlot)
	for range b.spec.Nodes {
		b.bySlot[b.shape.Next()]++
	}
	for slot, packets := range b.bySlot {
		if packets > 0 {
			b.waves = append(b.waves, wave{uint32(slot), packets})
		}
	}
}

// Next implements Source.
func (b *Burst) Next() int64 {
	if len(b.waves) == 0 {
		return wheel.Never
	}
	return int64(b.waves[0].slot)
}

// Held implements Source.
func (*Burst) Held(wheel.Packet) uint32 { return 1 }

// Arrive implements Source.
func (b *Burst) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	w := b.waves[0]
	b.waves, heads = b.waves[1:], slices.Grow(to, int(w.packets))
	for range w.packets {
		heads = append(heads, wheel.NewPacket(w.slot, 0))
	}
	enter(&b.log.Stretch, int64(w.packets))
	b.log.Finite.Awaited -= int64(w.packets)
	return heads, b.Next()
}

// Leave implements Source. It ends the replication with the last packet.
func (b *Burst) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	log := b.log
	for i := 0; delivered && i < len(heads); i++ {
		log.Delays.Add(log.Now()+1-int64(heads[i].Owner()), 1)
		log.Finite.DeliveredAttempts += float64(heads[i].Failures()) + 1
	}
	if log.Backlog+log.Stretch.Added()+log.Finite.Awaited == 0 {
		log.Finite.Ended, log.Stretch.Limit = true, 0
	}
	return nil
}
