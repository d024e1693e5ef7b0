package plain

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// traffic says when packets arrive, in continuous time.
type traffic interface {
	// scheduleFirstArrival sets a node's nextArrival at the start of a run.
	scheduleFirstArrival(node *node)
	// scheduleNextArrival sets a node's nextArrival after a packet has arrived there.
	scheduleNextArrival(node *node)
	// hasDrained reports whether the traffic has come to an end, and all its packets have left.
	hasDrained() bool
}

// steadyTraffic gives each node packets for ever, from its timer or from a Poisson process.
type steadyTraffic struct{ *network }

func (t steadyTraffic) scheduleFirstArrival(node *node) {
	// A timer was set when its node was made.
	if !node.class.hasTimers() {
		node.nextArrival = t.drawPoissonGap(node.class)
	}
}

func (t steadyTraffic) scheduleNextArrival(node *node) {
	if node.class.hasTimers() {
		t.advanceTimer(node)
	} else {
		node.nextArrival += t.drawPoissonGap(node.class)
	}
}

func (steadyTraffic) hasDrained() bool { return false }

// drawPoissonGap draws the slots between two arrivals at one node of a class. It is infinite if there is no load.
func (t steadyTraffic) drawPoissonGap(class *class) float64 {
	return t.random.ExpFloat64() * float64(class.Nodes) / class.Load
}

// runContinuous simulates unslotted access or carrier sensing, until the traffic drains or the run's time is up.
// Time is a real number, and every node is looked at in every step.
func (n *network) runContinuous(ctx context.Context, traffic traffic) (fastsim.Counts, error) {
	n.startContinuous(traffic)
	step := n.stepSensing
	switch {
	case n.cell != nil:
		step = n.stepCell
	case n.isUnslotted():
		step = n.stepUnslotted
	case n.steering != nil:
		step = n.stepSensingRound
	}
	horizon := float64(n.config.Warmup + n.slotLimit())
	for steps := 0; !traffic.hasDrained(); steps++ {
		if steps%stepsPerCancelCheck == 0 && ctx.Err() != nil {
			return fastsim.Counts{}, ctx.Err()
		}
		if reachedHorizon := step(traffic, horizon); reachedHorizon {
			n.advanceTo(horizon)
			break
		}
	}

	lastSlotEnd := math.Ceil(n.now)
	unused := lastSlotEnd - n.now
	// The background of a burst is counted up to the end of the burst's last slot.
	isOver := !slices.ContainsFunc(n.classes, func(c *class) bool { return c.isBackground })
	for !isOver {
		isOver = step(traffic, lastSlotEnd)
	}
	counts := n.finishRecord(int64(lastSlotEnd) - n.config.Warmup)
	counts.Unused = unused
	return counts, nil
}

// startContinuous schedules each node's first arrival, and the first attempt of an unslotted node that has a packet.
func (n *network) startContinuous(traffic traffic) {
	n.isWarmingUp = n.config.Warmup > 0
	if n.measuresAge {
		n.nextLook = n.random.Float64()
	}
	for _, node := range n.nodes {
		node.radio = radio{attemptStart: never, attemptEnd: never}
		traffic.scheduleFirstArrival(node)
		if !node.hasPacket() {
			node.silentSlots = 0 // Under carrier sensing an idle node counts down, and has long since finished.
		} else if n.isUnslotted() {
			n.scheduleAttempt(node, 0)
		}
	}
}

// advanceTo moves the clock on to a time before which no queue changes. If the clock passes the end of the warm-up,
// measuring begins there.
func (n *network) advanceTo(time float64) {
	n.endWarmupBefore(time)
	n.recordBusyTime(time - n.now)
	n.now = time
	n.departureTime = time
}

// endWarmupBefore moves the clock to the end of the warm-up and begins to measure, if that is due before some time.
func (n *network) endWarmupBefore(time float64) {
	warmupEnd := float64(n.config.Warmup)
	if n.isWarmingUp && warmupEnd < time {
		n.isWarmingUp = false
		n.recordBusyTime(warmupEnd - n.now)
		n.now = warmupEnd
		n.beginRecord()
	}
}

// takeNextArrival moves the clock to a node's next arrival, and gives the node that packet.
func (n *network) takeNextArrival(node *node, traffic traffic) (wasIdle bool) {
	wasIdle = !node.hasPacket()
	n.advanceTo(node.nextArrival)
	n.arrive(node)
	traffic.scheduleNextArrival(node)
	return wasIdle
}

// settleAttempt counts an attempt that has just ended, and reports whether its packet has left.
func (n *network) settleAttempt(sender *node, received bool) (packetLeft bool) {
	n.recordAttempt(sender)
	return n.endAttempt(sender, received)
}
