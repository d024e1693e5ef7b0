package events

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// outage places head packets as a long time without a success would leave them: each at a
// uniform point of its cycle.
type outage struct {
	model  model.Model
	random variate.Stream
	// The cycle is a packet's whole life if that keeps the channels crowded, and otherwise one stay in a phase.
	life           float64
	phase, deepest int
	stays          []float64 // by phase, as far as a packet has been placed
}

func newOutage(spec record.Spec, replication int) outage {
	o := outage{model: spec.Model, phase: spec.CrowdedPhase(), deepest: spec.DeepestPhase()}
	o.random.Rekey(spec.Seed, replication, variate.ForStart)
	if spec.MaxAttempts > 0 && float64(spec.Nodes)*float64(spec.MaxAttempts) >= spec.PacketLife()*spec.Channels() {
		o.life = spec.PacketLife()
	}
	return o
}

func (o *outage) stay(failures int) float64 {
	phase := min(failures, o.model.Backoff.Cutoff)
	for len(o.stays) <= phase {
		o.stays = append(o.stays, o.model.Stay(len(o.stays)))
	}
	return o.stays[phase]
}

// place returns a head with its failures so far, and the slot of its next attempt.
func (o *outage) place(head wheel.Packet) (wheel.Packet, int64) {
	m, failures := &o.model, o.phase
	if o.life > 0 {
		age := o.life * o.random.Uniform()
		for failures = 0; failures < o.deepest && age >= o.stay(failures); failures++ {
			age -= o.stay(failures)
		}
		failures = min(m.MaxAttempts-1, failures+int(age/o.stay(failures)))
	}
	return wheel.NewPacket(head.Owner(), uint32(failures)), int64(min(wheel.Never/2, o.stay(failures)*o.random.Uniform()))
}
