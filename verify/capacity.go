package verify

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/verify/estimate"
)

// CapacityOptions adjusts [FindCapacity]. With the zero value, the number of nodes grows, each node keeping
// the rate that it has in the given network, for as long as the network recovers, loses at most 1%, has 99%
// of its packets within any deadline, and starves no node.
type CapacityOptions struct {
	// Burst, if not zero, asks for the most nodes in such a burst. The network then has no Load, and must drain in
	// place of recovering.
	Burst fastsim.Burst

	// Vary is the name of the class to grow, if the network has several. For a LoRaWAN cell with positions, "gateways"
	// asks for the fewest gateways instead, and the devices and their load stay as they are.
	Vary     string
	GrowLoad bool     // the load grows, and the number of nodes stays as it is
	Require  []string // inequalities, such as "delay_p99 <= 2s"; each replaces the usual limit on its metric
	// Lifetime, if not zero, lets a network qualify that does not recover from a deep backlog, provided that its
	// chance of collapse within this many slots is at most Risk.
	Lifetime float64
	Risk     float64       // between 0 and 1; zero means 1%
	SlotTime time.Duration // the length of a slot, which is needed for a duration in a requirement
	// Budget, if not zero, is the most slots of one replication, and scales the work of the whole search.
	Budget  int64
	Seed    uint64
	Workers int // zero means one for each core
	// Progress, if not nil, is told how many slots have been simulated. The total is 0, as it is not known.
	Progress func(done, total int64)
}

// Capacity is the largest network below the first size that does not qualify.
type Capacity struct {
	Answer string // in plain words; the first line has the size
	// Nodes and Load are those of the class that grew. Both are zero if no size qualifies.
	Nodes int
	Load  float64
	// Gateways is the fewest that qualify, if those were asked for. LimitedBy then says what stops one fewer.
	Gateways int
	// LimitedBy says what stops a larger network: the text of a requirement, "recovery", "lifetime",
	// "starvation", or "range" if the model takes no larger one. A burst has "drain" if it jams, "jam_margin" if a
	// somewhat larger one does, and "budget" if it was not followed to its end.
	LimitedBy string
	Network   fastsim.Network                       // the whole network at that size
	Metrics   map[estimate.Metric]estimate.Interval // from the fresh run that confirmed the size
	Warnings  []string                              // about that run
}

// FindCapacity says how many nodes, or how much load, a network can take.
// The result does not depend on the number of workers.
func FindCapacity(ctx context.Context, network fastsim.Network, options CapacityOptions) (Capacity, error) {
	found, err := capacity.Find(ctx, capacity.Request{
		Network:  network,
		Burst:    options.Burst,
		Vary:     options.Vary,
		GrowLoad: options.GrowLoad,
		Require:  options.Require,
		Lifetime: options.Lifetime,
		Risk:     options.Risk,
		SlotTime: options.SlotTime,
		Budget:   options.Budget,
		Seed:     options.Seed,
		Workers:  options.Workers,
		Progress: options.Progress,
	})
	if err != nil {
		return Capacity{}, err
	}
	nodes, load := found.Grown()
	result := Capacity{
		Answer:    found.Answer(),
		Nodes:     nodes,
		Load:      load,
		LimitedBy: found.Limit.String(),
		Network:   found.Summary.Config.Network,
		Metrics:   found.Summary.Metrics,
	}
	if found.FindsGateways() {
		result.Gateways = int(found.Fits)
	}
	if found.Fits > 0 {
		result.Warnings = wording.Warnings(found.Summary)
	}
	return result, nil
}
