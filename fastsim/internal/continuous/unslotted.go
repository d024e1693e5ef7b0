package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// unslotted is the access of pure Aloha, in which a node sends whenever its wait is over.
type unslotted struct {
	*Engine
	medium *receiver.Medium
	// attempts[first:] are in progress, in the order in which they end. The entries before those have ended.
	attempts []receiver.Attempt
	first    int

	// The fast path reuses this memory from block to block.
	held    heldAttempts
	senders senderFilter
	delays  []int64
}

func (u *unslotted) reset() {
	u.medium.Reset()
	u.attempts = u.attempts[:0]
	u.first = 0
	clear(u.senders)
}

func (u *unslotted) beginNextEpoch() {
	clear(u.senders) // Each block begins by adding the attempts that are in progress.
	for i := range u.attempts {
		u.attempts[i].End -= epochTicks
	}
}

// run is the plain loop. It goes on to the end of the stretch. At one instant, first attempts end, then packets arrive,
// and then attempts begin.
func (u *unslotted) run() {
	e := u.Engine
	fastPath := u.prepareFastPath()
	for {
		if fastPath && u.mayBeginBlock() {
			u.runFastPath()
		}
		nextArrival := e.arrivals.leastKey()
		nextStart := e.starts.leastKey()
		next := min(nextArrival, nextStart)
		switch {
		case u.first < len(u.attempts) && u.attempts[u.first].End <= min(next, e.stretchEnd):
			u.endAttempt()
		case next >= e.stretchEnd:
			return
		case next == nextArrival:
			if c, index, isPacket := e.takeArrival(); isPacket {
				u.arrive(c, index)
			}
		default:
			e.now = nextStart
			head := e.starts.pop()
			u.beginAttempt(e.classes[head.Class()], head)
		}
	}
}

// arrive gives a node the packet that has just arrived. If the node was idle, the packet is sent or begins its wait.
func (u *unslotted) arrive(c *class, index uint32) {
	if c.mayDeliverAlone && u.deliverAlone(c, index) {
		return
	}
	if isHead := u.enqueue(c, index); !isHead {
		return
	}
	if c.sendsAtOnce {
		u.beginAttempt(c, c.packet(index, 0))
	} else {
		u.backOff(c, c.packet(index, 0), max(u.now, u.silenceEnd(index)), true)
	}
}

// deliverAlone stands for enqueue, beginAttempt and endAttempt, for a packet that finds its node idle and the channel
// silent, if nothing else happens before its attempt ends. It reports whether that was so.
func (u *unslotted) deliverAlone(c *class, index uint32) (delivered bool) {
	e := u.Engine
	end := e.now + c.successTicks
	nextEvent := min(e.arrivals.leastKey(), e.starts.leastKey(), e.stretchEnd)
	if end > nextEvent || u.first < len(u.attempts) || e.nodes[index].packets > 0 {
		return false
	}
	e.deliveredAlone++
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
	u.medium.Begin(head, &u.insertAttempt(head, u.now+c.successTicks).Signal)
}

// insertAttempt adds an attempt that ends at the given tick, and leaves its signal to the caller. The attempts stay in
// order, which moves none of them unless a class has a shorter airtime than another.
func (u *unslotted) insertAttempt(head wheel.Packet, end int64) *receiver.Attempt {
	if len(u.attempts) == cap(u.attempts) {
		u.compactAttempts()
	}
	at := len(u.attempts)
	u.attempts = u.attempts[:at+1]
	for ; at > u.first && u.attempts[at-1].End > end; at-- {
		u.attempts[at] = u.attempts[at-1]
	}
	inserted := &u.attempts[at]
	inserted.Head = head
	inserted.End = end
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
	e.now = ending.End
	c := e.classes[ending.Head.Class()]
	heard := u.medium.End(ending.Head, &ending.Signal, &e.Stretch)
	head, busy, left := e.settle(c, ending.Head, heard)
	silenceEnd := e.now + c.retrySilenceTicks
	if left {
		silenceEnd = e.now + c.silenceTicks
	}
	u.beginSilence(c, head, busy, silenceEnd)
}

// beginSilence keeps a node from sending until a tick. If the node is busy, the wait of its head starts then.
func (u *unslotted) beginSilence(c *class, head wheel.Packet, busy bool, silenceEnd int64) {
	if !busy && c.silenceTicks <= 0 {
		return
	}
	node := &u.nodes[head.Owner()]
	node.ready = silenceEnd
	node.epoch = u.epoch
	if busy {
		u.backOff(c, head, silenceEnd, false)
	} else {
		u.rememberIdleWaiting(head)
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
		see(sending.Head)
	}
}
