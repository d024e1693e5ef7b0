package verify

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/verify/estimate"
)

// CapacityOptions adjusts [FindCapacity]. With the zero value the nodes grow, each at the rate that
// it has in the network, for as long as that recovers and loses at most 1%.
type CapacityOptions struct {
	Vary     string   // the class to grow, if there are several
	GrowLoad bool     // the load grows, and the nodes stay
	Require  []string // inequalities, such as "delay_p99 <= 2s"; one on loss replaces the 1%
	// Lifetime, in slots, lets a network qualify that lives so long on average, though it does not recover.
	Lifetime float64
	SlotTime time.Duration // is needed for a duration in a requirement
	Seed     uint64
	Workers  int // zero means one for each core
	Progress func(done, total int64)
}

// Capacity is the largest network below the first limit.
type Capacity struct {
	Answer string // in plain words; its first line has the number
	// Nodes and Load are those of the class that grew, or zero if nothing qualifies.
	Nodes int
	Load  float64
	// LimitedBy is a requirement's text, "recovery", "lifetime", or "range" at the end of the model's.
	LimitedBy string
	Network   fastsim.Network
	Metrics   map[estimate.Metric]estimate.Interval // of the fresh run that confirmed it
	Warnings  []string
}

// FindCapacity says how many nodes, or how much load, a network can take. The result does not depend on the workers.
func FindCapacity(ctx context.Context, network fastsim.Network, options CapacityOptions) (Capacity, error) {
	r, err := capacity.Find(ctx, capacity.Request{
		Network: network, Vary: options.Vary, GrowLoad: options.GrowLoad, Require: options.Require, Lifetime: options.Lifetime,
		SlotTime: options.SlotTime, Seed: options.Seed, Workers: options.Workers, Progress: options.Progress,
	})
	if err != nil {
		return Capacity{}, err
	}
	c := Capacity{Answer: r.Answer(), LimitedBy: r.LimitedBy, Network: r.Summary.Config.Network, Metrics: publicMetrics(r.Summary.Metrics)}
	if c.Nodes, c.Load = r.Grown(); r.Fits > 0 {
		c.Warnings = wording.Warnings(r.Summary)
	}
	return c, nil
}
