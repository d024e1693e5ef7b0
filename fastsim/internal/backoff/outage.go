package backoff

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// outageEnd is the state in which a long outage leaves one node that follows a protocol.
type outageEnd struct {
	node     uint32 // has the variables
	failures uint32
	wait     float64 // the whole of the wait that is under way, with any silence: in slots, or with sensing in steps
}

// PlaceAfterOutage is [Stagger.Place] for a node that follows a protocol. It also sets the node's variables. It must be
// given the nodes in the order of their indexes.
//
// Nothing is known of a protocol's waits beforehand, so the first nodes are simulated through an outage. Each can be
// simulated alone, as all its attempts fail. The other nodes copy those in turn, at points of their own in the wait.
func (s *Stagger) PlaceAfterOutage(protocol *Protocol, node uint32) (failures uint32, shareLeft float64) {
	if node < model.OutageSampleNodes {
		s.outageEnds = append(s.outageEnds, s.simulateOutage(protocol, node))
	}
	s.placed = &s.outageEnds[node%model.OutageSampleNodes]
	copy(protocol.Variables(node), protocol.Variables(s.placed.node))
	return s.placed.failures, s.random.Uniform()
}

// simulateOutage takes a node through an outage in which it always has a packet.
func (s *Stagger) simulateOutage(protocol *Protocol, node uint32) outageEnd {
	class := &s.model.Class
	variables := protocol.Variables(node)
	failures := 0
	now, end := 0.0, s.model.LongOutageSlots()
	for attempts := 0; ; attempts++ {
		if attempts == model.MostOutageAttempts/2 {
			// The node's waits are so short that it cannot be followed to the end. A random time is as good, whereas a
			// fixed count of attempts would leave the nodes in step on their way to a retry limit.
			end = min(end, now+float64(now*s.random.Uniform()))
		}
		silence := class.Silence
		if failures > 0 {
			silence = max(silence, class.Backoff.Wait)
		}
		wait := protocol.Wait(variables, failures, now+silence)
		if class.Access != model.Unslotted {
			wait = math.Floor(wait)
		}
		now += silence + wait + class.CollisionTime
		if now > end || attempts == model.MostOutageAttempts {
			return outageEnd{node: node, failures: uint32(failures), wait: silence + wait}
		}

		failures++
		isLast := failures == class.MaxAttempts
		if isLast && class.Repeats > 0 {
			protocol.Update(
				variables,
				false,
				failures-1,
				now,
			) // With no feedback, a node takes its last repeat to be heard.
		} else {
			protocol.Update(variables, true, failures, now)
		}
		if isLast {
			failures = 0
		}
	}
}
