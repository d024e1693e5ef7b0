package plan

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// unsettledWarmupWork bounds the warm-up of one replication, in events, if the background did not settle in its pilot.
// No length would then give a steady state.
const unsettledWarmupWork = 5e5

// Warmup is the time for which a background runs before its burst begins.
type Warmup struct {
	Slots    int64
	Warnings []finding.Warning // say so if the background had no working state in its pilot run
}

// Fails reports whether the background jammed or collapsed in its pilot run.
func (w Warmup) Fails() bool {
	return finding.Summary{Warnings: w.Warnings}.HasWarning(finding.BackgroundFails)
}

// Warmups remembers the warm-up of each background, for a search that tries many bursts against the same one. A nil
// Warmups remembers nothing.
type Warmups map[model.Point]Warmup

// Of chooses the warm-up of a burst that has a background, by the pilot run that the background would have by itself.
// Only the Workers and Progress of options are used.
func (known Warmups) Of(ctx context.Context, burst fastsim.Config, options fastsim.Options) (Warmup, error) {
	alone := model.PointOf(burst).BackgroundAlone()
	if warmup, isKnown := known[alone]; isKnown {
		return warmup, nil
	}
	p := planner{
		config:  model.WithPoint(fastsim.Config{Seed: burst.Seed}, alone),
		network: alone.Model(),
		goal:    Goal{MayCutShort: true, capsWork: true},
		options: options,
	}
	p.goal.Budget = p.goal.budgetFor(p.config)
	if deadlocks(p.network) {
		p.goal.Budget = slotsWithinDeadlocks(p.network, p.goal.Budget)
	}
	warmup, err := p.warmUpBackground(ctx)
	warmup.Slots = inWholeFrames(p.network, warmup.Slots)
	if err == nil && known != nil {
		known[alone] = warmup
	}
	return warmup, err
}

// inWholeFrames rounds a warm-up up to whole frames, if a protocol has frames of one length. The burst then begins with a
// frame, as it does without a background, and its delays do not turn on the length that the pilot happened to choose.
func inWholeFrames(network model.Model, slots int64) int64 {
	if !network.IsSteered() || network.Access != model.Slotted {
		return slots
	}
	frame, isFixed := network.Protocol.Fixed(protocol.FrameKey)
	if !isFixed {
		return slots
	}
	frame = math.Ceil(frame)
	return int64(math.Ceil(float64(slots)/frame) * frame)
}

// warmUpBackground runs the pilots, and judges the late half of the last.
func (p planner) warmUpBackground(ctx context.Context) (Warmup, error) {
	fails := []finding.Warning{{Code: finding.BackgroundFails}}
	gridlockedAfter, err := p.findGridlock(ctx)
	if err != nil || gridlockedAfter > 0 {
		return Warmup{Slots: gridlockedAfter / 2, Warnings: fails}, err
	}
	last, err := p.runPilots(ctx)
	if err != nil {
		return Warmup{}, err
	}
	if last.ofLarge != nil {
		return Warmup{Slots: last.ofLarge.warmup}, nil
	}

	warmup := Warmup{Slots: p.shortestWarmup(last)}
	late := last.lateHalf
	switch state := late.State(); {
	case state == finding.Growing, late.Collapsed > 0, late.InJam():
		warmup.Warnings = fails
	case state == finding.Settling && !last.isSinking():
		warmup.Warnings = []finding.Warning{{Code: finding.BackgroundUnsettled}}
	}
	return warmup, nil
}

// shortestWarmup returns a warm-up that is sound, and no longer than it must be, since each of many replications pays
// for it. A pilot resolves no transient that is shorter than one of its windows. If it saw none, the time in which the
// network forgets its start will do. Timers need not go through a period, as their offsets are uniform from the start.
func (p planner) shortestWarmup(last pilot) int64 {
	const fillings, stays = 16, 4
	slots := float64(last.warmup())
	if last.transient <= 1 {
		slots = min(slots, max(fillings*last.fillingSlots, stays*p.network.SlowestCommonAttemptSlots()))
	}
	if !last.settled {
		counted := measure.Total(last.fine.counts)
		slots = min(slots, unsettledWarmupWork*float64(counted.Slots)/cost.Of(p.network).Events(counted))
	}
	return RoundUpFinely(max(1, slots))
}
