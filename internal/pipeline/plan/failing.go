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
		leastLoss, _, _ := class.WorstLoss()
		return !class.Model().IsSaturated() && leastLoss >= plainLoss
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
	hasNoSteadyState := state == finding.Growing || late.Collapsed > 0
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

// slotsWithinDeadlocks lowers a budget of slots for one replication, until the deadlocks that a run can expect cost
// no more than failingWork. Under a light load a pilot cannot show that cost, as it ends before the first collision.
func slotsWithinDeadlocks(network model.Model, budget int64) int64 {
	const step = 1.25
	prices := cost.Of(network)
	load := network.Traffic.Load
	collisionRate := load * load * max(1, network.LongestAttempt) / 2
	expectedWork := func(slots float64) float64 {
		jammedSlots := slots * min(1, collisionRate*slots/2)
		// Two nodes begin the jam, and each packet that comes to another node adds a sender.
		senders := min(prices.FailingSlot(), 2+load*slots/3)
		return Replications * jammedSlots * senders
	}
	slots := float64(budget)
	for slots > MinBudget && expectedWork(slots) > eventsFor(network, failingWork) {
		slots /= step
	}
	return min(budget, max(MinBudget, RoundUpFinely(slots)))
}
