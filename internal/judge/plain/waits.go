package plain

// This file is for a protocol in which each node decides for itself how long to wait.

// hasOwnWaits reports whether each node of a class keeps a protocol's variables, and draws its waits from them.
func (c *class) hasOwnWaits() bool { return c.protocol != nil && c.protocol.wait != nil }

// drawWait evaluates a node's wait, in slots, which begins at some time.
func (n *network) drawWait(node *node, begins float64) float64 {
	node.values["i"] = float64(node.failures)
	node.values["age"] = node.ageAt(begins)
	return n.evaluate(node.class.protocol.wait, node.values, 0, never)
}

// beginOwedWait adds a wait, rounded down, to the silence of a node that has yet to draw one for its next attempt.
// The node must have a packet, and the wait begins with the current slot or step.
func (n *network) beginOwedWait(node *node) {
	if node.owesWait {
		node.owesWait = false
		node.silentSlots += int64(min(n.drawWait(node, n.now), longestWindow))
	}
}

// updateOwnVariables runs a node's update, once its attempt has ended and any failure has been counted.
func (n *network) updateOwnVariables(node *node, failed bool) {
	if !node.class.hasOwnWaits() {
		return
	}
	node.values["i"] = float64(node.failures)
	node.values["age"] = node.ageAt(n.departureTime)
	node.values["failed"] = 0
	if failed {
		node.values["failed"] = 1
	}
	n.assign(node.class.protocol.update, node.values)
}
