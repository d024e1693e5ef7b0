package model

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/root"
)

// The traits of a backoff follow from its parameters. Those of a protocol are found by a probe of its formulas, and a
// phase is then a number of failures in a row. This file gives the other traits one view of both. It also has the
// traits in which only a protocol can differ from the rest.

// probeOf returns the probe of one class of a point. The receiver steers by what the nodes of all classes do.
func (p Point) probeOf(class Class) protocol.Probe {
	switch {
	case class.IsSteered() && p.Kind() == Bursts:
		return protocol.Probe{Program: class.Protocol} // Nothing is asked about what an outage does to a burst.
	case class.IsSteered():
		var nodes int
		for _, member := range p.MembersOrSelf() {
			nodes += member.Nodes
		}
		return protocol.Probe{Program: class.Protocol, Nodes: nodes, OutageSlots: longOutageSteps(nodes)}
	case class.HasProtocol():
		return protocol.Probe{
			Program:     class.Protocol,
			OutageSlots: longOutageSteps(class.Nodes),
			MaxAttempts: class.MaxAttempts,
			NoFeedback:  class.Repeats > 0,
			WholeWaits:  class.Access != Unslotted,
		}
	}
	return protocol.Probe{}
}

// longOutageSteps returns the length of the outage that a staggered start stands for, if an attempt takes one slot. It
// lets a window that doubles, or an estimate that moves by a step in each slot, grow beyond what some nodes need.
func longOutageSteps(nodes int) float64 {
	const leastSteps, stepsPerNode = 1 << 16, 16
	return max(leastSteps, stepsPerNode*float64(nodes))
}

// noTiming is the timing of a class without a protocol.
var noTiming protocol.Timing

func (c Class) isProbed() bool { return c.probe.Program != nil }

func (c Class) timing() *protocol.Timing {
	if !c.isProbed() {
		return &noTiming
	}
	return c.probe.Timing()
}

// lastPhase returns the phase from which the waits stay the same, leaving a retry limit aside.
func (c Class) lastPhase() int {
	switch {
	case !c.isProbed():
		return c.Backoff.Cutoff
	case c.timing().IsEndless:
		return Infinite
	}
	return c.timing().LastPhase()
}

// meanSlotsToSend is [Backoff.meanSlotsToSend] for a class that may have a protocol.
func (c Class) meanSlotsToSend(phase int) float64 {
	if c.isProbed() {
		return c.timing().Steps(phase)
	}
	return c.Backoff.meanSlotsToSend(phase)
}

// listedPhases returns how many phases have a wait of their own, which follows no fixed factor. Only a rule or a
// protocol has any.
func (c Class) listedPhases() int {
	if c.isProbed() {
		return c.timing().LastPhase() + 1
	}
	return len(c.Backoff.Rule)
}

// BackoffFactor returns q: each failure makes the wait 1/q times as long. Where the phases differ in that, it is the
// factor of the steepest step, or that of the deep phases if there is no last one.
func (c Class) BackoffFactor() float64 {
	if c.isProbed() {
		return c.timing().Factor
	}
	return c.Backoff.Factor
}

// BacksOffGeometrically reports whether every failure of a packet lengthens its wait by the [Class.BackoffFactor],
// up to the last phase, and the next packet starts afresh.
func (c Class) BacksOffGeometrically() bool {
	if c.isProbed() {
		return c.timing().GrowsGeometrically()
	}
	return c.Backoff.Rule == nil
}

// WinnerSendsAtOnce reports whether a node that has just succeeded sends its next packet in the next slot.
func (c Class) WinnerSendsAtOnce() bool {
	if c.isProbed() {
		return c.Access == Slotted && !c.IsSteered() && !c.Remembers() && c.meanSlotsToSend(0) == 1
	}
	return c.SendsAtOnce()
}

// DivergingFailure returns the chance of failure from which a moment of the service time is infinite, if the waits
// have no limit. Let a failure multiply a long wait by 1/q, and a success by r. Moment k is finite while an attempt
// lowers the mean k-th power of the wait, which is while c/qᵏ + (1 − c)·rᵏ < 1. A backoff starts afresh, and has r = 0.
func (c Class) DivergingFailure(moment float64) float64 {
	ofFailure := math.Pow(c.BackoffFactor(), moment)
	ofSuccess := math.Pow(c.timing().KeptShare, moment)
	return ofFailure * (1 - ofSuccess) / (1 - ofFailure*ofSuccess)
}

// TailIndex returns the moment of the service time that just diverges at some chance of failure. It is the inverse
// of [Class.DivergingFailure].
func (c Class) TailIndex(failure float64) float64 {
	afresh := math.Abs(math.Log(failure) / math.Log(c.BackoffFactor()))
	if c.timing().KeptShare == 0 || math.IsInf(afresh, 1) || math.IsNaN(afresh) {
		return afresh
	}
	const leastIndex = 1e-6
	isFinite := func(moment float64) bool { return failure < c.DivergingFailure(moment) }
	if !isFinite(leastIndex) {
		return 0
	}
	return root.Last(leastIndex, afresh, isFinite)
}

// Remembers reports whether what happened to earlier packets can change when later ones are sent. An empty network may
// then differ from a fresh one.
func (c Class) Remembers() bool { return c.timing().Remembers }

// Remembers reports whether any class does.
func (m Model) Remembers() bool { return m.AnyClass(Class.Remembers) }

// ComesBack reports whether the nodes are as quick as ever, once no attempt has failed for long enough.
func (c Class) ComesBack() bool { return !c.timing().StaysSlow }

// KeepsSlowing reports whether failures slow the nodes down for good, and a probe found no limit to that.
func (c Class) KeepsSlowing() bool { return c.timing().KeepsSlowing }

// Ratchets reports whether the nodes keep slowing, and a probe saw them become too slow for their load even if no
// attempt were to fail. The margin allows for the error of the probe's mean wait.
func (c Class) Ratchets() bool {
	const margin = 2
	return c.KeepsSlowing() && c.Traffic.Load*(c.timing().SlowestSteps-1) > margin*float64(c.Nodes)
}

// OtherStarts returns a network with other first values for its protocols: those that a long calm leaves, and the
// slowest that outages leave for good. It omits each of the two if that changes nothing.
func OtherStarts(n Network) ([]Network, error) {
	var others []Network
	for _, stateOf := range []func(*protocol.Timing) protocol.State{
		func(timing *protocol.Timing) protocol.State { return timing.Calm },
		func(timing *protocol.Timing) protocol.State { return timing.Slowest },
	} {
		point := Point{Network: n}
		members := point.MembersOrSelf()
		differs := false
		for i, class := range point.Model().AllClasses() {
			state := stateOf(class.timing())
			differs = differs || len(state) > 0
			var err error
			if members[i].Protocol, err = protocol.StartingFrom(members[i].Protocol, state); err != nil {
				return nil, err
			}
		}
		switch {
		case !differs:
		case n.Classes.IsEmpty():
			others = append(others, members[0].Network)
		default:
			others = append(others, point.WithMembers(members).Network)
		}
	}
	return others, nil
}

// WaitsByAge reports whether a node's waits depend on its age of information. A node with a long queue delivers old
// packets, and so does not behave as a saturated one does, whose packets are fresh.
func (c Class) WaitsByAge() bool { return c.isProbed() && c.probe.Program.UsesAge }

// slotsPerStep returns the most slots that a step of a wait can take. With carrier sensing, a busy step may follow
// each idle slot.
func (c Class) slotsPerStep() float64 {
	if c.Access == Sensing {
		return 1 + c.LongestAttempt
	}
	return 1
}

// ReturnSlots returns the slots in which a protocol's variables get back from a long outage, if no attempt fails and a
// node is idle for some slots between its packets. It is 0 if nothing is remembered.
func (c Class) ReturnSlots(idleSlots float64) float64 {
	timing := c.timing()
	if timing.ReturnPackets == 0 {
		return timing.ReturnSteps * c.slotsPerStep()
	}
	return timing.ReturnSteps*c.slotsPerStep() + timing.ReturnPackets*(idleSlots+c.Airtime+c.Silence)
}

// MemorySlots is [Class.ReturnSlots] under the class's own traffic.
func (c Class) MemorySlots() float64 {
	if c.IsSaturated() || c.Traffic.Load == 0 {
		return c.ReturnSlots(0)
	}
	return c.ReturnSlots(c.Period())
}

// ClimbSlots returns the slots in which a protocol thins out a crowd of senders, if a long outage is too short
// for that.
func (c Class) ClimbSlots() float64 { return c.timing().ClimbSteps * c.slotsPerStep() }

// FirstWaitSlots returns the mean slots up to a packet's first attempt under a protocol, which may keep a node silent
// for far longer then than before a retry. It is 0 for a backoff.
func (c Class) FirstWaitSlots() float64 {
	if !c.isProbed() {
		return 0
	}
	return c.AttemptSlots(0)
}

// LongestRoundSlots returns the slots of a long round, at whose end all its packets leave together. It is 0 if no
// round has more than one slot.
func (c Class) LongestRoundSlots() float64 {
	if frame := c.timing().LongestFrame; frame > 1 {
		return frame * c.slotsPerStep()
	}
	return 0
}

// FixedRoundSlots returns the slots of a round if all rounds are equally long, and otherwise 1.
func (c Class) FixedRoundSlots() int64 {
	if !c.IsSteered() || c.Access != Slotted {
		return 1
	}
	frame, isFixed := c.Protocol.Fixed(protocol.FrameKey)
	if !isFixed {
		return 1
	}
	return int64(math.Ceil(frame))
}

// CopiesPerAttempt returns the mean number of places that one attempt takes up.
func (c Class) CopiesPerAttempt() float64 { return max(1, c.timing().Copies) }
