package plain

// longestWindow caps a contention window, in slots, so that it fits an int64. No run lasts that long.
const longestWindow = 1 << 62

// arrive adds a new packet to a node's queue. The packet is lost if the buffer is full.
func (n *network) arrive(node *node) {
	class := node.class
	class.counts.Arrivals++
	if class.Buffer > 0 && len(node.queue) == class.Buffer {
		class.counts.Losses++
		class.counts.Refused++
		return
	}
	node.queue = append(node.queue, n.now)
	n.backlog++
}

// deliver ends a successful attempt of a node's head-of-line packet.
func (n *network) deliver(node *node) {
	n.recordSuccess(node)
	n.removeHead(node)
}

// fail ends a failed attempt of a node's head-of-line packet. The packet backs off, unless it has reached the
// retry limit, in which case it is dropped. A node cannot tell a collision from any other cause of failure.
func (n *network) fail(node *node) (dropped bool) {
	class := node.class
	node.failures++
	if node.failures == class.MaxAttempts {
		class.counts.Losses++
		n.removeHead(node)
		return true
	}
	if node.failures <= class.Cutoff {
		node.sendProbability = class.sendProbability(node.failures)
	}
	n.backOff(node, class.Wait)
	return false
}

// removeHead takes the head-of-line packet from a node's queue. The next packet starts in phase 0.
func (n *network) removeHead(node *node) {
	n.recordAccessDelay(node)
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
// Unslotted access has no slots to count, and draws its backoffs in scheduleAttempt.
func (n *network) backOff(node *node, waitSlots int) {
	node.silentSlots = int64(waitSlots)
	if node.class.hasWindow && !n.isUnslotted() {
		window := min(node.class.windowSlots(node.phase()), longestWindow)
		node.silentSlots += n.random.Int64N(int64(window))
	}
}

// choosesToSend decides whether a node sends, given that it has a packet and its silence is over. A node with a
// window has done its backoff already, and sends. Any other node tosses a coin.
func (n *network) choosesToSend(node *node) bool {
	return node.class.hasWindow || n.random.toss(node.sendProbability)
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
