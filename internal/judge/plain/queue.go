package plain

import "slices"

// longestWindow caps a contention window, in slots, so that it fits an int64. No run lasts that long.
const longestWindow = 1 << 62

// arrive adds a new packet to a node's queue. If the buffer is full, either that packet or an older one is lost.
func (n *network) arrive(node *node) {
	class := node.class
	class.counts.Arrivals++
	if isFull := class.Buffer > 0 && len(node.queue) == class.Buffer; isFull {
		n.overflow(node)
		return
	}
	node.queue = append(node.queue, n.now)
	n.backlog++
}

// overflow gives one packet too many to a full buffer. With DropOldest, the oldest packet that is not on the air is
// lost, and otherwise the new one is. A packet that moves up to the head takes over the node's backoff as it is.
func (n *network) overflow(node *node) {
	class := node.class
	node.queue = append(node.queue, n.now)
	lost := len(node.queue) - 1
	switch {
	case class.DropOldest && node.onAir:
		lost = 1
	case class.DropOldest:
		lost = 0
	}
	if lost == 0 {
		n.recordDeparture(node)
	} else {
		class.counts.Losses++
		class.counts.Refused++
		node.recordFate(true)
	}
	node.queue = slices.Delete(node.queue, lost, lost+1)
}

// beginAttempt puts a node's head-of-line packet on the air.
func (n *network) beginAttempt(sender *node) {
	sender.onAir = true
	sender.attemptBegan = n.now
}

// endAttempt settles an attempt, and reports whether its packet has left. A packet leaves when it is heard, or when
// it has had all its attempts. With repeats a node learns nothing, and takes every attempt but the last for a failure.
// A node cannot tell a collision from any other cause of failure.
func (n *network) endAttempt(sender *node, heard bool) (packetLeft bool) {
	class := sender.class
	sender.onAir = false
	if heard {
		n.recordHeard(sender)
	}

	isLast := sender.failures+1 == class.mostAttempts()
	failed := !heard
	if class.Repeats > 0 {
		failed = !isLast
	}
	packetLeft = isLast || !failed
	if packetLeft && sender.wasHeard && !sender.class.isBackground {
		n.record.counts.DeliveredAttempts += float64(sender.failures + 1)
	}
	if failed {
		sender.failures++
	}
	n.updateOwnVariables(sender, failed)

	if packetLeft {
		n.removeHead(sender)
	} else {
		n.retry(sender)
	}
	return packetLeft
}

// retry backs a node off after a failure, which has been counted.
func (n *network) retry(node *node) {
	if node.failures <= node.class.Cutoff {
		node.sendProbability = node.class.sendProbability(node.failures)
	}
	n.backOff(node, node.class.Wait)
}

// removeHead takes the head-of-line packet from a node's queue. The next packet starts in phase 0.
func (n *network) removeHead(node *node) {
	n.recordDeparture(node)
	if len(node.queue) == 1 {
		node.queue = node.queue[:0] // This keeps the storage for the next packet.
	} else {
		node.queue = node.queue[1:]
	}
	n.backlog--

	node.failures = 0
	node.sendProbability = node.class.sendProbability(0)
	n.backOff(node, 0)
	if node.class.saturated {
		n.arrive(node)
	}
}

// backOff keeps a node silent for a fixed wait, and then for a uniform draw from its contention window, if it has
// one. With slotted access an idle node does not count down, so its draw keeps until it has a packet.
// Unslotted access has no slots to count, and draws its backoffs in scheduleAttempt. A protocol's wait is drawn
// only when it begins, since it may depend on the age then.
func (n *network) backOff(node *node, waitSlots int) {
	node.silentSlots = int64(waitSlots)
	node.owesWait = node.class.hasOwnWaits()
	if node.class.hasWindow && !n.isUnslotted() {
		window := min(node.class.windowSlots(node.phase()), longestWindow)
		node.silentSlots += n.random.Int64N(int64(window))
	}
}

// choosesToSend decides whether a node sends, given that it has a packet and its silence is over. A node with a
// window or a protocol has done its backoff already, and sends. Any other node tosses a coin.
func (n *network) choosesToSend(node *node) bool {
	return node.class.countsDown() || n.random.toss(node.sendProbability)
}

// staysSilent takes a node that has a packet through one slot of its silence, and reports false if that is over.
func (n *network) staysSilent(node *node) bool {
	if node.silentSlots == 0 {
		n.beginOwedWait(node)
	}
	if node.silentSlots == 0 {
		return false
	}
	node.silentSlots--
	return true
}

// setTimer sets the next tick of a periodic node, and draws the jitter of that tick's packet.
func (n *network) setTimer(node *node, tick float64) {
	node.nextTick = tick
	node.nextArrival = tick + node.class.Jitter*n.random.Float64()
}

// advanceTimer moves a periodic node's timer on by one period.
func (n *network) advanceTimer(node *node) {
	period := float64(node.class.Nodes) / node.class.Load
	n.setTimer(node, node.nextTick+period)
}
