package cost

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// copiesPerEvent is how many copies of a packet take as long to place and to cancel as one event does.
const copiesPerEvent = 3

// rounds prices what a network has beyond its events, if the receiver steers its protocol. A round costs as much as an
// event, unless the engine skips it. The zero value prices any other network, at nothing.
type rounds struct {
	perSlot         float64 // the most rounds in a slot
	perEvent        float64 // the most rounds that are not skipped, for each arrival or attempt; it may be infinite
	spareCopies     float64 // the events that an attempt costs beyond the first
	beforeStaggered float64 // the events of the outage that a staggered start rehearses
}

func roundsOf(network model.Model) rounds {
	if !network.IsSteered() {
		return rounds{}
	}
	profile := network.Protocol.Profile()
	r := rounds{perSlot: 1, perEvent: 1 + profile.IdleRounds, spareCopies: (profile.Copies - 1) / copiesPerEvent}
	if frame, isFixed := network.Protocol.Fixed(protocol.FrameKey); isFixed {
		r.perSlot = 1 / math.Ceil(frame)
	}
	if len(network.Protocol.Variables) > 0 {
		slots, attempts := network.SteeredOutage()
		r.beforeStaggered = min(slots/network.LongestAttempt, attempts)
	}
	return r
}

// events returns the work of the rounds and the copies of some slots.
func (r rounds) events(slots, attempts, arrivals float64) float64 {
	simulated := slots * r.perSlot
	if !math.IsInf(r.perEvent, 1) {
		simulated = min(simulated, (attempts+arrivals)*r.perEvent)
	}
	return simulated + attempts*r.spareCopies
}

// crowdedAttempts forecasts the attempts in a slot, from a class of a steered network in which every node is busy. A
// protocol whose rounds vary is taken to aim for one attempt on each channel.
func crowdedAttempts(class model.Model) float64 {
	send, sendIsFixed := class.Protocol.Fixed(protocol.SendKey)
	frame, frameIsFixed := class.Protocol.Fixed(protocol.FrameKey)
	if !sendIsFixed || !frameIsFixed {
		return min(float64(class.Nodes), class.PeakAttemptRate())
	}
	return float64(class.Nodes) * send / (math.Ceil(frame) * class.CollisionTime)
}
