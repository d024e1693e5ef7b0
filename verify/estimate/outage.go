package estimate

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/outage"
)

// OutageOptions adjusts [SimulateOutage]. The zero value will do.
type OutageOptions struct {
	// Level is the backlog at which the network has recovered. Nil means its usual mean, rounded up.
	Level        *int64
	Replications int   // zero means from 8 to 1,000, by their cost
	Budget       int64 // the most slots to wait for the level; zero means a bounded amount of work
	Seed         uint64
	Workers      int           // zero means one for each core, or as many as fit in memory
	SlotTime     time.Duration // if not zero, the Answer gives durations
	// Progress is as in [Options].
	Progress func(done, total int64)
}

// The verdicts on an outage.
const (
	Recovers      Verdict = "recovers"        // from each that was simulated, or from any backlog
	MayNotRecover Verdict = "may_not_recover" // it collapsed after some, or a budget ended first
	NeverRecovers Verdict = "never_recovers"  // it collapsed after all, or fails with none
)

// Outage is what it costs a network when every attempt fails for a while. What is not known is NaN.
type Outage struct {
	Answer  string // in plain words; its first line is the verdict
	Verdict Verdict
	Level   int64

	RecoveredFraction Interval
	RecoveryTime      Interval // in slots from the end of the outage, among those that recovered
	PacketsLost       Interval // from its start until then, among those
	// Undecided counts the replications whose budget ended. They are never taken to have collapsed.
	Replications, Undecided int

	// For a network that does not recover from every backlog, Survives is the slots of the longest outage
	// that it nearly always survives, and SurvivalChance a 95% lower bound on that chance. Otherwise both are 0.
	Survives       int64
	SurvivalChance float64

	Warnings []string
}

// SimulateOutage runs a network in its working state, makes every attempt fail for some slots, and
// waits for it to come back. The result does not depend on the workers.
func SimulateOutage(ctx context.Context, network fastsim.Network, slots int64, options OutageOptions) (Outage, error) {
	r, err := outage.Request{
		Network: network, For: slots, Level: options.Level, Replications: options.Replications, Budget: options.Budget,
		SlotTime: options.SlotTime, Seed: options.Seed, Workers: options.Workers, Progress: options.Progress,
	}.Run(ctx)
	if err != nil {
		return Outage{}, err
	}
	metrics := r.Metrics()
	o := Outage{
		Answer: r.Answer(), Verdict: Verdict(r.Verdict()), Level: r.Level, Replications: r.Count(), Undecided: r.Undecided, Warnings: r.Warnings(),
		RecoveredFraction: Interval(metrics[outage.RecoveredFraction]), RecoveryTime: Interval(metrics[outage.RecoveryTime]), PacketsLost: Interval(metrics[outage.PacketsLost]),
	}
	if s := r.Survives; s != nil {
		o.Survives, o.SurvivalChance = s.Slots, s.AtLeast()
	}
	return o, nil
}
