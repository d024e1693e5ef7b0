package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestAMiniaturePlansALargeNetworkAndMayStartItAhead(t *testing.T) {
	t.Parallel()
	// Its mean delay is 0.98 slots for each node, and it takes several of those to come a factor of e nearer.
	const nodes = 700_000
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: nodes, Load: 0.3, Q: 1.0 / nodes, Cutoff: 1},
		Observe: fastsim.Observe{Controls: true},
	}
	for _, mayStartAhead := range []bool{false, true} {
		run, piloted := planFor(t, config, Goal{ReplicationsMayChange: true, MayStartAhead: mayStartAhead})
		assert.Less(t, piloted, int64(10*nodes), "too few slots to fill the network itself")
		assert.Greater(t, run.Config.Warmup, int64(30*nodes))
		assert.Greater(t, run.Config.Slots, int64(10*nodes))

		simulated := model.HeadStartOf(run.Config).SimulatedSlots(run.Config.Warmup)
		if mayStartAhead {
			assert.Less(t, simulated, run.Config.Warmup/5)
		} else {
			assert.Equal(t, run.Config.Warmup, simulated)
		}
	}
}
