package traffic

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Each head is delivered 30 slots after it reached the head of its queue. Whether arrival times are stored or drawn,
// the delays must add up to the packet-slots that the test counts itself.
func TestDelaysObeyLittlesLaw(t *testing.T) {
	const slots, service = 400_000, 30
	for name, network := range map[string]model.Network{
		"drawn from a subset": {Nodes: 4, Load: 0.1},
		"stored":              {Nodes: 4, Load: 0.1, Buffer: 500},
		"drawn from a timer":  {Nodes: 4, Load: 0.1, Traffic: "periodic", Jitter: 40},
		"shared stations":     {Nodes: 2 * cachedNodes, Load: 0.1},
	} {
		spec := record.Spec{Model: model.OfNetwork(network), Observe: model.Observe{Delays: true}, Horizon: 2 * slots}
		log := &record.Log{Delays: record.NewDelays(spec)}
		var source Source = NewQueues(spec, log)
		if spec.HasTimers() {
			source = NewTimers(spec, log)
		}
		source.Begin(0, nil)
		var inService [service][]wheel.Packet // by the slot of their departure, modulo the service time
		var packetSlots int64
		for now := range int64(slots) {
			log.Stretch.Slots = now
			leaving := &inService[now%service]
			if source.NextArrival() == now {
				next := &inService[(now+service-1)%service]
				*next, _ = source.Arrive(*next)
			}
			packetSlots += log.Stretch.Added()
			log.Stretch.Successes += int64(len(*leaving))
			*leaving = source.Leave(*leaving, true)
		}
		closed := log.Close()
		assert.InEpsilon(t, 0.1*slots, closed.Arrivals, 0.03, name)
		assert.InEpsilon(t, packetSlots, closed.DelaySum, 0.01, name)
	}
}
