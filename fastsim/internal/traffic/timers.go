package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Timers is the [Source] of periodic traffic. Jitter puts arrivals out of the order of their timers, so each arrival
// waits on an agenda from the time that its timer is fired.
type Timers struct {
	*Queues
	clocks *Clocks
	agenda agenda
}

// timersAtOnce is the most timers that are fired in one go.
const timersAtOnce = 64

// NewTimers returns a source that writes to a log. It times its packets if the log has Delays.
func NewTimers(spec record.Spec, log *record.Log) *Timers {
	t := &Timers{Queues: NewQueues(spec, log), clocks: NewClocks(spec, log)}
	t.agenda.fitPages(spec.Traffic.Load)
	if t.ArrivalTimes != nil && spec.Buffer == 0 {
		t.ArrivalTimes.DrawNext = func(node, behind uint32, _, now int64) int64 {
			// The packet arrived by the end of the present slot.
			slot, after := t.clocks.FirstBehind(node, behind, now, 1, &t.ArrivalTimes.Random)
			return min(now, slot+int64(math.Floor(after)))
		}
	}
	return t
}

// Begin implements Source.
func (t *Timers) Begin(replication int, schedule func(wheel.Packet)) {
	t.Queues.Begin(replication, schedule)
	t.clocks.Begin(replication)
	t.agenda.reset()
	t.fillNextPage()
}

// fillNextPage fires timers until the agenda can open a page, or until no timer is left before the horizon.
func (t *Timers) fillNextPage() {
	if t.spec.Traffic.Load <= 0 {
		return
	}
	for {
		slot, after := t.clocks.NextTimer()
		nextTimer := slot + int64(after)
		if nextTimer >= t.spec.Horizon {
			nextTimer = wheel.Never
		}
		if t.agenda.openNextPage(nextTimer) || nextTimer == wheel.Never {
			return
		}
		var nodes [timersAtOnce]uint32
		var slots [timersAtOnce]int64
		count := min(timersAtOnce, t.spec.Nodes)
		t.clocks.fireMany(nodes[:count], slots[:count])
		t.agenda.add(nodes[:count], slots[:count])
	}
}

// NextArrival implements Source.
func (t *Timers) NextArrival() int64 { return t.agenda.next() }

// Arrive implements Source.
func (t *Timers) Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64) {
	page := t.agenda.page
	now := t.NextArrival()
	heads = to
	count := 0
	// An entry of the agenda has its slot in place of its failures.
	for ; count < len(page) && page[count].Failures() == page[0].Failures(); count++ {
		station := page[count].Owner()
		t.clocks.CountArrival(station - 1)
		if t.Packets[station] > 0 {
			t.Enqueue(station)
		} else {
			heads = append(heads, t.Wake(station, now))
		}
	}
	countArrivals(&t.log.Stretch, int64(count))
	t.agenda.page = page[count:]
	if count == len(page) {
		t.fillNextPage()
	}
	return heads, t.NextArrival()
}

// Leave implements Source. Unlike the method of Queues, it records which nodes are heard.
func (t *Timers) Leave(heads []wheel.Packet, delivered bool) []wheel.Packet {
	now := t.log.Now()
	heard := t.log.Heard
	successors := 0
	for _, head := range heads {
		station := head.Owner()
		if delivered {
			t.RecordDelay(station, now)
			if heard != nil {
				heard[station-1] = true
			}
		}
		t.RecordAccessDelay(station, now)
		if t.Packets[station] == 1 {
			t.Packets[station] = 0
		} else {
			heads[successors] = t.PromoteNext(station, now)
			successors++
		}
	}
	return heads[:successors]
}
