package plan

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
)

// Filling a large network is most of the work of its run. A miniature fills in a fraction of the slots,
// so it takes the network's place in the pilot, and can give each warm-up a head start.

const (
	// fewestMiniatureNodes keep a miniature within a few percent of its network, and its backlog fairly smooth.
	fewestMiniatureNodes = 5000
	// Each stage of a head start lasts at least stageLags times the lag of the backlog. Copying every
	// node leaves the backlog with too much variance, and so long a stage takes nearly two thirds of the excess away.
	stageLags = 0.5
	// A stage also lasts stageShareOfRun of the measured slots, since a longer run would show a smaller bias.
	stageShareOfRun = 0.25
	// A run with a head start measures at least measuredLags times that lag. Its replications start
	// further apart than those of another run, which tells the regression more.
	measuredLags = 2
	// ampleWorkAhead stands for ampleWork where there can be a head start, which makes a replication as much cheaper.
	ampleWorkAhead = ampleWork / 4
)

// mostHalvings returns how often the nodes of a network may be halved, to make a miniature of it.
func mostHalvings(network model.Model) int {
	// A node can have at most one arrival in a slot.
	if !network.HasMiniatures() || network.Traffic.Load > fewestMiniatureNodes {
		return 0
	}
	return max(0, math.Ilogb(float64(network.Nodes)/fewestMiniatureNodes))
}

// enlarge turns the forecast for a miniature into one for its network, which has scale times the nodes.
// The counts of a slot stay as they are. So do the asymptotic variances, because a larger backlog varies
// less about its level, but remembers for as much longer.
func (f *forecast) enlarge(network model.Model, scale float64) {
	f.network = network
	f.cost = cost.Of(network).RateOf(f.steady)
	f.fillingSlots *= scale
	f.lagSlots *= scale
	f.backlogVariance *= scale
	f.controlled.windowSlots *= scale
	f.warmup = RoundUpFinely(float64(f.warmup) * scale)
	f.shortestRun *= scale
}

// headStartFor returns the head start of a controlled design. It has as many stages as fit in the warm-up.
func (f *forecast) headStartFor(d design) model.HeadStart {
	if f.halvings == 0 {
		return model.HeadStart{}
	}
	stageSlots := RoundUpFinely(max(stageLags*f.lagSlots, stageShareOfRun*float64(d.slots)))
	halvings := min(int64(f.halvings), d.warmup/stageSlots)
	if halvings == 0 {
		return model.HeadStart{}
	}
	return model.HeadStart{Halvings: int(halvings), StageSlots: stageSlots}
}
