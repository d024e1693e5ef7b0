// Package outage finds what it costs a network when every attempt fails for a while, and for one
// that may not come back, how long an outage it survives. docs/outages.md has its rules.
package outage

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

const (
	// By default there are as many replications as usualWork pays for, in arrivals and attempts.
	usualWork            = 1e8
	fewestRuns, mostRuns = 8, 1000
	nearlyAlways         = 0.9
	// An outage that takes mostWork for one replication would keep its user for hours.
	mostWork = 1e10

	// The replications that are reported begin at stream 0.
	pilotStream, searchStream = 1 << 30, 1 << 31
)

// Request is package estimate's OutageOptions, which documents them, with a network and an outage's slots.
type Request struct {
	Network      fastsim.Network
	For          int64
	Level        *int64
	Replications int
	Budget       int64
	SlotTime     time.Duration
	Seed         uint64
	Workers      int
	Progress     progress.Func
}

// Result is what some outages did.
type Result struct {
	Working finding.Summary // the network with no outage, as simulate finds it
	Experiment
	Fates              // none, if the network has no working state
	Survives *Survival // nil unless it has one, and does not recover from every backlog
}

func (r Request) validate() error {
	if err := r.Network.Validate(); err != nil {
		return err
	}
	m := model.OfNetwork(r.Network)
	// In an outage, the nodes that have a packet sink to their last phase.
	events := m.Sum(func(class model.Model) float64 {
		attempts := float64(class.Nodes) / class.LastStay()
		if class.MaxAttempts > 0 && !class.IsSaturated() {
			attempts = min(attempts, class.Traffic.Load*float64(class.MaxAttempts))
		}
		return class.Traffic.Load + attempts
	})
	switch {
	case m.IsSaturated():
		return &input.Error{Field: "traffic", Value: "saturated", Reason: "has no backlog that could come back down", Allowed: "random or periodic, in some class"}
	case r.For < 1, r.For > input.MaxSlots:
		return input.OutOfRange("for", r.For)
	case events*float64(r.For) > mostWork:
		return &input.Error{Field: "for", Value: fmt.Sprint(r.For), Reason: "would take hours to simulate", Allowed: fmt.Sprintf("for this network, up to %.2g slots", mostWork/events)}
	case r.Level != nil && (*r.Level < 0 || *r.Level > input.MaxLevel):
		return &input.Error{Field: "level", Value: fmt.Sprint(*r.Level), Allowed: LevelRange}
	case r.Replications < 0, r.Replications > input.MaxReplications:
		return input.OutOfRange("replications", r.Replications)
	case r.Budget != 0 && (r.Budget < 10_000 || r.Budget > input.MaxSlots):
		return input.OutOfRange("budget", r.Budget)
	case r.SlotTime < 0:
		return input.Refuse("slot-time", r.SlotTime.String(), "out of range")
	}
	return nil
}

// LevelRange words the levels that are allowed.
const LevelRange = "a whole number of packets from 0 to 1e9"

// Run simulates. Its result does not depend on the workers.
func (r Request) Run(ctx context.Context) (result Result, err error) {
	if err := r.validate(); err != nil {
		return result, err
	}
	working := pipeline.Request{Config: fastsim.Config{Network: r.Network, Seed: r.Seed}, Options: pipeline.Options{Workers: r.Workers, Progress: r.Progress}, SlotTime: r.SlotTime}
	if result.Working, err = working.Answer(ctx); err != nil {
		return result, err
	}
	e := Experiment{Network: r.Network, Seed: r.Seed, Warmup: warmupOf(result.Working), Usual: meanBacklog(result.Working), For: r.For, Budget: r.Budget, Stuck: result.Working.Stuck()}
	if e.Level = e.Usual; r.Level != nil {
		e.Level = *r.Level
	}
	if result.Experiment = e; !result.Works() {
		return result, nil
	}
	// The general engine takes more memory than the one for coins, which has no wait.
	working.Wait = max(1, working.Wait)
	if working.Workers, err = memory.Workers(working.Config, 0, r.Workers, memlimit.Available()); err != nil {
		return result, err
	}
	crew := Crew{Workers: working.Workers, Progress: r.Progress.Counter(0)}
	if r.Replications == 0 {
		pilot, err := e.Sample(ctx, crew, pilotStream, 2)
		if err != nil {
			return result, err
		}
		r.Replications = int(max(fewestRuns, min(mostRuns, usualWork/pilot.cost())))
	}
	if result.Fates, err = e.Sample(ctx, crew, 0, r.Replications); err == nil && e.Stuck {
		result.Survives, err = e.longestSurvived(ctx, crew, result.Fates)
	}
	return result, err
}

// Works reports whether the network has a working state to come back to.
func (r Result) Works() bool {
	s := r.Working
	return s.Returns() || s.State() != finding.Growing && !s.CollapsedThroughout() && !s.InJam()
}

// warmupOf returns a run's, unless its pilot went on and on for the sake of collapses, which would then come before the outage.
func warmupOf(s finding.Summary) int64 {
	const delays, shortest = 100, 1000
	if s.State() != finding.Split {
		return s.Config.Warmup
	}
	slots := float64(shortest)
	for _, own := range s.Each() {
		if delay := own.Metrics[measure.MeanBacklog].Mean / own.Config.Load; show.Finite(delay) {
			slots = max(slots, delays*delay)
		}
	}
	return min(s.Config.Warmup, int64(slots))
}

// meanBacklog returns that of the classes which have one, rounded up.
func meanBacklog(s finding.Summary) int64 {
	var packets float64
	for _, own := range s.Each() {
		if mean := own.Metrics[measure.MeanBacklog].Mean; !math.IsNaN(mean) {
			packets += mean
		}
	}
	return int64(math.Ceil(packets))
}

// Verdict is what stands before an answer's colon, in lower case, with _ for a space.
type Verdict = finding.Verdict

// Package estimate documents the verdicts.
const (
	Recovers      Verdict = "recovers"
	MayNotRecover Verdict = "may_not_recover"
	NeverRecovers Verdict = "never_recovers"
)

// Verdict is the one place that decides it.
func (r Result) Verdict() Verdict {
	switch {
	case !r.Works(), r.Collapsed == r.Count() && r.Count() >= fewestRuns:
		return NeverRecovers
	case r.Working.Returns(), r.Recovered == r.Count() && r.areEnough():
		return Recovers
	}
	return MayNotRecover
}

// areEnough reports whether replications that all recovered speak for the next. Where some outage is
// known to be fatal that takes more of them, or the survival of a longer one.
func (r Result) areEnough() bool {
	if s := r.Survives; s != nil {
		return leastShare(r.Recovered, r.Count(), measure.Alpha) >= nearlyAlways || s.Slots >= r.For && s.AtLeast() >= nearlyAlways
	}
	return r.Count() >= fewestRuns
}

// The metrics of an outage, which package estimate documents.
const (
	RecoveredFraction measure.Metric = "recovered_fraction"
	RecoveryTime      measure.Metric = "recovery_time"
	PacketsLost       measure.Metric = "packets_lost"
)

// Definitions lists them.
var Definitions = []measure.Definition{
	{Metric: RecoveredFraction, Label: "share of outages after which it recovers", Meaning: "the share of outages after which it recovers", Share: true},
	{Metric: RecoveryTime, Label: "time from the end of the outage until it has recovered", Meaning: "from the end of the outage until then, among those", InSlots: true},
	{Metric: PacketsLost, Label: "packets lost from its start until then", Meaning: "from its start until then, among those; each class has its own"},
}

// Metrics returns their intervals. Each class has its own PacketsLost.
func (r Result) Metrics() measure.Set {
	set := measure.Set{RecoveredFraction: r.recoveredFraction(), RecoveryTime: measure.Undefined(), PacketsLost: measure.Undefined()}
	names := append([]string{""}, r.Working.Model().Names()...)
	for _, name := range names {
		set[PacketsLost.Of(name)] = measure.Undefined()
	}
	// Those that were still on their way are the slowest, so a mean of the others would read too low.
	if r.Recovered > 0 && r.Undecided == 0 {
		set[RecoveryTime] = measure.Bounded(r.Time.Estimate(), math.Inf(1))
		for i, name := range names {
			set[PacketsLost.Of(name)] = measure.Bounded(r.Lost[i].Estimate(), math.Inf(1))
		}
	}
	return set
}

func (r Result) recoveredFraction() measure.Interval {
	switch {
	case !r.Works():
		return measure.Undefined()
	case r.Working.Returns():
		return measure.Interval{Mean: 1, Low: 1, High: 1}
	}
	count, share := r.Count(), float64(r.Recovered)/float64(r.Recovered+r.Collapsed)
	return measure.Interval{
		Mean: share, StdErr: math.Sqrt(share * (1 - share) / float64(count)), Unreliable: r.Undecided > 0,
		Low: leastShare(r.Recovered, count, measure.Alpha/2), High: 1 - leastShare(r.Collapsed, count, measure.Alpha/2),
	}
}
