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
	life  float64
	phase int
}

func newOutage(spec record.Spec, replication int) outage {
	o := outage{model: spec.Model, phase: spec.CrowdedPhase()}
	o.random.Rekey(spec.Seed, replication, variate.ForStart)
	if spec.MaxAttempts > 0 && float64(spec.Nodes)*float64(spec.MaxAttempts) >= spec.PacketLife()*spec.Channels() {
		o.life = spec.PacketLife()
	}
	return o
}

// place returns a head with its failures so far, and the slot of its next attempt.
func (o *outage) place(head wheel.Packet) (wheel.Packet, int64) {
	m, failures := o.model, o.phase
	if o.life > 0 {
		age := o.life * o.random.Uniform()
		for failures = 0; failures < m.DeepestPhase() && age >= m.Stay(failures); failures++ {
			age -= m.Stay(failures)
		}
		failures = min(m.MaxAttempts-1, failures+int(age/m.Stay(failures)))
	}
	return wheel.NewPacket(head.Owner(), uint32(failures)), int64(min(wheel.Never/2, m.Stay(failures)*o.random.Uniform()))
}
