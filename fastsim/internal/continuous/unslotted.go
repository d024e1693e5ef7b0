package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// attempt is a transmission that is in progress.
type attempt struct {
	end    int64 // the tick at which it ends
	head   wheel.Packet
	signal record.Signal
}

// unslotted is the access of pure Aloha, in which a node sends whenever its wait is over.
type unslotted struct {
	*Engine
	medium *receiver.Medium
	// attempts[first:] are in progress, in the order in which they end. The entries before those have ended.
	attempts []attempt
	first    int
}

func (u *unslotted) reset() {
	u.medium.Reset()
	u.attempts = u.attempts[:0]
	u.first = 0
}

func (u *unslotted) beginNextEpoch() {
	for i := range u.attempts {
		u.attempts[i].end -= epochTicks
	}
}

// run is the plain loop. It goes on to the end of the stretch. At one instant, first attempts end, then packets arrive,
// and then attempts begin.
func (u *unslotted) run() {
	e := u.Engine
	fastPath := u.suitsFastPath()
	for {
		if fastPath && len(e.starts.near) == 0 {
			u.runFastPath()
		}
		nextArrival := e.arrivals.near.leastKey()
		nextStart := e.starts.near.leastKey()
		next := min(nextArrival, nextStart)
		switch {
		case u.first < len(u.attempts) && u.attempts[u.first].end <= min(next, e.stretchEnd):
			u.endAttempt()
		case next >= e.stretchEnd:
			return
		case next == nextArrival:
			c, index, isPacket := e.takeArrival()
			if !isPacket {
				continue
			}
			if c.mayDeliverAlone && u.deliverAlone(c, index) {
				continue
			}
			if isHead := e.enqueue(c, index); !isHead {
				continue
			}
			if c.sendsAtOnce {
				u.beginAttempt(c, c.packet(index, 0))
			} else {
				u.backOff(c, c.packet(index, 0), max(e.now, u.silenceEnd(index)), true)
			}
		default:
			e.now = nextStart
			head := e.starts.near.pop()
			u.beginAttempt(e.classes[head.Class()], head)
		}
	}
}

// deliverAlone stands for enqueue, beginAttempt and endAttempt, for a packet that finds its node idle and the channel
// silent, if nothing else happens before its attempt ends. It reports whether that was so.
func (u *unslotted) deliverAlone(c *class, index uint32) (delivered bool) {
	e := u.Engine
	end := e.now + c.successTicks
	nextEvent := min(e.arrivals.near.leastKey(), e.starts.near.leastKey(), e.stretchEnd)
	if end > nextEvent || u.first < len(u.attempts) || e.nodes[index].packets > 0 {
		return false
	}
	e.nodes[index].headArrival = e.stamp()
	c.Stretch.Arrivals++
	c.Stretch.Attempts++
	airtime := float64(c.successTicks)
	c.busyTicks += airtime
	c.addedTicks += airtime
	e.now = end
	if c.staysCountedUntil != nil {
		e.recordAttemptInPhase(c, c.packet(index, 0))
	}
	e.recordSuccess(c, index, 0)
	e.recordAccessDelay(c, index)
	e.countEvent(0)
	return true
}

// silenceEnd returns the tick at which a node's silence ends. If that is in the past, it may return any past tick.
func (u *unslotted) silenceEnd(index uint32) int64 {
	node := &u.nodes[index]
	epochsAgo := u.epoch - node.epoch
	switch epochsAgo {
	case 0:
		return node.ready
	case 1:
		return node.ready - epochTicks
	}
	return 0
}

// backOff draws a head's wait, which starts at the tick from. A packet that has just arrived and need not wait skips
// the calendar.
func (u *unslotted) backOff(c *class, head wheel.Packet, from int64, justArrived bool) {
	wait := c.unslottedBackoff.Draw(failuresOf(head))
	if justArrived && wait == 0 && from == u.now {
		u.beginAttempt(c, head)
	} else {
		u.starts.scheduleAfter(head, from, wait)
	}
}

func (u *unslotted) beginAttempt(c *class, head wheel.Packet) {
	u.medium.Begin(head, &u.insertAttempt(head, u.now+c.successTicks).signal)
}

// insertAttempt adds an attempt that ends at the given tick, and leaves its signal to the caller. The attempts stay in
// order, which moves none of them unless a class has a shorter airtime than another.
func (u *unslotted) insertAttempt(head wheel.Packet, end int64) *attempt {
	if len(u.attempts) == cap(u.attempts) {
		u.compactAttempts()
	}
	at := len(u.attempts)
	u.attempts = u.attempts[:at+1]
	for ; at > u.first && u.attempts[at-1].end > end; at-- {
		u.attempts[at] = u.attempts[at-1]
	}
	inserted := &u.attempts[at]
	inserted.head = head
	inserted.end = end
	return inserted
}

// compactAttempts forgets the attempts that have ended, and leaves enough spare capacity to be called only rarely.
func (u *unslotted) compactAttempts() {
	const leastSpare = 256
	inProgress := copy(u.attempts, u.attempts[u.first:])
	u.attempts = slices.Grow(u.attempts[:inProgress], inProgress+leastSpare)
	u.first = 0
}

// endAttempt moves the clock to the end of the first attempt, applies its outcome, and starts its node's silence.
func (u *unslotted) endAttempt() {
	e := u.Engine
	ending := &u.attempts[u.first]
	u.first++
	e.now = ending.end
	c := e.classes[ending.head.Class()]
	heard := u.medium.End(ending.head, &ending.signal, &e.Stretch)
	head, busy, left := e.settle(c, ending.head, heard)
	silenceEnd := e.now + c.retrySilenceTicks
	if left {
		silenceEnd = e.now + c.silenceTicks
	}
	node := &e.nodes[head.Owner()]
	if !busy && c.silenceTicks <= 0 {
		return
	}
	node.ready = silenceEnd
	node.epoch = e.epoch
	if busy {
		u.backOff(c, head, silenceEnd, false)
	} else {
		e.rememberIdleWaiting(head)
	}
}

func (u *unslotted) scheduleFirstAttempt(c *class, head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	if stagger == nil {
		u.backOff(c, head, u.now, false)
	} else {
		u.starts.scheduleAfter(head, u.now, shareLeft*stagger.Stay(int(failuresOf(head))))
	}
}

func (u *unslotted) eachHead(see func(wheel.Packet)) {
	u.starts.each(u.now, func(head wheel.Packet, _ float64) { see(head) })
	for _, sending := range u.attempts[u.first:] {
		see(sending.head)
	}
}
