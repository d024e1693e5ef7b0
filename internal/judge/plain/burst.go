package plain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// runSlottedBurst simulates a burst, in which each node gets one packet, with slotted access. The burst begins after the
// warm-up of any background. The run ends when its every packet has been delivered or dropped, or at the limit in Slots
// if there is one.
func (n *network) runSlottedBurst(ctx context.Context) (fastsim.Counts, error) {
	start, span := n.config.Warmup, n.config.Burst.Over
	for _, node := range n.burstNodes() {
		node.nextArrival = float64(start + min(span-1, int64(float64(span)*n.drawBurstPosition())))
		node.newestHeard = float64(start)
	}

	var slot int64
	for ; slot < start+n.slotLimit() && !n.burstHasDrained() && ctx.Err() == nil; slot++ {
		if slot == start {
			n.beginRecord()
		}
		n.beginSlot(slot)
		for _, node := range n.nodes {
			n.takeBurstSlotArrivals(node)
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
	return n.countWholeBurst(n.finishRecord(slot - start)), ctx.Err()
}

// burstNodes returns the nodes that get one packet each, which are all but those of the background.
func (n *network) burstNodes() []*node {
	return slices.DeleteFunc(slices.Clone(n.nodes), func(node *node) bool { return node.class.isBackground })
}

// burstHasDrained reports whether every packet of the burst has come and gone.
func (n *network) burstHasDrained() bool {
	return !slices.ContainsFunc(n.nodes, func(node *node) bool {
		return !node.class.isBackground && (node.nextArrival != never || node.hasPacket())
	})
}

// takeBurstSlotArrivals gives a node of a burst, or of its background, the packets that arrive in the current slot.
func (n *network) takeBurstSlotArrivals(node *node) {
	switch {
	case node.class.isBackground:
		n.takeSlotArrivals(node)
	case node.nextArrival == n.now:
		n.arrive(node)
		node.nextArrival = never
	}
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

// burstTraffic gives each node one packet, in continuous time, but leaves any background its steady traffic.
type burstTraffic struct{ *network }

func (t burstTraffic) scheduleFirstArrival(node *node) {
	if node.class.isBackground {
		steadyTraffic(t).scheduleFirstArrival(node)
		return
	}
	span := float64(t.config.Burst.Over) + t.config.Burst.OverFraction
	if t.steering != nil && span <= 1 {
		span = 0 // Tags that come all at once are in time for the reader's first round.
	}
	start := float64(t.config.Warmup)
	node.nextArrival = start + span*t.drawBurstPosition()
	node.newestHeard = start
}

func (t burstTraffic) scheduleNextArrival(node *node) {
	if node.class.isBackground {
		steadyTraffic(t).scheduleNextArrival(node)
	} else {
		node.nextArrival = never
	}
}

func (t burstTraffic) hasDrained() bool { return t.burstHasDrained() }

// countWholeBurst makes the counts of the whole network those of the burst's own packets. If the burst was cut short, a
// packet that was still to come counts as an arrival, and as part of the backlog.
func (n *network) countWholeBurst(counts fastsim.Counts) fastsim.Counts {
	own := fastsim.Tally{Collisions: counts.Collisions, Missed: counts.Missed, Captured: counts.Captured}
	for _, class := range n.classes {
		if !class.isBackground {
			own = own.Then(class.counts.Tally)
		}
	}
	own.Slots = counts.Slots
	own.Arrivals = int64(len(n.burstNodes()))
	own.Backlog = own.Arrivals - own.Successes - own.Losses
	counts.Tally = own
	return counts
}

// drawBurstPosition draws when a packet arrives, as a fraction of the burst's span.
func (n *network) drawBurstPosition() float64 {
	uniform := fastsim.Shape{A: 1, B: 1}
	shape := cmp.Or(n.config.Burst.Shape, uniform)
	return n.random.beta(shape.A, shape.B)
}

// drawBarring decides whether access barring puts off an attempt that is due. Only first attempts can be barred,
// and none of a background's.
func (n *network) drawBarring(node *node) bool {
	passProbability := cmp.Or(n.config.Burst.Barring, 1)
	return node.failures == 0 && !node.class.isBackground && !n.random.toss(passProbability)
}

// drawBarringTime draws the slots by which a barred attempt is put off: from 0.7 to 1.3 times the BarringTime.
func (n *network) drawBarringTime() float64 {
	mean := float64(n.config.Burst.BarringTime) + n.config.Burst.BarringTimeFraction
	return mean * (0.7 + 0.6*n.random.Float64())
}
