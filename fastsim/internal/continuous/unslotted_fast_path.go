package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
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
	if !u.allowsFastPath() || u.isBurst {
		return false
	}
	var likeliestToBeSending float64
	for _, c := range u.classes {
		if !c.needsNoFirstWait || c.spec.MaxAttempts != 1 || c.successTicks != u.classes[0].successTicks {
			return false
		}
		likeliestToBeSending = max(likeliestToBeSending, c.spec.Traffic.Load*c.spec.Airtime/float64(c.spec.Nodes))
	}
	return likeliestToBeSending*(blockStartCost+u.meanInProgress()) < maxOverheadPerPacket
}

// meanInProgress returns the mean number of attempts that are in progress, if every packet is sent once.
func (u *unslotted) meanInProgress() float64 { return u.spec.Traffic.Load * u.classes[0].spec.Airtime }

// prepareFastPath decides whether the fast path serves the stretch, and gives it its memory.
func (u *unslotted) prepareFastPath() (suits bool) {
	suits = u.suitsFastPath()
	c := u.classes[0]
	c.source.skipsNodes = suits && c.silenceTicks == 0 && u.hasOnePoissonClass()
	if suits && u.senders == nil {
		u.senders = newSenderFilter(len(u.nodes), u.meanInProgress())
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
		attempt.Arrival = u.nodes[attempt.Head.Owner()].headArrival
		u.held = append(u.held, entry[wheel.Packet]{key: attempt.End, value: attempt.Head})
		u.senders.add(attempt.Head.Owner(), attempt.End)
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

// takenArrival is a packet that has been taken from the calendar of arrivals, and has yet to be given to its node.
type takenArrival struct {
	class *class // nil if there is no such packet
	node  uint32
}

// sendBlock lists attempts until there are size of them or the stretch is over, and returns the tick that it has
// reached. It stops sooner if a packet arrives at a node that may be sending, and returns that arrival too.
func (u *unslotted) sendBlock(size int) (until int64, atSender takenArrival) {
	e := u.Engine
	mostFindIdleNodes := e.hasOnePoissonClass() && u.classes[0].occupiedShare() < 0.5
	heldEnded := 0
	for {
		nextEnd := int64(never)
		if heldEnded < len(u.held) {
			nextEnd = u.held[heldEnded].key
		}
		nextStart := e.starts.leastKey()
		if mostFindIdleNodes {
			onlySendersAreBusy := u.classes[0].busy == int64(len(u.held)-heldEnded)
			u.sendFromIdleNodes(min(nextEnd, nextStart, e.stretchEnd), size, onlySendersAreBusy)
		}
		nextArrival := e.arrivals.leastKey()
		next := min(nextArrival, nextStart, e.stretchEnd)
		switch {
		case nextEnd <= next:
			e.now = nextEnd
			u.endHeldAttempt(u.held[heldEnded].value)
			heldEnded++
		case next == e.stretchEnd || len(u.attempts) == size:
			return next, takenArrival{}
		case next == nextArrival:
			if c, index, isPacket := e.takeArrival(); isPacket && !u.tryArrive(c, index) {
				return next, takenArrival{class: c, node: index}
			}
		default:
			e.now = nextStart
			head := e.starts.pop()
			end := u.listAttempt(head, e.nodes[head.Owner()].headArrival)
			u.held = append(u.held, entry[wheel.Packet]{key: end, value: head})
		}
	}
}

// occupiedShare returns the share of its time in which a node is sending or silent, if every packet is sent once.
func (c *class) occupiedShare() float64 {
	return c.spec.Traffic.Load * (c.spec.Airtime + c.spec.Silence) / float64(c.spec.Nodes)
}

// tryArrive gives a node the packet that has just arrived. It does nothing, and returns false, if the node may be
// sending.
func (u *unslotted) tryArrive(c *class, index uint32) (arrived bool) {
	if u.senders.mayBeSending(index, u.now) {
		return false
	}
	node := &u.nodes[index]
	silenceEnd := u.silenceEnd(index)
	switch {
	case node.packets > 0:
		u.enqueue(c, index)
	case silenceEnd <= u.now:
		node.ready = u.listAttempt(c.packet(index, 0), u.stamp()) + c.silenceTicks
		node.epoch = u.epoch
		u.countStaysInAdvance(c, 1)
	default:
		u.enqueue(c, index)
		u.starts.scheduleAfter(c.packet(index, 0), silenceEnd, 0)
	}
	return true
}

// sendFromIdleNodes stands for takeArrival and tryArrive, for one class with Poisson arrivals. It goes on while packets
// arrive before a tick and can leave in advance, until the block has size attempts.
func (u *unslotted) sendFromIdleNodes(before int64, size int, onlySendersAreBusy bool) {
	c := u.classes[0]
	readsNodes := c.silenceTicks > 0 || !onlySendersAreBusy
	listed := len(u.attempts)
	for u.arrivals.leastKey() < before && len(u.attempts) < size {
		if c.source.taken == batchSize {
			u.drawBatch(c)
		}
		u.sendFromBatch(c, before, size, readsNodes)
		if c.source.taken < batchSize {
			break
		}
	}
	u.countStaysInAdvance(c, int64(len(u.attempts)-listed))
}

// sendFromBatch is the part of sendFromIdleNodes that uses one batch of arrivals. It makes no call, which keeps its
// variables in registers.
//
//go:noinline
func (u *unslotted) sendFromBatch(c *class, before int64, size int, readsNodes bool) {
	e := u.Engine
	drawn := c.source.batch[c.source.taken:]
	room := u.attempts[len(u.attempts):size]
	drawn = drawn[:min(len(drawn), len(room))]
	room = room[:len(drawn)]
	senders := u.senders
	now := e.arrivals.leastKey()
	epochStamp := e.epochStamp()
	sent := 0
	for ; sent < len(drawn) && now < before; sent++ {
		index := drawn[sent].node
		if senders.mayBeSending(index, now) {
			break
		}
		end := now + c.successTicks
		if readsNodes {
			node := &e.nodes[index]
			// A tick of an earlier epoch reads as later than it is, which only leaves the packet to tryArrive.
			if node.packets > 0 || node.ready > now {
				break
			}
			node.ready = end + c.silenceTicks
			node.epoch = e.epoch
		}
		senders.add(index, end)
		attempt := &room[sent]
		attempt.End = end
		attempt.Head = wheel.NewPacket(index, 0)
		attempt.Arrival = epochStamp + stampsIn(now)
		now += drawn[sent].gapTicks
	}
	e.arrivals.near.postponeOnly(now)
	c.source.taken += sent
	u.attempts = u.attempts[:len(u.attempts)+sent]
}

// listAttempt adds to the block an attempt that begins now, and returns the tick at which it ends. Its packet arrived
// at the given stamp.
func (u *unslotted) listAttempt(head wheel.Packet, arrival int64) (end int64) {
	u.attempts = u.attempts[:len(u.attempts)+1]
	attempt := &u.attempts[len(u.attempts)-1]
	attempt.End = u.now + u.classes[0].successTicks
	attempt.Head = head
	attempt.Arrival = arrival
	u.senders.add(head.Owner(), attempt.End)
	return attempt.End
}

// countStaysInAdvance stands for the counts of enqueue and dequeue, for packets that stay for one airtime each.
func (u *unslotted) countStaysInAdvance(c *class, packets int64) {
	ticks := float64(float64(packets) * float64(c.successTicks))
	c.Stretch.Arrivals += packets
	c.busyTicks += ticks
	c.addedTicks += ticks
	u.workLeft -= 2 * packets
}

// endHeldAttempt stands for the part of endAttempt that does not depend on the outcome.
func (u *unslotted) endHeldAttempt(head wheel.Packet) {
	c := u.classes[head.Class()]
	busy := u.dequeue(c, head.Owner())
	u.beginSilence(c, c.packet(head.Owner(), 0), busy, u.now+c.silenceTicks)
}

// countOutcomes stands for the counts of settle, for attempts that have been decided.
func (u *unslotted) countOutcomes(ended []receiver.Attempt) {
	if u.Classes == nil {
		u.countOutcomesOfClass(u.classes[0], ended)
		return
	}
	for i := range ended {
		u.countOutcomesOfClass(u.classes[ended[i].Head.Class()], ended[i:i+1])
	}
}

// countOutcomesOfClass has no branch on an outcome: it always writes a delay, and keeps it if the attempt was heard.
func (u *unslotted) countOutcomesOfClass(c *class, ended []receiver.Attempt) {
	epochStamp := u.epochStamp()
	u.delays = slices.Grow(u.delays[:0], len(ended))
	delays := u.delays[:len(ended)]
	delivered := 0
	for i := range ended {
		delays[delivered] = epochStamp + stampsIn(ended[i].End) - ended[i].Arrival
		delivered += variate.OneIf(ended[i].Heard)
	}
	for _, delay := range delays[:delivered] {
		c.Delays.Add(delay, 1)
	}
	c.Stretch.Attempts += int64(len(ended))
	c.Stretch.Successes += int64(delivered)
	c.Stretch.Losses += int64(len(ended) - delivered)

	if c.AccessDelays == nil && c.Heard == nil {
		return
	}
	for i := range ended {
		attempt := &ended[i]
		node := attempt.Head.Owner() - c.firstNode
		if c.AccessDelays != nil {
			c.AccessDelays.Depart(attempt.Arrival, &c.lastDepartures[node], epochStamp+stampsIn(attempt.End))
		}
		if c.Heard != nil && attempt.Heard {
			c.Heard[node] = true
		}
	}
}

// holdPacketsInProgress gives back to its node each packet that left in advance and is still being sent.
func (u *unslotted) holdPacketsInProgress() {
	for i := u.first; i < len(u.attempts); i++ {
		attempt := &u.attempts[i]
		node := &u.nodes[attempt.Head.Owner()]
		if node.packets > 0 {
			continue
		}
		node.packets = 1
		node.headArrival = attempt.Arrival
		c := u.classes[attempt.Head.Class()]
		end := float64(attempt.End - u.stretchStart)
		c.busy++
		c.busyTicks -= end
		c.addedTicks -= end
		u.added++
		u.workLeft++
	}
}
