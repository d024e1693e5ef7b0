package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Saving and restoring visit only the nodes that are busy, and the idle ones in a class's idleWaiting. Every other node
// is as it was before the replication. The spec must be one that Walks.

// groupedBelow is the phase, and the number of packets behind the head, below which equal nodes are saved as one group.
const groupedBelow = 16

// groupSizes counts the nodes of one class, by their phase and by the packets behind their head.
type groupSizes [groupedBelow][groupedBelow]int32

// Save returns the state of the nodes.
func (n *Network) Save() (saved record.Saved) {
	sizes := make([]groupSizes, len(n.Classes))
	n.schedule.EachHead(func(head wheel.Packet, timing record.Timing) {
		c := n.ClassOf(head)
		behind := c.Packets[head.Node()] - 1
		isAlike := timing == (record.Timing{}) && !c.remembers(head.Node())
		if isAlike && head.Failures() < groupedBelow && behind < groupedBelow {
			sizes[head.Class()][head.Failures()][behind]++
		} else {
			c.saveNode(&saved, head, timing)
		}
	})
	for i, c := range n.Classes {
		saved.Groups = sizes[i].appendGroups(saved.Groups, uint8(i))
		if c.idleWaiting != nil {
			c.saveIdleNodes(&saved)
		}
	}
	return saved
}

// appendGroups appends the groups that are not empty.
func (s *groupSizes) appendGroups(groups []record.Group, class uint8) []record.Group {
	for phase := range s {
		for behind, nodes := range &s[phase] {
			if nodes > 0 {
				group := record.Group{Class: class, Phase: int32(phase), Behind: uint32(behind), Nodes: nodes}
				groups = append(groups, group)
			}
		}
	}
	return groups
}

// remembers reports whether a node has state that a group does not hold: variables that have changed, or a head that
// has been heard.
func (c *Class) remembers(node uint32) bool {
	return c.wasHeard(node) || c.FollowsProtocol() && c.protocol.Remembers(node)
}

// saveIdleNodes saves the idle nodes that still wait for something or remember something, and forgets the others.
func (c *Class) saveIdleNodes(saved *record.Saved) {
	c.idleWaiting.filter(func(node uint32) (matters bool) {
		if c.IsBusy(node) {
			return false // It joins the set again when it is next idle.
		}
		wait := c.network.schedule.IdleWait(c.Head(node))
		matters = wait > 0 || c.remembers(node)
		if matters {
			c.saveNode(saved, c.Head(node), record.Timing{ReadyIn: wait})
		} else {
			c.forgetNode(node)
		}
		return matters
	})
}

// saveNode adds to a saved state the node that a packet names, which may be idle.
func (c *Class) saveNode(saved *record.Saved, head wheel.Packet, timing record.Timing) {
	saved.Nodes = append(saved.Nodes, record.Node{
		Class:    uint8(head.Class()),
		Failures: head.Failures(),
		Packets:  c.Packets[head.Node()],
		WasHeard: c.wasHeard(head.Node()),
		Timing:   timing,
	})
	if c.FollowsProtocol() {
		saved.NodeVariables = append(saved.NodeVariables, c.protocol.Variables(head.Node())...)
	}
}

// restoreNode is the inverse of saveNode. It puts the saved node in one that is idle.
func (c *Class) restoreNode(node uint32, saved record.Node) {
	c.ReadyAt[node] = saved.ReadyIn
	if saved.Packets == 0 {
		c.idleWaiting.add(node)
		return
	}
	c.preload(node, saved.Packets)
	if saved.WasHeard {
		c.firstHeard[node] = someStamp(0)
	}
	if saved.Sending {
		c.BeginAttempt(node, 0)
	}
	c.network.schedule.Resume(c.Head(node).WithFailures(saved.Failures), saved.Timing)
}

// forgetNode makes one node as it is before a replication.
func (c *Class) forgetNode(node uint32) {
	c.Packets[node] = 0
	c.ReadyAt[node] = 0
	if c.firstHeard != nil {
		c.firstHeard[node] = noStamp
	}
	if c.notesBeginnings() {
		c.attemptBegan[node] = noStamp
	}
	if c.FollowsProtocol() {
		c.protocol.Forget(node)
	}
}

// Restore puts the nodes and the schedule in a saved state, at time 0. The nodes of a saturated class are busy even in
// the empty state.
//
// The arrivals that have been drawn ahead are kept. Nothing has depended on them yet, and the traffic has no memory.
func (n *Network) Restore(saved record.Saved) {
	n.schedule.EachHead(func(head wheel.Packet, _ record.Timing) { n.ClassOf(head).forgetNode(head.Node()) })
	for _, c := range n.Classes {
		c.Feed.MoveBack(n.Clock - n.epochStart)
		if c.idleWaiting != nil {
			c.idleWaiting.filter(func(node uint32) bool {
				c.forgetNode(node)
				return false
			})
		}
	}
	n.restart()

	var restored [model.MaxClasses]uint32 // the number of nodes of each class
	restore := func(node record.Node) {
		n.Classes[node.Class].restoreNode(restored[node.Class], node)
		restored[node.Class]++
	}
	variables := saved.NodeVariables
	for _, node := range saved.Nodes {
		if c := n.Classes[node.Class]; c.FollowsProtocol() {
			copied := copy(c.protocol.Variables(restored[node.Class]), variables)
			variables = variables[copied:]
		}
		restore(node)
	}
	for _, group := range saved.Groups {
		for range group.Nodes {
			restore(record.Node{Class: group.Class, Failures: uint32(group.Phase), Packets: group.Behind + 1})
		}
	}
	for i, c := range n.Classes {
		if c.isSaturated && restored[i] == 0 {
			n.startBusy(c, nil)
		}
	}
	n.sumBacklogs()
}
