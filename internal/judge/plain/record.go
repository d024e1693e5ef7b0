package plain

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
)

const (
	// delayUnitsPerSlot is the resolution of fastsim.DelayBin when the access is not slotted.
	delayUnitsPerSlot = 4096
	// deadlineSlack, in slots, keeps a rounding error from making a packet late that just meets its deadline.
	deadlineSlack = 1e-9
)

// record holds what has been measured of the network as a whole since the warm-up ended. What can be put down to a
// class is counted in that class, and is added in by finishRecord.
type record struct {
	counts         fastsim.Counts
	packetsByDelay map[int64]int64
	lastWinner     *node // the node that had the latest success
	streak         int64 // the successes in a row that lastWinner has had
}

// beginRecord forgets all that has been measured so far.
func (n *network) beginRecord() {
	n.record = record{packetsByDelay: map[int64]int64{}}
	n.record.counts.InitialBacklog = n.backlog
	for _, class := range n.classes {
		class.counts = fastsim.Counts{}
		class.packetsByAccessDelay = map[int64]int64{}
		class.slotsByAge = map[int64]float64{}
	}
	for _, node := range n.nodes {
		node.successes = 0
		node.hasDelivered = false
	}
	if n.cell != nil {
		n.beginCellRecord()
	}
}

// recordBusyNode counts a span of time, in slots, for which a node has the same packets.
func (n *network) recordBusyNode(node *node, span float64) {
	node.timeAtHead += span
	node.class.counts.BusySlots += span
	node.class.counts.PacketSlots += float64(len(node.queue)) * span
	if n.config.Observe.Phases {
		node.phaseTally().BusySlots += span
	}
}

// recordBusyTime counts a span of continuous time, in slots, during which no queue changes.
func (n *network) recordBusyTime(span float64) {
	n.recordAgesUntil(n.now + span)
	for _, node := range n.nodes {
		if node.hasPacket() {
			n.recordBusyNode(node, span)
		}
	}
}

// recordAttempt counts an attempt that has yet to be settled.
func (n *network) recordAttempt(sender *node) {
	sender.class.counts.Attempts++
	if n.config.Observe.Phases {
		sender.phaseTally().Attempts++
	}
}

// recordHeard counts an attempt that got through. It is a duplicate until its packet leaves as a success.
func (n *network) recordHeard(sender *node) {
	sender.class.counts.Duplicates++
	if n.config.Observe.Phases {
		sender.phaseTally().Successes++
	}
	if !sender.wasHeard {
		sender.wasHeard = true
		sender.delay = n.departureTime - sender.queue[0]
		sender.refresh()
		sender.successes++
		n.record.extendStreak(sender)
	}
}

// recordDeparture counts a head-of-line packet that is about to leave: as a success if it was heard, or else as a loss.
func (n *network) recordDeparture(node *node) {
	n.recordAccessDelay(node)
	node.recordFate(!node.wasHeard)
	if !node.wasHeard {
		node.class.counts.Losses++
		return
	}
	node.wasHeard = false
	node.hasDelivered = true
	node.class.counts.Successes++
	node.class.counts.Duplicates--
	n.recordDelay(node.class, node.delay)
}

func (n *network) recordDelay(class *class, delay float64) {
	class.counts.DelaySum += delay
	if class.Deadline > 0 && delay > class.Deadline+deadlineSlack {
		class.counts.Late++
	}
	if n.config.Observe.Delays && !class.isBackground {
		n.record.packetsByDelay[n.inDelayUnits(delay)]++
	}
}

// recordAccessDelay counts the time that a packet which is about to leave has spent at the head of its queue.
func (n *network) recordAccessDelay(node *node) {
	delay := node.timeAtHead
	node.timeAtHead = 0
	if !n.timesAccess {
		return
	}
	for _, delays := range []*fastsim.AccessDelays{&node.class.counts.AccessDelays, &n.record.counts.AccessDelays} {
		delays.Packets++
		delays.Sum += delay
		delays.Squares += delay * delay
	}
	node.class.packetsByAccessDelay[n.inDelayUnits(delay)]++
}

// inDelayUnits converts slots to the unit of a fastsim.DelayBin.
func (n *network) inDelayUnits(slots float64) int64 {
	if !n.isSlotted() {
		slots *= delayUnitsPerSlot
	}
	return int64(math.Round(slots))
}

// extendStreak adds a success to the current run of successes by one node, or begins a new run.
func (r *record) extendStreak(winner *node) {
	if winner != r.lastWinner {
		r.lastWinner = winner
		r.streak = 0
		r.counts.Streaks.Count++
	}
	r.streak++
	r.counts.Streaks.Longest = max(r.counts.Streaks.Longest, r.streak)
}

// phaseTally returns the tally of the phase that a node is in, for the node's class.
func (node *node) phaseTally() *fastsim.PhaseTally {
	return tallyOfPhase(&node.class.counts, node.phase())
}

// tallyOfPhase returns the tally of a phase in some counts, to which it adds any phases that they lack.
func tallyOfPhase(counts *fastsim.Counts, phase int) *fastsim.PhaseTally {
	for len(counts.Phases) <= phase {
		counts.Phases = append(counts.Phases, fastsim.PhaseTally{})
	}
	return &counts.Phases[phase]
}

// recordExpectedAttempts counts the coming slot if its expected attempts, given the state before its arrivals,
// exceed Observe.Threshold.
func (n *network) recordExpectedAttempts() {
	threshold := n.config.Observe.Threshold
	if threshold == 0 {
		return
	}
	var expected float64
	for _, node := range n.nodes {
		if node.hasPacket() {
			expected += node.sendProbability
		} else {
			expected += node.class.arrivalRate * node.sendProbability
		}
	}
	if expected > threshold {
		n.record.counts.SlotsAbove++
	}
}

// finishRecord returns the counts of the replication, of which some slots were measured.
func (n *network) finishRecord(slots int64) fastsim.Counts {
	for _, node := range n.nodes {
		node.class.counts.Backlog += int64(len(node.queue))
		if node.isUnheard() {
			node.class.counts.Unheard++
		}
	}
	counts := n.record.counts
	packetsByAccessDelay := map[int64]int64{}
	for _, class := range n.classes {
		class.counts.Slots = slots
		class.counts.Deployment = n.deploymentOf(class)
		class.counts.Ages = ageBinsOf(class)
		class.counts.AccessDelays.Bins = binsOf(class.packetsByAccessDelay)
		for delay, packets := range class.packetsByAccessDelay {
			packetsByAccessDelay[delay] += packets
		}
		for phase, own := range class.counts.Phases {
			pooled := tallyOfPhase(&counts, phase)
			pooled.Attempts += own.Attempts
			pooled.Successes += own.Successes
			pooled.BusySlots += own.BusySlots
		}
		counts.Tally = counts.Then(class.counts.Tally)
		counts.Unheard += class.counts.Unheard
		if !n.config.Classes.IsEmpty() {
			counts.Classes = append(counts.Classes, class.counts)
		}
	}
	// Then has treated the classes as spans of time that follow each other, which is wrong for these two counts.
	counts.Slots = slots
	counts.Backlog = n.backlog

	counts.Deployment = n.deploymentOf(slices.DeleteFunc(slices.Clone(n.classes), isInBackground)...)
	counts.Ages = ageBinsOf(n.classes...)
	counts.Delays = binsOf(n.record.packetsByDelay)
	counts.AccessDelays.Bins = binsOf(packetsByAccessDelay)
	if n.config.Observe.Fairness {
		counts.Fairness = n.jainIndex()
	}
	return counts
}

// isUnheard reports whether a periodic node that can lose packets has had no success.
func (node *node) isUnheard() bool {
	canLosePackets := node.class.Buffer > 0 || node.class.mostAttempts() > 0
	return !node.hasDelivered && node.class.hasTimers() && canLosePackets
}

// binsOf returns a bin for each delay that was seen, in rising order.
func binsOf(packetsByDelay map[int64]int64) []fastsim.DelayBin {
	var bins []fastsim.DelayBin
	for _, delay := range slices.Sorted(maps.Keys(packetsByDelay)) {
		bins = append(bins, fastsim.DelayBin{Low: delay, High: delay, Packets: packetsByDelay[delay]})
	}
	return bins
}

// jainIndex returns Jain's fairness index of the nodes' successes, or 0 if there were none. The index is
// 1/(1 + c²), where c is the coefficient of variation.
func (n *network) jainIndex() float64 {
	successes := make([]float64, len(n.nodes))
	for i, node := range n.nodes {
		successes[i] = float64(node.successes)
	}
	mean, variance := stat.PopMeanVariance(successes, nil)
	if mean == 0 {
		return 0
	}
	return 1 / (1 + variance/mean/mean)
}
