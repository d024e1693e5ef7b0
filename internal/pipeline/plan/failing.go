package plan

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A network that fails is the dearest to simulate, as it makes the most attempts, and it may never settle. Yet
// its verdict needs neither a steady state nor a narrow interval. So once the failure is plain, the pilots
// stop, and the run gets little work.

// plainLoss is a share of lost packets that is far enough above the most that is safe for a brief run to decide.
const plainLoss = 1.5 * finding.NotableLoss

// isPlainlyLossy reports whether the whole interval of some class's loss is at or over plainLoss.
func isPlainlyLossy(summary finding.Summary) bool {
	return slices.ContainsFunc(summary.EachClass(), func(class finding.Summary) bool {
		return !class.Model().IsSaturated() && class.LeastLoss() >= plainLoss
	})
}

// shortfall returns the largest share of its load that any class did not deliver.
func shortfall(summary finding.Summary) float64 {
	var largest float64
	for _, class := range summary.EachClass() {
		if nodes := class.Model(); !nodes.IsSaturated() && nodes.Traffic.Load > 0 {
			largest = max(largest, 1-class.Metrics[measure.Throughput].Mean/nodes.Traffic.Load)
		}
	}
	return largest
}

// showsFailure reports whether a longer pilot could only confirm that the network fails. It judges the late half
// of a pilot that has not settled, given the shortfall of the pilot before.
//
// A network that is not known to fail must have a plain loss, and no drift. One that is known to fail after a
// deep backlog may still work from empty, and its working state is then worth waiting for. Such a network falls
// short of its load only while it fills, so its shortfall at least halves from one pilot to the next.
func (p planner) showsFailure(late finding.Summary, earlierShortfall float64) bool {
	if !p.goal.MayCutShort {
		return false
	}
	state := late.State()
	if !p.goal.KnownToFail {
		return p.goal.capsWork && isPlainlyLossy(late) && (state == finding.Stationary || state == finding.Unjudged)
	}
	hasNoSteadyState := state == finding.Growing || late.Collapsed > 0 || deadlocks(p.network)
	staysBehind := shortfall(late) >= max(finding.NotableLoss, earlierShortfall/2)
	return hasNoSteadyState || (p.goal.capsWork && (staysBehind || isPlainlyLossy(late)))
}

// planAfterFailure plans a run like the late half of the pilot that showed the failure, which should show it again.
func (p planner) planAfterFailure(last pilot) Run {
	pilotSlots := last.coarse.config.Slots
	run := p.planUnsteady(pilotSlots/2, pilotSlots/2)
	if p.goal.ReplicationsMayChange && p.config.Slots == 0 {
		run.Replications = diagnose.FewReplications
	}
	if last.lateHalf.State() == finding.Settling {
		run.Warnings = []finding.Warning{{Code: finding.PilotUnsettled, Asked: float64(pilotSlots)}}
	}
	run.CutShort = true
	return run
}

// deadlocks reports whether some class of a network jams for good at its first collisions.
func deadlocks(network model.Model) bool {
	for index, class := range network.AllClasses() {
		if class.Traffic.Load > 0 && network.OfClass(index).Deadlocks() {
			return true
		}
	}
	return false
}

// leastSlotWork forecasts the events of one slot of a pilot. A network that deadlocks is priced as if it had
// done so, since any run that is long enough to measure it will probably see that.
func (p planner) leastSlotWork() float64 {
	prices := cost.Of(p.network)
	if p.goal.MayCutShort && deadlocks(p.network) {
		return max(prices.WorkingSlot(), prices.FailingSlot())
	}
	return prices.WorkingSlot()
}
