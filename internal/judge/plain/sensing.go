package plain

import (
	"math"
	"slices"
)

// stepSensing simulates one step of carrier sensing. A step is an idle slot if no node sends. Otherwise the channel
// is busy, and the step lasts until the longest attempt has ended. A step that would end after the horizon takes its
// arrivals up to there, and its attempts are not settled.
func (n *network) stepSensing(traffic traffic, horizon float64) (reachedHorizon bool) {
	if n.now >= horizon {
		return true
	}
	// The receiver's counts are taken as a step begins, and a step that begins just as the warm-up ends is measured.
	n.endWarmupBefore(math.Nextafter(n.now, never))
	n.senders = n.senders[:0]
	for _, node := range n.nodes {
		if !node.hasPacket() {
			continue
		}
		n.beginOwedWait(node)
		if node.silentSlots == 0 && n.choosesToSend(node) {
			n.senders = append(n.senders, node)
			n.beginAttempt(node)
		}
	}
	received := n.receiveStep()
	stepEnd := n.now + n.stepLength(received)
	n.countDownSilences()
	n.takeArrivalsBefore(traffic, min(stepEnd, horizon))
	if stepEnd > horizon {
		return true
	}
	n.advanceTo(stepEnd)
	for _, sender := range n.senders {
		n.settleAttempt(sender, slices.Contains(received, sender))
	}
	return false
}

func (n *network) isChannelBusy() bool { return len(n.senders) > 0 }

// receiveStep returns the senders whose attempts get through. Such an attempt survives any collision, is detected,
// gets a grant, and escapes channel errors.
func (n *network) receiveStep() []*node {
	if !n.isChannelBusy() {
		return nil
	}
	n.pickChannels()
	survivors := n.collisionSurvivors()
	if len(n.senders) > 1 {
		n.record.counts.Captured += int64(len(survivors))
	}
	received := slices.DeleteFunc(n.detectAndGrant(survivors), func(*node) bool { return n.drawChannelError() })
	n.record.counts.Missed += int64(len(survivors) - len(received))
	return received
}

// stepLength returns the slots that the current step lasts, given which of its senders are received.
func (n *network) stepLength(received []*node) float64 {
	length := 1.0
	for _, sender := range n.senders {
		length = max(length, sender.class.stepTime(slices.Contains(received, sender)))
	}
	return length
}

// countDownSilences takes one step off each node's silence. A node with a window or a protocol counts idle slots
// only, as in IEEE 802.11, and any other node counts every step.
func (n *network) countDownSilences() {
	for _, node := range n.nodes {
		frozen := node.class.countsDown() && n.isChannelBusy()
		if node.silentSlots > 0 && !frozen {
			node.silentSlots--
		}
	}
}

// takeArrivalsBefore takes, in order of time, all the arrivals before the end of a step. A packet that finds its node
// idle and the channel busy must back off, unless the node is still counting down an earlier backoff.
func (n *network) takeArrivalsBefore(traffic traffic, end float64) {
	for {
		node := n.nextToGetPacket()
		if node.nextArrival >= end {
			return
		}
		wasIdle := n.takeNextArrival(node, traffic)
		if wasIdle && n.isChannelBusy() && node.silentSlots == 0 {
			n.backOff(node, 0)
		}
	}
}

// nextToGetPacket returns the node with the earliest next arrival.
func (n *network) nextToGetPacket() *node {
	earliest := n.nodes[0]
	for _, node := range n.nodes {
		if node.nextArrival < earliest.nextArrival {
			earliest = node
		}
	}
	return earliest
}
