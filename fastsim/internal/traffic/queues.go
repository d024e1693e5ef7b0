package traffic

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// cachedNodes is the most nodes whose state fits in a processor's cache anyway.
const cachedNodes = 1 << 15

// Queues is the [Source] of Bernoulli and saturated traffic. A station is the place where a node's queue is kept.
// Stations count from 1, and a head's owner is its station.
//
// Idle nodes are alike. So in a large network, a packet that finds its node idle may wake any idle station, and it
// takes the one that was busy last. That keeps the other stations out of the cache, and out of physical memory.
type Queues struct {
	Bernoulli
	Packets       []uint32 // by station, with the head
	headArrival   []int64  // by station: the slot in which its head arrived; nil unless packets are timed
	lastDeparture []int64  // by station: the slot after a packet last left it; nil unless access delays are recorded
	// OnQueueing, if not nil, is told of each arrival at a busy station, before the packet is let in or refused.
	OnQueueing func(station, packets uint32)

	spec       record.Spec
	log        *record.Log
	originSlot int64 // the slot that NextCell counts from

	// FixedStations means that each node keeps its own station, as the nodes are few or the run tells them apart.
	FixedStations bool
	lastUsed      uint32   // the stations after this one have never been busy
	idle          []uint32 // a stack of the other idle stations, unless stations are fixed
	preloaded     uint32   // the stations that Preload has filled

	fastArrivals, fastDepartures int64 // let a test see that the fast paths of Arrive and Leave ran
}

// NewQueues returns a source that writes to a log. It times its packets if the log has Delays.
func NewQueues(spec record.Spec, log *record.Log) *Queues {
	timed := log.Delays != nil
	nodesDiffer := model.TellsNodesApart(spec.Observe) || spec.Traffic.Arrivals == model.Periodic
	q := &Queues{
		Bernoulli:     NewBernoulli(spec, timed),
		Packets:       make([]uint32, 1+spec.Nodes),
		spec:          spec,
		log:           log,
		FixedStations: spec.Nodes <= cachedNodes || nodesDiffer,
	}
	if timed {
		q.headArrival = make([]int64, len(q.Packets))
	}
	if log.AccessDelays != nil {
		q.lastDeparture = make([]int64, len(q.Packets))
	}
	if !q.FixedStations {
		q.idle = make([]uint32, 0, spec.Nodes)
	}
	return q
}

// Rekey starts the arrivals of a replication, from the present slot.
func (q *Queues) Rekey(seed uint64, replication int) {
	q.Gaps.Rekey(seed, replication, variate.ForArrivals)
	q.NextCell = q.Gaps.Next()
	q.originSlot = q.log.Clock
}

// Clear makes every node idle, and draws the first arrival from slot 0 on.
func (q *Queues) Clear() {
	clear(q.Packets[:q.lastUsed+1])
	if q.lastDeparture != nil {
		clear(q.lastDeparture[:q.lastUsed+1])
	}
	q.lastUsed = 0
	if q.FixedStations {
		q.lastUsed = uint32(q.Nodes)
	}
	q.idle = q.idle[:0]
	q.preloaded = 0
	q.NextCell = q.Gaps.Next()
	q.originSlot = 0
}

// Preload gives the next station packets that have been there since slot 0, and returns its head. It follows Clear.
func (q *Queues) Preload(packets, failures uint32) wheel.Packet {
	q.preloaded++
	q.lastUsed = max(q.lastUsed, q.preloaded)
	q.Packets[q.preloaded] = packets
	if q.headArrival != nil {
		q.headArrival[q.preloaded] = 0
	}
	return wheel.NewPacket(q.preloaded, failures)
}

// Begin implements Source.
func (q *Queues) Begin(replication int, schedule func(wheel.Packet)) {
	q.Rekey(q.spec.Seed, replication)
	q.Clear()
	if q.ArrivalTimes != nil {
		q.ArrivalTimes.Begin(replication)
	}
	if packets := uint32(q.spec.Traffic.Backlog); packets > 0 {
		failures := uint32(q.spec.StartingFailures())
		for range q.spec.Nodes {
			schedule(q.Preload(packets, failures))
		}
	}
}

// NextArrival implements Source.
func (q *Queues) NextArrival() int64 { return q.originSlot + q.SlotOf.Divide(q.NextCell) }

// QueueLength implements Source.
func (q *Queues) QueueLength(head wheel.Packet) uint32 { return q.Packets[head.Owner()] }

// Arrive implements Source.
func (q *Queues) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	q.CountCellsFrom(q.log.Now())
	heads = to
	if q.keepsOnlyCounts() && q.OnQueueing == nil {
		heads = q.arriveFast(slices.Grow(to, maxFastArrivals))
	}
	woken := len(heads)
	for ; q.NextCell < q.Nodes; q.NextCell += 1 + q.Gaps.Next() {
		if q.Gaps.Batch[q.Gaps.Index] == variate.MaxGap {
			q.NextCell-- // A capped gap ends in no arrival, so the next gap starts at this cell.
			continue
		}
		countArrivals(&q.log.Stretch, 1)
		station := uint32(q.NextCell + 1)
		if q.IsBusy(station) {
			q.Enqueue(station)
		} else {
			heads = append(heads, wheel.NewPacket(station, 0))
		}
	}
	// Stations wake only after the slot's last arrival. Otherwise a later arrival could find busy a station that an
	// earlier one had just taken for another node.
	for ; woken < len(heads); woken++ {
		heads[woken] = q.Wake(heads[woken].Owner(), q.originSlot)
	}
	return heads, q.NextArrival()
}

// keepsOnlyCounts reports whether a packet's arrival or departure changes nothing but its station's count.
func (q *Queues) keepsOnlyCounts() bool { return q.FixedStations && q.ArrivalTimes == nil }

// maxFastArrivals is the most arrivals that one batch of gaps can give.
const maxFastArrivals = variate.LastIndex + 1

// arriveFast stands for the first rounds of Arrive's loop, if only counts are kept. It makes no call, and has no branch
// on whether a station is idle: it always writes a head, and keeps it by adding 1 to the count of heads. The slice must
// have capacity for maxFastArrivals more heads.
//
//go:noinline
func (q *Queues) arriveFast(heads []wheel.Packet) []wheel.Packet {
	added := (*[maxFastArrivals]wheel.Packet)(heads[len(heads):cap(heads)])
	packets := q.Packets[1:]
	cell := uint64(q.NextCell)
	gapIndex := q.Gaps.Index
	woken := uint8(0)
	for cell < uint64(len(packets)) {
		// The end of the batch, a capped gap and a full buffer are left to Arrive.
		if gapIndex == variate.LastIndex || q.Gaps.Batch[gapIndex] == variate.MaxGap || packets[cell] > q.MaxBehind {
			break
		}
		added[woken] = wheel.NewPacket(uint32(cell+1), 0)
		woken += uint8(variate.OneIf(packets[cell] == 0))
		packets[cell]++
		gapIndex++
		cell += 1 + q.Gaps.Batch[gapIndex]
	}
	arrivals := int64(gapIndex - q.Gaps.Index)
	countArrivals(&q.log.Stretch, arrivals)
	q.fastArrivals += arrivals
	q.NextCell = int64(cell)
	q.Gaps.Index = gapIndex
	return heads[:len(heads)+int(woken)]
}

// IsLastOfSlot reports whether the next arrival, which is at the given station, is known to be the last of its slot.
func (q *Queues) IsLastOfSlot(station uint32) bool {
	return q.Gaps.Index != variate.LastIndex && int64(station)+int64(q.Gaps.Batch[q.Gaps.Index+1]) >= q.Nodes
}

// CountCellsFrom makes NextCell count from the start of a slot, which must not be after the next arrival.
func (q *Queues) CountCellsFrom(slot int64) {
	q.NextCell -= (slot - q.originSlot) * q.Nodes
	q.originSlot = slot
}

// Wake takes a packet that has arrived at an idle station, and returns it as a head. Unless stations are fixed, the
// packet is put in another idle station.
func (q *Queues) Wake(station uint32, now int64) wheel.Packet {
	if !q.FixedStations {
		if last := len(q.idle) - 1; last >= 0 {
			station = q.idle[last]
			q.idle = q.idle[:last]
		} else {
			q.lastUsed++
			station = q.lastUsed
		}
	}
	q.Packets[station] = 1
	if q.headArrival != nil {
		q.headArrival[station] = now
	}
	return wheel.NewPacket(station, 0)
}

// IsBusy reports whether a station has a packet. It does not touch the memory of a station that was never used.
func (q *Queues) IsBusy(station uint32) bool { return station <= q.lastUsed && q.Packets[station] > 0 }

// Enqueue takes a packet that has arrived at a busy station. The packet is lost if the buffer is full.
func (q *Queues) Enqueue(station uint32) {
	packets := q.Packets[station]
	if q.OnQueueing != nil {
		q.OnQueueing(station, packets)
	}
	if packets > q.MaxBehind {
		q.log.Stretch.AddedSlots += q.log.Stretch.Slots // The packet stays for no slot at all.
		q.Overflow(q.log)
		return
	}
	q.Stamp(q.log, q.log.Now(), station-1, packets)
	q.Packets[station]++
}

// Leave implements Source.
func (q *Queues) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	now := q.log.Now()
	if q.spec.Traffic.Arrivals == model.Saturated {
		// A new packet replaces each head, and counts from the next slot on.
		q.log.Stretch.Arrivals += int64(len(heads))
		q.log.Stretch.AddedSlots -= int64(len(heads)) * (q.log.Stretch.Slots + 1)
		for i, head := range heads {
			heads[i] = wheel.NewPacket(head.Owner(), 0)
		}
		if q.lastDeparture != nil {
			for _, head := range heads {
				q.timeAccess(head.Owner(), now)
			}
		}
		return heads
	}
	successors := 0
	if q.keepsOnlyCounts() {
		// This stands for the loop below. It always writes a successor, and keeps it only if the station has one.
		q.fastDepartures += int64(len(heads))
		packets := q.Packets
		for _, head := range heads {
			packets[head.Owner()]--
			heads[successors] = wheel.NewPacket(head.Owner(), 0)
			successors += variate.OneIf(packets[head.Owner()] > 0)
		}
		return heads[:successors]
	}
	for _, head := range heads {
		station := head.Owner()
		if delivered {
			q.RecordDelay(station, now)
		}
		q.RecordAccessDelay(station, now)
		if q.Packets[station] == 1 {
			q.MakeIdle(station)
			continue
		}
		heads[successors] = q.PromoteNext(station, now)
		successors++
	}
	return heads[:successors]
}

// RecordDelay records the delay of a station's head, which is delivered in the slot now, if packets are timed.
func (q *Queues) RecordDelay(station uint32, now int64) {
	if q.headArrival != nil {
		q.log.Delays.Add(now-q.headArrival[station]+1, 1)
	}
}

// RecordAccessDelay records the access delay of a station's head, which leaves in the slot now, if the run asks for that.
func (q *Queues) RecordAccessDelay(station uint32, now int64) {
	if q.lastDeparture != nil {
		q.timeAccess(station, now)
	}
}

// timeAccess is apart from RecordAccessDelay so that the compiler can inline the test.
func (q *Queues) timeAccess(station uint32, now int64) {
	var arrival int64 // A saturated node has no arrivals.
	if q.headArrival != nil {
		arrival = q.headArrival[station]
	}
	q.log.AccessDelays.Depart(arrival, &q.lastDeparture[station], now+1)
}

// PromoteNext removes the head of a station that has more packets, and returns the new head.
func (q *Queues) PromoteNext(station uint32, now int64) wheel.Packet {
	q.Packets[station]--
	if q.headArrival != nil {
		q.headArrival[station] = q.ArrivalTimes.NextHead(station-1, q.Packets[station], q.headArrival[station], now)
	}
	return wheel.NewPacket(station, 0)
}

// MakeIdle removes a station's last packet.
func (q *Queues) MakeIdle(station uint32) {
	q.Packets[station] = 0
	if !q.FixedStations {
		q.idle = append(q.idle, station)
	}
}
