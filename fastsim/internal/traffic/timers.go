package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Timers is periodic traffic. Nodes are alike, so they are numbered in the order of their offsets. Their
// timers then go off in turn, and a packet is on the agenda only for its jitter.
type Timers struct {
	*Queues
	period, jitter float64
	offsets        []float64 // by node, rising
	lateness       variate.Words

	node  int    // whose timer goes off next
	round uint32 // which may wrap
	// The round begins a fraction into a slot. Kept apart, the two lose nothing in a long run.
	slot     int64
	fraction float64

	coming agenda
	// received counts each node's packets, modulo 2³², where that must stand in for their stamps.
	received []uint32
}

// timersAtOnce are booked in one go.
const timersAtOnce = 64

// NewTimers returns a source that times its packets if the log has Delays.
func NewTimers(spec record.Spec, log *record.Log) *Timers {
	t := &Timers{Queues: NewQueues(spec, log), period: min(spec.Period(), wheel.Never/4), offsets: make([]float64, spec.Nodes)}
	t.coming.fit(spec.Traffic.Load)
	if t.jitter = min(spec.Traffic.Jitter, t.period); t.Ages != nil && spec.Buffer == 0 {
		t.received, t.Ages.unstamped = make([]uint32, spec.Nodes), t.firstBehind
	}
	if spec.CanStarve() {
		log.Heard = make([]bool, spec.Nodes)
	}
	return t
}

// Begin implements Source.
func (t *Timers) Begin(replication int, book func(wheel.Packet)) {
	t.Queues.Begin(replication, book)
	t.lateness.Rekey(t.spec.Seed, replication, variate.ForJitter)
	// The running sums of n+1 exponential variates cut their total as n sorted uniform ones would.
	spacings, total := variate.Gaps{Scale: variate.TicksPerUnit}, 0.0
	spacings.Rekey(t.spec.Seed, replication, variate.ForOffsets)
	for node := range t.offsets {
		total += float64(spacings.Next()) + 0.5
		t.offsets[node] = total
	}
	total += float64(spacings.Next()) + 0.5
	for node, sum := range t.offsets {
		t.offsets[node] = sum / total * t.period
	}
	t.node, t.round, t.slot, t.fraction = 0, 0, 0, 0
	clear(t.received)
	t.coming.reset()
	t.seek()
}

// seek opens the next page of the agenda that has arrivals. No packet comes before its timer has gone off.
func (t *Timers) seek() {
	for t.spec.Traffic.Load > 0 {
		earliest := t.slot + int64(t.fraction+t.offsets[t.node])
		if earliest >= t.spec.Horizon {
			earliest = wheel.Never
		}
		if t.coming.turn(earliest) || earliest == wheel.Never {
			return
		}
		t.goOff()
	}
}

// goOff books the packets of some timers, up to the end of the round.
func (t *Timers) goOff() {
	for end := min(t.node+timersAtOnce, len(t.offsets)); t.node < end; t.node++ {
		within := t.fraction + t.offsets[t.node]
		if t.jitter > 0 {
			within += float64(t.jitter * t.lateness.Uniform())
		}
		t.coming.add(uint32(t.node+1), t.slot+int64(within))
	}
	if t.node == len(t.offsets) {
		whole, fraction := math.Modf(t.fraction + t.period)
		t.node, t.round, t.slot, t.fraction = 0, t.round+1, t.slot+int64(whole), fraction
	}
}

// Next implements Source.
func (t *Timers) Next() int64 { return t.coming.next() }

// Arrive implements Source.
func (t *Timers) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	page, now, count := t.coming.page, t.Next(), 0
	for heads = to; count < len(page) && page[count].Failures() == page[0].Failures(); count++ {
		station := page[count].Owner()
		if t.received != nil {
			t.received[station-1]++
		}
		if t.Packets[station] > 0 {
			t.Enqueue(station)
		} else {
			heads = append(heads, t.Wake(station, now))
		}
	}
	enter(&t.log.Stretch, int64(count))
	if t.coming.page = page[count:]; count == len(page) {
		t.seek()
	}
	return heads, t.Next()
}

// Leave implements Source.
func (t *Timers) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	now, heard, following := t.log.Now(), t.log.Heard, 0
	for _, head := range heads {
		station := head.Owner()
		if delivered {
			if t.Deliver(station, now); heard != nil {
				heard[station-1] = true
			}
		}
		if t.Packets[station] == 1 {
			t.Packets[station] = 0
		} else {
			heads[following], following = t.Follow(station, now), following+1
		}
	}
	return heads[:following]
}

// firstBehind draws the arrival slot of the first of some packets that wait at a node. All that the
// run has depended on is that it came by now, so its jitter is uniform within that.
func (t *Timers) firstBehind(node, behind uint32, now int64) int64 {
	roundsAgo := t.round - (t.received[node] - behind)
	timer := t.fraction + t.offsets[node] - float64(float64(roundsAgo)*t.period)
	late := float64(min(t.jitter, float64(now+1-t.slot)-timer) * t.Ages.random.Uniform())
	return min(now, t.slot+int64(math.Floor(timer+late)))
}
