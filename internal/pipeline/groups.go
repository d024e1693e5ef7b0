package pipeline

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// groupsPerRun is about how many groups the replications are added into, when a run has too many
// to hold. Every pooled mean stays as it is, and so many groups give all but the same interval.
const groupsPerRun = 1000

// condense returns what must be held of the replications that were kept from one batch of a run.
// If the batch is the whole run, that is the replications themselves. Otherwise neighbours are
// added into groups.
func condense(kept []fastsim.Counts, batchReplications, runReplications int) []fastsim.Counts {
	if batchReplications == runReplications {
		return kept
	}
	groups := make([]fastsim.Counts, max(1, len(kept)*groupsPerRun/runReplications))
	for i := range groups {
		members := kept[i*len(kept)/len(groups) : (i+1)*len(kept)/len(groups)]
		groups[i] = addUp(members)
		for class := range members[0].Classes {
			groups[i].Classes = append(groups[i].Classes, addUp(measure.OfClass(members, class)))
		}
	}
	return groups
}

// addUp returns the counts of some replications as if they were one, without their classes.
func addUp(members []fastsim.Counts) fastsim.Counts {
	meanOf := func(metric measure.Metric) float64 { return metric.Definition().Pool(members, model.Model{}).Mean }
	group := fastsim.Counts{
		Windows:  make([]fastsim.Tally, len(members[0].Windows)),
		Fairness: meanOf(measure.Fairness),
		Unheard:  meanOf(measure.UnheardNodes),
	}
	for _, member := range members {
		group.Tally = addSideBySide(group.Tally, member.Tally)
		group.DeliveredAttempts += member.DeliveredAttempts
		group.Unused += member.Unused
		group.Phases = tally.AddPhases(group.Phases, member.Phases)
		for i, window := range member.Windows {
			group.Windows[i] = addSideBySide(group.Windows[i], window)
		}
	}
	group.Deployment = measure.PoolDeployments(members)
	group.Delays, _ = measure.PoolDelays(members)
	group.AccessDelays = measure.PoolAccessDelays(members)
	group.Ages = measure.PoolAges(members)
	return group
}

// addSideBySide adds the tallies of two replications. Unlike consecutive stretches, each leaves a backlog of its own.
func addSideBySide(a, b fastsim.Tally) fastsim.Tally {
	sum := a.Then(b)
	sum.Backlog = a.Backlog + b.Backlog
	return sum
}
