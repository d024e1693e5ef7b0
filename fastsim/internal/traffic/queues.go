package traffic

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// cachedNodes fit in a processor's cache anyway.
const cachedNodes = 1 << 15

// Queues is random or saturated traffic. A head's owner is its station, which counts from 1.
//
// Idle nodes are alike. Where they are many, a packet that finds its node idle may wake any station, and takes
// the one that was busy last. That keeps the rest out of the cache, and out of physical memory.
type Queues struct {
	Random
	Packets []uint32 // by station, with the head
	since   []int64  // by station: the slot in which its head arrived; nil unless packets are timed
	// OnQueueing, if not nil, is told of an arrival at a busy station, before it is let in or refused.
	OnQueueing func(station, packets uint32)

	spec record.Spec
	log  *record.Log
	from int64 // the slot that NextCell counts from

	// Lasting means that each node keeps its own station, as they are few or the run tells them apart.
	Lasting bool
	used    uint32   // the stations past this one have never been busy
	idle    []uint32 // the other idle ones, unless they are lasting
	seated  uint32
}

// NewQueues returns a source that times its packets if the log has Delays.
func NewQueues(spec record.Spec, log *record.Log) *Queues {
	q := &Queues{
		Random: NewRandom(spec, log.Delays != nil), Packets: make([]uint32, 1+spec.Nodes), spec: spec, log: log,
		Lasting: spec.Nodes <= cachedNodes || model.TellsNodesApart(spec.Observe) || spec.Traffic.Arrivals == model.Periodic,
	}
	if log.Delays != nil {
		q.since = make([]int64, len(q.Packets))
	}
	if !q.Lasting {
		q.idle = make([]uint32, 0, spec.Nodes)
	}
	return q
}

// Rekey starts the arrivals of a replication, from the present slot.
func (q *Queues) Rekey(seed uint64, replication int) {
	q.Gaps.Rekey(seed, replication, variate.ForArrivals)
	q.NextCell, q.from = q.Gaps.Next(), q.log.Clock
}

// Vacate makes every node idle, with the clock at slot 0.
func (q *Queues) Vacate() {
	clear(q.Packets[:q.used+1])
	if q.used, q.seated, q.idle = 0, 0, q.idle[:0]; q.Lasting {
		q.used = uint32(q.Nodes)
	}
	q.NextCell, q.from = q.Gaps.Next(), 0
}

// Seat gives the next station some packets that have been there since slot 0, and returns its head.
func (q *Queues) Seat(packets, failures uint32) wheel.Packet {
	q.seated++
	if q.used, q.Packets[q.seated] = max(q.used, q.seated), packets; q.since != nil {
		q.since[q.seated] = 0
	}
	return wheel.NewPacket(q.seated, failures)
}

// Begin implements Source.
func (q *Queues) Begin(replication int, book func(wheel.Packet)) {
	q.Rekey(q.spec.Seed, replication)
	if q.Vacate(); q.Ages != nil {
		q.Ages.Begin(replication)
	}
	for node, packets := 0, uint32(q.spec.Traffic.Backlog); packets > 0 && node < q.spec.Nodes; node++ {
		book(q.Seat(packets, uint32(q.spec.StartingFailures())))
	}
}

// Next implements Source.
func (q *Queues) Next() int64 { return q.from + q.SlotOf.Divide(q.NextCell) }

// Held implements Source.
func (q *Queues) Held(head wheel.Packet) uint32 { return q.Packets[head.Owner()] }

// Arrive implements Source.
func (q *Queues) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	q.CountFrom(q.log.Now())
	if heads = to; q.isBare() && q.OnQueueing == nil {
		heads = q.arriveBare(slices.Grow(to, mostBare))
	}
	woken := len(heads)
	for ; q.NextCell < q.Nodes; q.NextCell += 1 + q.Gaps.Next() {
		if q.Gaps.Ready[q.Gaps.At] == variate.MaxGap {
			q.NextCell-- // no hit; the walk goes on from this cell
			continue
		}
		if enter(&q.log.Stretch, 1); q.IsBusy(uint32(q.NextCell + 1)) {
			q.Enqueue(uint32(q.NextCell + 1))
		} else {
			heads = append(heads, wheel.NewPacket(uint32(q.NextCell+1), 0))
		}
	}
	// Stations wake after the last arrival, or a later one could find a shared one busy.
	for ; woken < len(heads); woken++ {
		heads[woken] = q.Wake(heads[woken].Owner(), q.from)
	}
	return heads, q.Next()
}

// isBare reports whether a packet's coming or going changes nothing but its station's count.
func (q *Queues) isBare() bool { return q.Lasting && q.Ages == nil }

// mostBare is the arrivals that one batch of gaps can give.
const mostBare = variate.LastGap + 1

// arriveBare stands for the first rounds of Arrive's loop, with no call and no branch that depends on chance.
//
//go:noinline
func (q *Queues) arriveBare(heads []wheel.Packet) []wheel.Packet {
	added, packets := (*[mostBare]wheel.Packet)(heads[len(heads):cap(heads)]), q.Packets[1:]
	cell, at, woken := uint64(q.NextCell), q.Gaps.At, uint8(0)
	for ; cell < uint64(len(packets)) && at != variate.LastGap && q.Gaps.Ready[at] != variate.MaxGap && packets[cell] <= q.Room; cell += 1 + q.Gaps.Ready[at] {
		added[woken] = wheel.NewPacket(uint32(cell+1), 0)
		woken += uint8(variate.OneIf(packets[cell] == 0))
		packets[cell]++
		at++
	}
	enter(&q.log.Stretch, int64(at-q.Gaps.At))
	q.NextCell, q.Gaps.At = int64(cell), at
	return heads[:len(heads)+int(woken)]
}

// SureToBeAlone reports whether the next arrival, which is at a node, is known to be the last of its slot.
func (q *Queues) SureToBeAlone(node uint32) bool {
	return q.Gaps.At != variate.LastGap && int64(node)+int64(q.Gaps.Ready[q.Gaps.At+1]) >= q.Nodes
}

// CountFrom makes NextCell count from a slot that is not past it.
func (q *Queues) CountFrom(slot int64) { q.NextCell, q.from = q.NextCell-(slot-q.from)*q.Nodes, slot }

// Wake gives a packet that has come to an idle node a station.
func (q *Queues) Wake(station uint32, now int64) wheel.Packet {
	switch last := len(q.idle) - 1; {
	case q.Lasting:
	case last >= 0:
		station, q.idle = q.idle[last], q.idle[:last]
	default:
		q.used++
		station = q.used
	}
	if q.Packets[station] = 1; q.since != nil {
		q.since[station] = now
	}
	return wheel.NewPacket(station, 0)
}

// IsBusy reports whether a station is.
func (q *Queues) IsBusy(station uint32) bool { return station <= q.used && q.Packets[station] > 0 }

// Enqueue lets a packet come to a busy station.
func (q *Queues) Enqueue(station uint32) {
	packets := q.Packets[station]
	if q.OnQueueing != nil {
		q.OnQueueing(station, packets)
	}
	if packets > q.Room {
		q.log.Stretch.AddedSlots += q.log.Stretch.Slots // it never entered
		q.Overflow(q.log)
		return
	}
	q.Stamp(q.log, q.log.Now(), station-1, packets)
	q.Packets[station]++
}

// Leave implements Source.
func (q *Queues) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	now, following := q.log.Now(), 0
	if q.spec.Traffic.Arrivals == model.Saturated {
		q.log.Stretch.Arrivals += int64(len(heads))
		q.log.Stretch.AddedSlots -= int64(len(heads)) * (q.log.Stretch.Slots + 1) // they enter with the next slot
		for i, head := range heads {
			heads[i] = wheel.NewPacket(head.Owner(), 0)
		}
		return heads
	}
	if packets := q.Packets; q.isBare() {
		// This stands for the loop below, and has no branch that depends on chance.
		for _, head := range heads {
			packets[head.Owner()]--
			heads[following] = wheel.NewPacket(head.Owner(), 0)
			following += variate.OneIf(packets[head.Owner()] > 0)
		}
		return heads[:following]
	}
	for _, head := range heads {
		station := head.Owner()
		if delivered {
			q.Deliver(station, now)
		}
		if q.Packets[station] == 1 {
			q.Rest(station)
			continue
		}
		heads[following], following = q.Follow(station, now), following+1
	}
	return heads[:following]
}

// Deliver records the delay of a station's head, if packets are timed.
func (q *Queues) Deliver(station uint32, now int64) {
	if q.since != nil {
		q.log.Delays.Add(now-q.since[station]+1, 1)
	}
}

// Follow takes the head from a station that has more packets, and returns the next.
func (q *Queues) Follow(station uint32, now int64) wheel.Packet {
	if q.Packets[station]--; q.since != nil {
		q.since[station] = q.Ages.NextHead(station-1, q.Packets[station], q.since[station], now)
	}
	return wheel.NewPacket(station, 0)
}

// Rest takes a station's last packet.
func (q *Queues) Rest(station uint32) {
	if q.Packets[station] = 0; !q.Lasting {
		q.idle = append(q.idle, station)
	}
}
