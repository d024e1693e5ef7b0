package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// attempt is one that is on the air.
type attempt struct {
	end  int64
	head wheel.Packet
	receiver.Signal
}

// unslotted is pure Aloha.
type unslotted struct {
	*Engine
	air   *receiver.Air
	onAir []attempt // from the first on, by their ends
	first int
}

func (u *unslotted) reset() {
	u.air.Reset()
	u.onAir, u.first = u.onAir[:0], 0
}

func (u *unslotted) turn() {
	for i := range u.onAir {
		u.onAir[i].end -= epochTicks
	}
}

// run goes on to the limit of the stretch. At one instant, attempts end, packets arrive, and attempts begin.
func (u *unslotted) run() {
	for e, glides := u.Engine, u.canGlide(); ; {
		if glides && len(e.starts.near) == 0 {
			u.glide()
		}
		arrival, start := e.arrivals.near.least(), e.starts.near.least()
		switch next := min(arrival, start); {
		case u.first < len(u.onAir) && u.onAir[u.first].end <= min(next, e.limit):
			u.end()
		case next >= e.limit:
			return
		case next == arrival:
			switch c, station, isPacket := e.arrive(); {
			case !isPacket, c.mayPass && u.pass(c, station), !e.join(c, station):
			case c.sendsAtOnce:
				u.begin(c, c.head(station, 0))
			default:
				u.backOff(c, c.head(station, 0), max(e.now, u.readyAt(station)), true)
			}
		default:
			e.now = start
			head := e.starts.near.pop()
			u.begin(e.classes[head.Class()], head)
		}
	}
}

// pass delivers a packet in one step if nothing else happens during its attempt, and reports whether it has.
func (u *unslotted) pass(c *class, station uint32) bool {
	e, end := u.Engine, u.now+c.success
	if end > min(e.arrivals.near.least(), e.starts.near.least(), e.limit) || u.first < len(u.onAir) || e.stations[station].packets > 0 {
		return false
	}
	e.stations[station].since = e.stamp()
	c.Stretch.Arrivals, c.Stretch.Attempts = c.Stretch.Arrivals+1, c.Stretch.Attempts+1
	c.busyTicks, c.addedTicks = c.busyTicks+float64(c.success), c.addedTicks+float64(c.success)
	e.now = end
	e.deliver(c, station, 0)
	e.spend(0)
	return true
}

// readyAt returns the tick at which a station's silence ends, or an earlier one if that is past.
func (u *unslotted) readyAt(index uint32) int64 {
	switch s := &u.stations[index]; u.epoch - s.epoch {
	case 0:
		return s.ready
	case 1:
		return s.ready - epochTicks
	}
	return 0
}

// backOff draws a head's wait, from a tick on. One that has just arrived and need not wait is sent without a booking.
func (u *unslotted) backOff(c *class, head wheel.Packet, from int64, arrived bool) {
	if wait := c.waits.Draw(failuresOf(head)); arrived && wait == 0 && from == u.now {
		u.begin(c, head)
	} else {
		u.starts.bookAfter(head, from, wait)
	}
}

func (u *unslotted) begin(c *class, head wheel.Packet) {
	u.air.Begin(head, &u.add(head, u.now+c.success).Signal)
}

// add keeps the attempts in order, which takes no step unless an airtime is shorter than an earlier one.
func (u *unslotted) add(head wheel.Packet, end int64) *attempt {
	if len(u.onAir) == cap(u.onAir) {
		u.makeRoom()
	}
	at := len(u.onAir)
	u.onAir = u.onAir[:at+1]
	for ; at > u.first && u.onAir[at-1].end > end; at-- {
		u.onAir[at] = u.onAir[at-1]
	}
	a := &u.onAir[at]
	a.head, a.end = head, end
	return a
}

// makeRoom forgets the attempts that have ended.
func (u *unslotted) makeRoom() {
	const spare = 256
	left := copy(u.onAir, u.onAir[u.first:])
	u.onAir, u.first = slices.Grow(u.onAir[:left], left+spare), 0
}

func (u *unslotted) end() {
	e, a := u.Engine, &u.onAir[u.first]
	u.first++
	e.now = a.end
	c := e.classes[a.head.Class()]
	head, busy, left := e.settle(c, a.head, u.air.End(a.head, &a.Signal, &e.Stretch))
	ready := e.now + c.retryRest
	if left {
		ready = e.now + c.rest
	}
	if s := &e.stations[head.Owner()]; busy || c.rest > 0 {
		if s.ready, s.epoch = ready, e.epoch; busy {
			u.backOff(c, head, ready, false)
		} else {
			e.noteResting(head)
		}
	}
}

func (u *unslotted) seat(c *class, head wheel.Packet, stagger *backoff.Stagger, left float64) {
	if stagger == nil {
		u.backOff(c, head, u.now, false)
	} else {
		u.starts.bookAfter(head, u.now, left*stagger.Stay(int(failuresOf(head))))
	}
}

func (u *unslotted) eachHead(see func(wheel.Packet)) {
	u.starts.each(u.now, func(head wheel.Packet, _ float64) { see(head) })
	for _, a := range u.onAir[u.first:] {
		see(a.head)
	}
}
