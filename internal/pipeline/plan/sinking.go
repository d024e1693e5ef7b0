package plan

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Under a deep backoff, nodes take millions of slots to sink into their steady phases. A pilot that
// outlasted that would cost more than the run. So a short pilot is extrapolated by diagnose.Sinking,
// and the run gets the warm-up after which the bias that is left is small beside its standard error.

const (
	// plannedBias is the most standard errors of bias with which a long warm-up is still worth its
	// work. It is below diagnose.NotableBias, since the run's own standard error may come out smaller.
	plannedBias = 0.75 * diagnose.NotableBias
	// warmupStep is the factor between one warm-up that is tried and the next.
	warmupStep = 1.3

	// A node that gathers longQueue packets in one stay sends them in a burst, which pushes other nodes
	// down in turn. Such a network forgets its start only after longQueueStays stays, where 4 left a
	// bias of half a standard error.
	longQueue      = 10
	longQueueStays = 16
)

// fitSinking fits each class to the late half of a pilot. It returns nil if the mean delay is
// infinite, since no warm-up then gives a steady state, and for a cell whose sinking is not judged.
func fitSinking(found pilot) []diagnose.Sinking {
	network := found.lateHalf.Model()
	if found.lateHalf.Signs.Unbounded || (network.IsCell() && !network.BacksOffForEver()) {
		return nil
	}
	lateHalves := found.coarse.batches(pilotWindows/2, 1)
	var fits []diagnose.Sinking
	for class := range network.AllClasses() {
		total := measure.Total(measure.OfClass(lateHalves, class))
		fits = append(fits, diagnose.FitSinking(found.lateHalf.Config, network.OfClass(class), total))
	}
	return fits
}

// isSinking reports whether a pilot was unsettled because saturated nodes were still sinking. Nodes
// with a load also have queues to fill behind their deep phases, which only a longer pilot can show.
func (found pilot) isSinking() bool {
	return found.lateHalf.State() == finding.Settling && found.lateHalf.HasWarning(finding.StillSinking) &&
		found.lateHalf.Model().AnyClass(model.Class.IsSaturated)
}

// planDespiteSinking plans a run from a pilot that settled, or whose nodes were only still sinking.
// If no warm-up that can be afforded would outlast the sinking, no work is spent on trying.
func (p planner) planDespiteSinking(ctx context.Context, last pilot) (Run, error) {
	f := p.forecastFrom(last)
	chosen := p.bestDesign(f)
	if f.sinkingBias(chosen) <= plannedBias {
		return p.planSteady(ctx, f)
	}
	if last.settled {
		f.sinking = nil
		return p.planSteady(ctx, f)
	}

	run := p.planAfterUnsettled(last)
	run.Warnings = []finding.Warning{p.warningOfWarmup(f.warmupToSink(chosen, input.MaxSlots))}
	return run, nil
}

// warningOfWarmup says why a run does not have the warm-up, in slots, that a steady state would need.
func (p planner) warningOfWarmup(needed int64) finding.Warning {
	switch {
	case needed > input.MaxSlots/2:
		return finding.Warning{Code: finding.NeverSettles}
	case p.goal.KeepWarmup:
		return finding.Warning{Code: finding.WarmupShort, Asked: float64(p.config.Warmup), Found: float64(needed)}
	}
	return finding.Warning{Code: finding.WarmupTooDear, Found: float64(needed)}
}

// warmupForLongQueues returns the warm-up of a network whose deep phases gather long queues, as far as
// that is little work. It returns 0 for any other network.
func (f *forecast) warmupForLongQueues() int64 {
	stay := f.network.MaxOverClasses(func(class model.Model) float64 {
		slots := min(f.fillingSlots, class.DeepestAttemptSlots())
		keepsAll := !class.IsSaturated() && class.Buffer == 0 && class.DeepestPhase() != model.Infinite
		if keepsAll && slots >= longQueue*class.Period() {
			return slots
		}
		return 0
	})
	if stay == 0 {
		return 0
	}
	const slotsPerWarmupSlot = 3 // A plain run measures for twice its warm-up.
	return RoundUpFinely(min(longQueueStays*stay, ampleWork/Replications/slotsPerWarmupSlot/f.cost.Slot(false)))
}

// longestWarmup returns the most slots that a warm-up may take for the nodes to sink.
func (p planner) longestWarmup(f forecast) int64 {
	longest := float64(p.goal.Budget / 2)
	if p.goal.capsWork {
		replications := cmp.Or(p.goal.Replications, Replications)
		if p.goal.ReplicationsMayChange {
			replications = f.fewestReplications
		}
		longest = min(longest, pilotWork/float64(replications)/f.cost.Slot(false))
	}
	return int64(longest)
}

// warmupToSink lengthens a design's warm-up until the bias from sinking is bearable, or the warm-up
// has the most slots that it may.
func (f *forecast) warmupToSink(d design, mostSlots int64) int64 {
	for d.warmup < mostSlots && f.sinkingBias(d) > bearableBias {
		d.warmup = min(RoundUpFinely(warmupStep*float64(d.warmup+1)), mostSlots)
	}
	return d.warmup
}

// sinkingBias returns the largest bias that sinking would leave in a design's metrics, in their standard errors.
func (f *forecast) sinkingBias(d design) float64 {
	var largest float64
	for class, sinking := range f.sinking {
		for metric, bias := range sinking.Bias(float64(d.warmup), float64(d.slots)) {
			variance := f.plain.ofMetric[metric.OfClass(f.network.OfClass(class).Name)]
			if variance > 0 {
				largest = max(largest, bias/math.Sqrt(variance/float64(d.replications)/float64(d.slots)))
			}
		}
	}
	return largest
}
