package nodes

import (
	"fmt"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// FollowsProtocol reports whether the class's waits come from ProtocolWait or WholeProtocolWait, and not from a
// backoff.
func (c *Class) FollowsProtocol() bool { return c.protocol != nil }

// ProtocolWait returns the slots that a head waits before its next attempt, in pure Aloha. The wait begins at the tick
// from. A first wait includes any access barring.
func (c *Class) ProtocolWait(head wheel.Packet, from int64) float64 {
	wait := c.protocol.Wait(c.protocol.Variables(head.Node()), int(head.Failures()), c.age(head.Node(), from))
	if c.mayBeBarred(head) {
		wait += c.UnslottedBackoff.Draw(head)
	}
	return wait
}

// WholeProtocolWait is ProtocolWait for access that counts whole slots. It rounds the formula's value down.
func (c *Class) WholeProtocolWait(head wheel.Packet, from int64) int64 {
	wait := int64(c.protocol.Wait(c.protocol.Variables(head.Node()), int(head.Failures()), c.age(head.Node(), from)))
	if c.mayBeBarred(head) {
		wait += c.Backoff.FirstWait(head)
	}
	return wait
}

// mayBeBarred reports whether access barring applies to a head. Beside a protocol, barring is all that a class's
// backoff draws.
func (c *Class) mayBeBarred(head wheel.Packet) bool {
	return c.Spec.Backoff.Barring < 1 && head.Failures() == 0
}

// updateVariables runs the protocol's update, after a head's attempt that ended at the tick now.
func (c *Class) updateVariables(head wheel.Packet, failed bool, now int64) {
	node := head.Node()
	failures := int(head.Failures())
	if failed {
		failures++
	}
	c.protocol.Update(c.protocol.Variables(node), failed, failures, c.age(node, now))
}

// checkProtocol ends the replication if a formula has given a value that is out of range.
func (c *Class) checkProtocol() {
	fault := c.protocol.Err()
	if fault == nil || c.network.Err != nil {
		return
	}
	if c.Spec.Name != "" {
		fault = fmt.Errorf("class %s: %w", c.Spec.Name, fault)
	}
	c.network.Err = fault
}
