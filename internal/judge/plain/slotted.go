package plain

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
)

// runSlotted simulates slotted Aloha under steady traffic: first the warm-up, and then the measured slots.
func (n *network) runSlotted(ctx context.Context) (fastsim.Counts, error) {
	for slot := range n.config.Warmup + n.config.Slots {
		if slot%stepsPerCancelCheck == 0 && ctx.Err() != nil {
			return fastsim.Counts{}, ctx.Err()
		}
		if slot == n.config.Warmup {
			n.beginRecord()
		}
		n.beginSlot(slot)
		n.recordExpectedAttempts()
		n.collectSenders()
		if n.steering != nil {
			n.stepSlottedRound()
		} else if len(n.senders) > 0 {
			n.resolveSlot()
		}
		n.recordAges(n.departureTime)
	}
	return n.finishRecord(n.config.Slots), nil
}

// beginSlot sets the clock to a slot in which no node has sent yet.
func (n *network) beginSlot(slot int64) {
	n.now = float64(slot)
	n.departureTime = float64(slot + 1)
	n.senders = n.senders[:0]
}

// collectSenders lets each node take its arrivals and then decide whether to send. A packet can therefore be sent
// in the slot in which it arrives. If the receiver steers, the nodes decide in beginRound instead.
func (n *network) collectSenders() {
	for _, node := range n.nodes {
		n.takeSlotArrivals(node)
		if !node.hasPacket() {
			continue
		}
		n.recordBusyNode(node, 1)
		if n.steering == nil && !n.staysSilent(node) && n.choosesToSend(node) {
			n.sendInSlot(node)
		}
	}
}

// sendInSlot makes a node one of the current slot's senders.
func (n *network) sendInSlot(sender *node) {
	n.senders = append(n.senders, sender)
	n.beginAttempt(sender)
	n.recordAttempt(sender)
}

// takeSlotArrivals gives a node the packets that arrive in the current slot. Random traffic is a Bernoulli process.
func (n *network) takeSlotArrivals(node *node) {
	if node.class.periodic {
		slotEnd := n.now + 1
		for node.class.hasTimers() && node.nextArrival < slotEnd {
			n.arrive(node)
			n.advanceTimer(node)
		}
		return
	}
	if n.random.toss(node.class.arrivalRate) {
		n.arrive(node)
	}
}

// resolveSlot ends each sender's attempt. An attempt succeeds unless a collision or a channel error destroys it.
func (n *network) resolveSlot() {
	n.pickChannels()
	for _, sender := range n.senders {
		if n.isLostToCollision(sender) {
			n.endAttempt(sender, false)
			continue
		}
		if n.sendersByChannel[sender.channel] > 1 {
			n.record.counts.Captured++
		}
		missed := n.drawChannelError()
		if missed {
			n.record.counts.Missed++
		}
		n.endAttempt(sender, !missed)
	}
}
