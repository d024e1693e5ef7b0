package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Timers is periodic traffic. A packet is on the agenda only for its jitter.
type Timers struct {
	*Queues
	clocks *Clocks
	coming agenda
}

// timersAtOnce are booked in one go.
const timersAtOnce = 64

// NewTimers returns a source that times its packets if the log has Delays.
func NewTimers(spec record.Spec, log *record.Log) *Timers {
	t := &Timers{Queues: NewQueues(spec, log), clocks: NewClocks(spec, log)}
	if t.coming.fit(spec.Traffic.Load); t.Ages != nil && spec.Buffer == 0 {
		t.Ages.Unstamped = func(node, behind uint32, _, now int64) int64 {
			slot, after := t.clocks.FirstBehind(node, behind, now, 1, &t.Ages.Random)
			return min(now, slot+int64(math.Floor(after)))
		}
	}
	return t
}

// Begin implements Source.
func (t *Timers) Begin(replication int, book func(wheel.Packet)) {
	t.Queues.Begin(replication, book)
	t.clocks.Begin(replication)
	t.coming.reset()
	t.seek()
}

// seek opens the next page of the agenda that has arrivals.
func (t *Timers) seek() {
	for t.spec.Traffic.Load > 0 {
		earliest, after := t.clocks.Next()
		if earliest += int64(after); earliest >= t.spec.Horizon {
			earliest = wheel.Never
		}
		if t.coming.turn(earliest) || earliest == wheel.Never {
			return
		}
		var nodes [timersAtOnce]uint32
		var slots [timersAtOnce]int64
		count := min(timersAtOnce, t.spec.Nodes)
		t.clocks.goOffInTurn(nodes[:count], slots[:count])
		t.coming.add(nodes[:count], slots[:count])
	}
}

// Next implements Source.
func (t *Timers) Next() int64 { return t.coming.next() }

// Arrive implements Source.
func (t *Timers) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	page, now, count := t.coming.page, t.Next(), 0
	for heads = to; count < len(page) && page[count].Failures() == page[0].Failures(); count++ {
		station := page[count].Owner()
		if t.clocks.Received(station - 1); t.Packets[station] > 0 {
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
