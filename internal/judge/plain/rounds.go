package plain

import "math"

// This file is for a protocol that the receiver steers, in which time passes in rounds.

// steering is the state of such a protocol.
type steering struct {
	*protocol
	values    values
	frame     frame // that of the round which is under way
	slotsLeft int   // of that round, with slotted access
}

// stepSlottedRound takes a round through the current slot, whose arrivals have come already.
func (n *network) stepSlottedRound() {
	if n.steering.slotsLeft == 0 {
		n.beginRound()
		n.steering.slotsLeft = n.steering.frame.slots
	}
	n.steering.slotsLeft--
	if n.steering.slotsLeft == 0 {
		n.endRound()
	}
}

// stepSensingRound simulates a whole round in which a slot's length depends on its outcome. A round that would end
// after the horizon takes its arrivals up to there, and its attempts are not settled.
func (n *network) stepSensingRound(traffic traffic, horizon float64) (reachedHorizon bool) {
	if n.now >= horizon {
		return true
	}
	// A packet that arrives at the very instant at which the round begins takes part in it.
	n.takeArrivalsBefore(traffic, math.Nextafter(n.now, never))
	n.beginRound()
	roundEnd := n.now + n.steering.frame.sensingLength()
	n.takeArrivalsBefore(traffic, min(roundEnd, horizon))
	if roundEnd > horizon {
		return true
	}
	n.advanceTo(roundEnd)
	n.endRound()
	return false
}

// beginRound lets each node that has a packet decide whether to take part, and where to put its copies. Nothing that
// happens later can change the outcome, so the frame is decoded at once.
func (n *network) beginRound() {
	s := n.steering
	slots := math.Ceil(n.evaluate(s.protocol.frame, s.values, math.SmallestNonzeroFloat64, mostSlotsInFrame))
	s.frame.reset(int(slots), max(1, n.config.Channels))
	send := n.evaluate(s.send, s.values, 0, 1)
	for _, node := range n.nodes {
		if node.hasPacket() && n.random.toss(send) {
			n.beginAttempt(node)
			copies := n.evaluate(s.copies, s.values, 1, float64(len(s.frame.places)))
			n.placeCopies(&s.frame, node, int(copies))
		}
	}
	n.decodeFrame(&s.frame, s.cancels)
}

// endRound counts the round, ends its attempts, and updates the variables.
func (n *network) endRound() {
	s := n.steering
	n.record.counts.Collisions += s.frame.collisions
	n.record.counts.Captured += s.frame.captured
	n.record.counts.Missed += s.frame.missed

	idle, collided := s.frame.countPlaces()
	s.values["idle"] = float64(idle)
	s.values["collided"] = float64(collided)
	s.values["heard"] = 0
	for _, sender := range s.frame.senders {
		if sender.decoded {
			s.values["heard"]++
		}
		n.settleAttempt(sender, sender.decoded)
	}
	n.assign(s.update, s.values)
}
