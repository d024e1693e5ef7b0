package plain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// runSlottedBurst simulates a burst, in which each node gets one packet, with slotted access. The run ends when
// every packet has been delivered or dropped, or at the limit in Slots if there is one.
func (n *network) runSlottedBurst(ctx context.Context) (fastsim.Counts, error) {
	span := n.config.Burst.Over
	arrivalSlots := make([]int64, len(n.nodes))
	for i := range arrivalSlots {
		arrivalSlots[i] = min(span-1, int64(float64(span)*n.drawBurstPosition()))
	}
	lastArrival := slices.Max(arrivalSlots)

	var slot int64
	for ; slot < n.slotLimit() && ctx.Err() == nil; slot++ {
		if slot > lastArrival && n.backlog == 0 {
			break
		}
		n.beginSlot(slot)
		for i, node := range n.nodes {
			if arrivalSlots[i] == slot {
				n.arrive(node)
			}
			if n.steering == nil && node.hasPacket() && n.sendsInBurstSlot(node) {
				n.sendInSlot(node)
			}
		}
		if n.steering != nil {
			n.stepSlottedRound()
		} else {
			n.resolveBurstSlot()
		}
	}
	return n.countWholeBurst(n.finishRecord(slot)), ctx.Err()
}

// sendsInBurstSlot takes a node that has a packet through one slot, and reports whether the node sends.
func (n *network) sendsInBurstSlot(node *node) bool {
	if n.staysSilent(node) {
		return false
	}
	// A barred node had already chosen to send, so it does not choose again when the barring ends.
	if !node.barred && !n.choosesToSend(node) {
		return false
	}
	node.barred = n.drawBarring(node)
	if node.barred {
		// The current slot is the first of the barring time.
		node.silentSlots = int64(math.Round(n.drawBarringTime())) - 1
	}
	return !node.barred
}

// resolveBurstSlot ends each sender's attempt. To succeed, an attempt must survive any collision, be detected, get
// a grant, and escape channel errors.
func (n *network) resolveBurstSlot() {
	n.pickChannels()
	granted := n.detectAndGrant(n.collisionSurvivors())
	for _, sender := range n.senders {
		n.endAttempt(sender, slices.Contains(granted, sender) && !n.drawChannelError())
	}
}

// runContinuousBurst simulates a burst with unslotted access or carrier sensing.
func (n *network) runContinuousBurst(ctx context.Context) (fastsim.Counts, error) {
	counts, err := n.runContinuous(ctx, burstTraffic{network: n})
	if err != nil {
		return fastsim.Counts{}, err
	}
	return n.countWholeBurst(counts), nil
}

// burstTraffic gives each node one packet, in continuous time.
type burstTraffic struct{ *network }

func (t burstTraffic) scheduleFirstArrival(node *node) {
	span := float64(t.config.Burst.Over) + t.config.Burst.OverFraction
	if t.steering != nil && span <= 1 {
		span = 0 // Tags that come all at once are in time for the reader's first round.
	}
	node.nextArrival = span * t.drawBurstPosition()
}

func (burstTraffic) scheduleNextArrival(node *node) { node.nextArrival = never }

func (t burstTraffic) hasDrained() bool {
	awaitsPacket := func(node *node) bool { return node.nextArrival != never }
	return t.backlog == 0 && !slices.ContainsFunc(t.nodes, awaitsPacket)
}

// countWholeBurst corrects the counts of a burst that was cut short. A packet that was still to come counts as an
// arrival, and as part of the backlog.
func (n *network) countWholeBurst(counts fastsim.Counts) fastsim.Counts {
	counts.Arrivals = int64(len(n.nodes))
	counts.Backlog = counts.Arrivals - counts.Successes - counts.Losses
	return counts
}

// drawBurstPosition draws when a packet arrives, as a fraction of the burst's span.
func (n *network) drawBurstPosition() float64 {
	uniform := fastsim.Shape{A: 1, B: 1}
	shape := cmp.Or(n.config.Burst.Shape, uniform)
	return n.random.beta(shape.A, shape.B)
}

// drawBarring decides whether access barring puts off an attempt that is due. Only first attempts can be barred.
func (n *network) drawBarring(node *node) bool {
	passProbability := cmp.Or(n.config.Burst.Barring, 1)
	return node.failures == 0 && !n.random.toss(passProbability)
}

// drawBarringTime draws the slots by which a barred attempt is put off: from 0.7 to 1.3 times the BarringTime.
func (n *network) drawBarringTime() float64 {
	mean := float64(n.config.Burst.BarringTime) + n.config.Burst.BarringTimeFraction
	return mean * (0.7 + 0.6*n.random.Float64())
}
