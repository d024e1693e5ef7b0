package estimate

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/outage"
)

// OutageOptions adjusts [SimulateOutage]. The zero value will do.
type OutageOptions struct {
	// Level is the backlog, in packets, at which the network has recovered. Nil means its usual mean, rounded up.
	Level        *int64
	Replications int   // zero means from 8 to 1,000, by their cost
	Budget       int64 // the most slots for each warm-up, outage and wait; zero means a bounded amount of work
	Seed         uint64
	Workers      int           // zero means one for each core, or as many as fit in memory
	SlotTime     time.Duration // if not zero, the Answer gives durations
	// Progress is as in [Options].
	Progress func(done, total int64)
}

// The verdicts on an outage.
const (
	// Recovers means that the network recovered from every outage that was simulated, or does from any backlog.
	Recovers Verdict = "recovers"
	// MayNotRecover means that the network collapsed after some outages, or that a budget ended first.
	MayNotRecover Verdict = "may_not_recover"
	// NeverRecovers means that the network collapsed after every outage, or fails even without one.
	NeverRecovers Verdict = "never_recovers"
)

// Outage is what it costs a network when every attempt fails for a while. What is not known is NaN.
type Outage struct {
	Answer  string // in plain words; its first line is the verdict
	Verdict Verdict
	Level   int64 // the backlog, in packets, at which the network counted as recovered

	RecoveredFraction Interval
	// These two are means over the replications that recovered.
	RecoveryTime Interval // in slots, from the end of the outage
	PacketsLost  Interval // from the start of the outage until the network had recovered

	Replications int
	// Undecided counts the replications whose budget ended. They are never taken to have collapsed.
	Undecided int

	// For a network that does not recover from every backlog, Survives is the slots of the longest outage
	// that it nearly always survives, and SurvivalChance a 95% lower bound on that chance. Otherwise both are 0.
	Survives       int64
	SurvivalChance float64

	Warnings []string
}

// SimulateOutage runs a network in its working state, makes every attempt fail for some slots, and
// waits for the network to come back. The result does not depend on the workers.
func SimulateOutage(ctx context.Context, network fastsim.Network, slots int64, options OutageOptions) (Outage, error) {
	request := outage.Request{
		Network:      network,
		OutageSlots:  slots,
		Level:        options.Level,
		Replications: options.Replications,
		Budget:       options.Budget,
		SlotTime:     options.SlotTime,
		Seed:         options.Seed,
		Workers:      options.Workers,
		Progress:     options.Progress,
	}
	result, err := request.Run(ctx)
	if err != nil {
		return Outage{}, err
	}
	metrics := result.Metrics()
	public := Outage{
		Answer:            result.Answer(),
		Verdict:           result.Verdict(),
		Level:             result.Level,
		RecoveredFraction: metrics[outage.RecoveredFraction],
		RecoveryTime:      metrics[outage.RecoveryTime],
		PacketsLost:       metrics[outage.PacketsLost],
		Replications:      result.Count(),
		Undecided:         result.Undecided,
		Warnings:          result.Warnings(),
	}
	if result.Survives != nil {
		public.Survives = result.Survives.Slots
		public.SurvivalChance = result.Survives.AtLeast()
	}
	return public, nil
}
