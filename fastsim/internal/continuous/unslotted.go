package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// unslotted is the access of pure Aloha, in which a node sends whenever its wait is over. A node's ReadyAt is the tick
// at which its silence ends.
type unslotted struct {
	*Engine
	starts calendar // has each head that is not being sent, at the start of its next attempt
	epoch  uint32
	medium *receiver.Medium
	// attempts[first:] are in progress, in the order in which they end. The entries before those have ended.
	attempts []receiver.Attempt
	first    int

	// The fast path reuses this memory from block to block.
	held    heldAttempts
	senders senderFilter
	delays  []int64
}

// Clear implements nodes.Schedule.
func (u *unslotted) Clear() {
	if u.epoch > 0 {
		for _, c := range u.classes {
			clear(c.readyEpochs)
		}
	}
	u.epoch = 0
	u.now = 0
	u.starts.reset()
	u.medium.Reset()
	u.attempts = u.attempts[:0]
	u.first = 0
	clear(u.senders)
}

func (u *unslotted) beginNextEpoch() {
	u.epoch++
	u.starts.beginNextEpoch()
	clear(u.senders) // Each block begins by adding the attempts that are in progress.
	for i := range u.attempts {
		u.attempts[i].End -= epochTicks
	}
}

// run is the plain loop. It goes on to the end of the stretch. At one instant, first attempts end, then packets arrive,
// and then attempts begin.
func (u *unslotted) run() {
	e := u.Engine
	fastPath := u.prepareFastPaths()
	for {
		if fastPath && u.mayBeginBlock() {
			u.runFastPath()
		}
		nextStart := u.starts.leastKey()
		next := min(e.nextArrival, nextStart)
		switch {
		case u.first < len(u.attempts) && u.attempts[u.first].End <= min(next, e.stretchEnd):
			u.endAttempt()
		case next >= e.stretchEnd:
			return
		case next == e.nextArrival:
			u.arrive(e.takeArrival())
		default:
			e.now = nextStart
			head := u.starts.pop()
			u.beginAttempt(e.classes[head.Class()], head)
		}
	}
}

// arrive gives a node the packet that has just arrived. If the node was idle, the packet is sent or begins its wait.
func (u *unslotted) arrive(c *class, node uint32) {
	if c.mayDeliverAlone && u.deliverAlone(c, node) {
		return
	}
	if isHead := u.admit(c, node); !isHead {
		return
	}
	if c.sendsAtOnce {
		u.beginAttempt(c, c.Head(node))
	} else {
		u.backOff(c, c.Head(node), u.now+u.silenceLeft(c, node), true)
	}
}

// deliverAlone stands for admit, beginAttempt and endAttempt, for a packet that finds its node idle and the channel
// silent, if nothing else happens before its attempt ends. It reports whether that was so.
func (u *unslotted) deliverAlone(c *class, node uint32) (delivered bool) {
	e := u.Engine
	end := e.now + c.successTicks
	nextEvent := min(e.nextArrival, u.starts.leastKey(), e.stretchEnd)
	if end > nextEvent || u.first < len(u.attempts) || c.IsBusy(node) {
		return false
	}
	e.deliveredAlone++
	c.DeliverPassing(node, e.now, end)
	e.now = end
	e.countEvent(0)
	return true
}

// silenceLeft returns the ticks until a node's silence ends, or 0 if it is over.
func (u *unslotted) silenceLeft(c *class, node uint32) int64 {
	// A tick of an earlier epoch reads as later than it is, so the epoch matters only if the tick seems yet to come.
	if c.ReadyAt == nil || c.ReadyAt[node] <= u.now {
		return 0
	}
	epochsAgo := min(u.epoch-c.readyEpochs[node], 2) // No silence lasts longer than an epoch.
	return max(0, c.ReadyAt[node]-int64(epochsAgo)*epochTicks-u.now)
}

// keepSilent records that a node may not send until a tick. The class must have ReadyAt.
func (u *unslotted) keepSilent(c *class, node uint32, until int64) {
	c.ReadyAt[node] = until
	c.readyEpochs[node] = u.epoch
}

// backOff draws a head's wait, which starts at the tick from. A packet that has just arrived and need not wait skips
// the calendar.
func (u *unslotted) backOff(c *class, head wheel.Packet, from int64, justArrived bool) {
	var wait float64
	if c.FollowsProtocol() {
		wait = c.ProtocolWait(head, from)
	} else {
		wait = c.UnslottedBackoff.Draw(head)
	}
	if justArrived && wait == 0 && from == u.now {
		u.beginAttempt(c, head)
	} else {
		u.starts.scheduleAfter(head, from, wait)
	}
}

func (u *unslotted) beginAttempt(c *class, head wheel.Packet) {
	c.BeginAttempt(head.Node(), u.now)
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
	if c.ReadyAt != nil {
		u.keepSilent(c, head.Node(), silenceEnd)
	}
	if busy {
		u.backOff(c, head, silenceEnd, false)
	}
}

// Start implements nodes.Schedule.
func (u *unslotted) Start(head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	if stagger == nil {
		u.backOff(u.classes[head.Class()], head, 0, false)
	} else {
		u.starts.scheduleAfter(head, 0, shareLeft*stagger.Stay(int(head.Failures())))
	}
}

// Resume implements nodes.Schedule. It leaves the signal of an attempt to restoreAttempts.
func (u *unslotted) Resume(head wheel.Packet, timing record.Timing) {
	c := u.classes[head.Class()]
	switch {
	case timing.Sending:
		u.insertAttempt(head, timing.ReadyIn)
	case c.tossesCoins:
		u.backOff(c, head, timing.ReadyIn, false)
	default:
		u.starts.scheduleAfter(head, 0, timing.DueIn)
	}
}

// EachHead implements nodes.Schedule. It keeps the order of the attempts.
func (u *unslotted) EachHead(see func(wheel.Packet, record.Timing)) {
	u.starts.each(u.now, func(head wheel.Packet, slots float64) {
		c := u.classes[head.Class()]
		timing := record.Timing{ReadyIn: u.silenceLeft(c, head.Node())}
		if !c.tossesCoins {
			timing.DueIn = slots
		}
		see(head, timing)
	})
	for _, sending := range u.attempts[u.first:] {
		see(sending.Head, record.Timing{Sending: true, ReadyIn: sending.End - u.now})
	}
}

// IdleWait implements nodes.Schedule.
func (u *unslotted) IdleWait(node wheel.Packet) int64 {
	return u.silenceLeft(u.classes[node.Class()], node.Node())
}

func (u *unslotted) saveAttempts(saved *record.Saved) {
	for _, sending := range u.attempts[u.first:] {
		saved.Signals = append(saved.Signals, u.medium.Save(sending.Signal))
	}
}

func (u *unslotted) restoreAttempts(saved record.Saved) {
	for i, signal := range saved.Signals {
		u.attempts[i].Signal = signal
		u.medium.Restore(signal)
	}
}
