package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Without retries, a packet leaves when its attempt ends, whatever the outcome. So the times of the attempts do not
// depend on the receiver, and the fast path of pure Aloha takes a block of attempts through three passes:
//
//  1. sendBlock moves the packets through their nodes, and lists the attempts.
//  2. The medium decides all of those attempts.
//  3. countOutcomes counts them.
//
// A packet that finds its node idle, and not silent, needs no event for the end of its attempt. It leaves in advance:
// its whole stay is counted when it arrives. Its node keeps only the end of its silence, and without a duty cycle the
// node is not touched at all. Every other packet is held in its node's queue until its attempt ends, as in the plain
// loop. A packet that may have found its node sending ends the block, so that the plain loop can take it.

const (
	// leastBlockSize, in attempts, spreads the cost of starting a block, and still fits the nearest cache.
	leastBlockSize = 256
	// blockSizePerAttempt lengthens a block for each attempt that is in progress, as its start and end visit those.
	blockSizePerAttempt = 8
	// maxOverheadPerPacket bounds those visits, for each packet, in the blocks that an arrival cuts short.
	maxOverheadPerPacket = 0.5
	// blockStartCost is what starting a block costs apart from those visits, in the same unit.
	blockStartCost = 4
)

// heldAttempts is a queue of the attempts whose packets are still at their nodes, keyed by the tick at which each ends.
type heldAttempts []entry[wheel.Packet]

// suitsFastPath reports whether runFastPath can serve the stretch, and is likely to gain. Each packet must be sent as
// soon as its node may send, and only once, and all attempts must be equally long.
func (u *unslotted) suitsFastPath() bool {
	if !u.allowsFastPath() {
		return false
	}
	var likeliestToBeSending float64
	for _, c := range u.classes {
		if !c.needsNoFirstWait || c.Spec.MaxAttempts != 1 || c.successTicks != u.classes[0].successTicks {
			return false
		}
		likeliestToBeSending = max(likeliestToBeSending, c.Spec.Traffic.Load*c.Spec.Airtime/float64(c.Spec.Nodes))
	}
	return likeliestToBeSending*(blockStartCost+u.meanInProgress()) < maxOverheadPerPacket
}

// meanInProgress returns the mean number of attempts that are in progress, if every packet is sent once.
func (u *unslotted) meanInProgress() float64 { return u.Spec.Traffic.Load * u.classes[0].Spec.Airtime }

// prepareFastPaths decides which classes deliverAlone serves in the stretch. It reports whether runFastPath serves the
// stretch, and gives that its memory.
func (u *unslotted) prepareFastPaths() (suits bool) {
	receiverDrawsNothing := u.Spec.Receiver.Channels == 1 && !u.Spec.Receiver.Capture && u.receiver.HearsLoneSenders()
	for _, c := range u.classes {
		c.mayDeliverAlone = c.sendsAtOnce && receiverDrawsNothing && c.suitsFastPaths() && !u.fastPathDisabled
	}
	suits = u.suitsFastPath()
	u.classes[0].MostOnlyPass = suits && len(u.classes) == 1
	if suits && u.senders == nil {
		u.senders = newSenderFilter(u.Spec.Nodes, u.meanInProgress())
	}
	return suits
}

// mayBeginBlock reports whether the stretch has work left, and a block is likely to last. A backlog can keep so many
// nodes sending that nearly every arrival would end one.
func (u *unslotted) mayBeginBlock() bool {
	inProgress := len(u.attempts) - u.first
	return u.workLeft > 0 && inProgress*inProgress <= len(u.senders)
}

// runFastPath stands for the loop of run during one block of attempts, and makes exactly the same draws. It leaves the
// state as that loop would.
func (u *unslotted) runFastPath() {
	u.compactAttempts()
	begun := len(u.attempts)
	u.held = u.held[:0]
	for i := range u.attempts {
		attempt := &u.attempts[i]
		c := u.classes[attempt.Head.Class()]
		attempt.Arrival = c.HeadArrival(attempt.Head.Node())
		u.held = append(u.held, entry[wheel.Packet]{key: attempt.End, value: attempt.Head})
		u.senders.add(c.firstNode+attempt.Head.Node(), attempt.End)
	}
	size := leastBlockSize + blockSizePerAttempt*begun
	u.attempts = slices.Grow(u.attempts, size-begun)

	until, atSender := u.sendBlock(size)
	block := receiver.Block{Attempts: u.attempts, Begun: begun, Airtime: u.classes[0].successTicks, Until: until}
	u.first = u.medium.DecideBlock(block, &u.Stretch)
	u.countOutcomes(u.attempts[:u.first])
	u.fastPathSteps += int64(u.first)

	u.holdPacketsInProgress()
	if atSender.class != nil {
		u.arrive(atSender.class, atSender.node)
	}
}

// takenArrival is a packet that has been taken from its feed, and has yet to be given to its node.
type takenArrival struct {
	class *class // nil if there is no such packet
	node  uint32
}

// sendBlock lists attempts until there are size of them or the stretch is over, and returns the tick that it has
// reached. It stops sooner if a packet arrives at a node that may be sending, and returns that arrival too.
func (u *unslotted) sendBlock(size int) (until int64, atSender takenArrival) {
	e := u.Engine
	mostFindIdleNodes := len(u.classes) == 1 && u.classes[0].occupiedShare() < 0.5
	heldEnded := 0
	for {
		nextEnd := int64(never)
		if heldEnded < len(u.held) {
			nextEnd = u.held[heldEnded].key
		}
		nextStart := u.starts.leastKey()
		if mostFindIdleNodes {
			onlySendersAreBusy := u.classes[0].Busy == int64(len(u.held)-heldEnded)
			u.sendFromIdleNodes(min(nextEnd, nextStart, e.stretchEnd), size, onlySendersAreBusy)
		}
		next := min(e.nextArrival, nextStart, e.stretchEnd)
		switch {
		case nextEnd <= next:
			e.now = nextEnd
			u.endHeldAttempt(u.held[heldEnded].value)
			heldEnded++
		case next == e.stretchEnd || len(u.attempts) == size:
			return next, takenArrival{}
		case next == e.nextArrival:
			if c, node := e.takeArrival(); !u.tryArrive(c, node) {
				return next, takenArrival{class: c, node: node}
			}
		default:
			e.now = nextStart
			head := u.starts.pop()
			c := u.classes[head.Class()]
			end := u.listAttempt(c, head, c.HeadArrival(head.Node()))
			u.held = append(u.held, entry[wheel.Packet]{key: end, value: head})
		}
	}
}

// occupiedShare returns the share of its time in which a node is sending or silent, if every packet is sent once.
func (c *class) occupiedShare() float64 {
	return c.Spec.Traffic.Load * (c.Spec.Airtime + c.Spec.Silence) / float64(c.Spec.Nodes)
}

// tryArrive gives a node the packet that has just arrived. It does nothing, and returns false, if the node may be
// sending.
func (u *unslotted) tryArrive(c *class, node uint32) (arrived bool) {
	if u.senders.mayBeSending(c.firstNode+node, u.now) {
		return false
	}
	silenceLeft := u.silenceLeft(c, node)
	switch {
	case c.IsBusy(node):
		u.admit(c, node)
	case silenceLeft > 0:
		u.admit(c, node)
		u.starts.scheduleAfter(c.Head(node), u.now+silenceLeft, 0)
	default:
		end := u.listAttempt(c, c.Head(node), c.Stamp(u.now))
		if c.ReadyAt != nil {
			u.keepSilent(c, node, end+c.silenceTicks)
		}
		u.countStaysInAdvance(c, 1)
	}
	return true
}

// sendFromIdleNodes stands for takeArrival and tryArrive, in a network of one class. It goes on while packets arrive
// before a tick and can leave in advance, until the block has size attempts.
func (u *unslotted) sendFromIdleNodes(before int64, size int, onlySendersAreBusy bool) {
	c := u.classes[0]
	listed := len(u.attempts)
	for sentAll := true; sentAll && u.nextArrival < before; {
		var sent int
		sent, sentAll = u.sendUpcoming(c, before, size, onlySendersAreBusy)
		c.Feed.Take(sent)
		u.nextArrival = c.Feed.Tick()
	}
	u.countStaysInAdvance(c, int64(len(u.attempts)-listed))
}

// sendUpcoming is the part of sendFromIdleNodes that uses the arrivals that the feed has drawn ahead. It returns how
// many it has sent, and whether those were all. It makes no call, which keeps its variables in registers.
//
//go:noinline
func (u *unslotted) sendUpcoming(c *class, before int64, size int, onlySendersAreBusy bool) (sent int, sentAll bool) {
	origin, ticks, nodes := c.Feed.Upcoming()
	room := u.attempts[len(u.attempts):size]
	room = room[:min(len(room), len(ticks))]
	senders := u.senders
	stored := c.Class
	readsNodes := stored.ReadyAt != nil || !onlySendersAreBusy
	for ; sent < len(room); sent++ {
		now := origin + ticks[sent]
		node := nodes[sent]
		if now >= before || senders.mayBeSending(node, now) {
			break
		}
		end := now + c.successTicks
		if readsNodes {
			if !onlySendersAreBusy && stored.IsBusy(node) {
				break
			}
			if stored.ReadyAt != nil {
				// A tick of an earlier epoch reads as later than it is, which only leaves the packet to tryArrive.
				if stored.ReadyAt[node] > now {
					break
				}
				u.keepSilent(c, node, end+c.silenceTicks)
			}
		}
		senders.add(node, end)
		attempt := &room[sent]
		attempt.End = end
		attempt.Head = wheel.NewPacket(0, node)
		attempt.Arrival = stored.Stamp(now)
	}
	u.attempts = u.attempts[:len(u.attempts)+sent]
	return sent, sent == len(ticks)
}

// listAttempt adds to the block an attempt that begins now, and returns the tick at which it ends. Its packet arrived
// at the given stamp.
func (u *unslotted) listAttempt(c *class, head wheel.Packet, arrival int64) (end int64) {
	u.attempts = u.attempts[:len(u.attempts)+1]
	attempt := &u.attempts[len(u.attempts)-1]
	attempt.End = u.now + c.successTicks
	attempt.Head = head
	attempt.Arrival = arrival
	u.senders.add(c.firstNode+head.Node(), attempt.End)
	return attempt.End
}

// countStaysInAdvance stands for the counts of admit and dequeue, for packets that stay for one airtime each.
func (u *unslotted) countStaysInAdvance(c *class, packets int64) {
	c.CountPassing(packets, c.successTicks)
	u.workLeft -= 2 * packets
}

// endHeldAttempt stands for the part of endAttempt that does not depend on the outcome.
func (u *unslotted) endHeldAttempt(head wheel.Packet) {
	c := u.classes[head.Class()]
	busy := u.dequeue(c, head.Node())
	u.beginSilence(c, head.WithFailures(0), busy, u.now+c.silenceTicks)
}

// countOutcomes stands for the part of endAttempt that does, for attempts that have been decided.
func (u *unslotted) countOutcomes(ended []receiver.Attempt) {
	u.delays = slices.Grow(u.delays[:0], len(ended))[:len(ended)]
	if len(u.classes) == 1 {
		u.classes[0].EndOnlyAttempts(ended, u.delays)
		return
	}
	for i := range ended {
		u.ClassOf(ended[i].Head).EndOnlyAttempts(ended[i:i+1], u.delays)
	}
}

// holdPacketsInProgress gives back to its node each packet that left in advance and is still being sent.
func (u *unslotted) holdPacketsInProgress() {
	for i := u.first; i < len(u.attempts); i++ {
		attempt := &u.attempts[i]
		if c := u.ClassOf(attempt.Head); !c.IsBusy(attempt.Head.Node()) {
			c.HoldPassing(attempt)
			u.added++
			u.workLeft++
		}
	}
}
