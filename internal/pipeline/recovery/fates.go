package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/search"
)

// Without a last phase, a deep backlog has no scale of its own: with ten times the packets, the same things happen
// over ten times as many slots. So a backlog that nearly always shrinks tenfold before it grows tenfold will go on
// doing so, from any depth. The test tries two depths, to check that the first was deep enough for that to hold.
// The result is evidence, and not a proof.

const (
	// The shallower backlog has about shallowPackets in all, and the deeper one ten times as many. Very many nodes
	// make that too dear, and the deeper one then has about mostDeepPackets.
	shallowPackets  = 4000
	mostDeepPackets = 4e5
	// A backlog starts at usualBacklogs times that of the working network or more, so that it can shrink tenfold.
	usualBacklogs = 20
	// From manyNodes on, one replication averages over so many nodes that fewReplications all meet the same fate.
	manyNodes       = 2000
	fewReplications = 2

	// If replications disagree, the backlog shrinks if over clearMajority of them do, and grows if over half do,
	// by a binomial test at the level fateAlpha. The two differ because the start favours shrinking: no node has
	// yet backed off far.
	clearMajority = 2.0 / 3
	fateAlpha     = 5e-3
	// Replications that agree need no such test, if mostEnded of them met their fate within the budget.
	mostEnded = 0.75
)

// depths are the packets at each node of the two backlogs.
type depths struct{ shallow, deep int }

// depthsFrom returns the two depths, given the least that the shallower may be.
func depthsFrom(leastPackets float64, nodes int) depths {
	shallow := min(math.Ceil(leastPackets), model.MaxPackets/tenfold)
	deep := min(tenfold*shallow, max(2*shallow, math.Round(mostDeepPackets/float64(nodes))))
	return depths{shallow: int(shallow), deep: int(deep)}
}

// firstDepths returns the depths to try first, given what the runs from empty showed.
func (p *probe) firstDepths(tails []measuredTail) depths {
	packets := shallowPackets / float64(p.model.Nodes)
	for _, tail := range tails {
		packets = max(packets, usualBacklogs*tail.usualQueue)
	}
	// The backlog must also dwarf the packets that arrive while a protocol's variables come back from the outage.
	for _, class := range p.model.AllClasses() {
		if class.Remembers() && !class.IsSaturated() {
			packets = max(packets, class.ReturnSlots(0)/class.Period())
		}
	}
	return depthsFrom(packets, p.model.Nodes)
}

// testFates follows backlogs of two depths. If the depths disagree it goes deeper, and if the replications of a
// depth disagree it makes more of them, until it can decide or the budget is spent.
func (p *probe) testFates(ctx context.Context, follower follower, tried depths) (finding.Recovery, error) {
	replications := usualReplications
	if p.model.Nodes >= manyNodes {
		replications = fewReplications
	}
	followed := classesThatHold(p.model, tried.deep)

	var found finding.Recovery
	lastEffort := 1.0
	lengthening := search.Lengthening{First: lastEffort, Budget: p.budget}
	_, err := lengthening.Run(ctx, func(effort float64) (search.Look, error) {
		growth := effort / lastEffort
		lastEffort = effort
		if found.Fates != nil && depthsDisagree(found.Fates[0], found.Fates[1]) {
			tried = depthsFrom(growth*float64(tried.shallow), p.model.Nodes)
		} else {
			replications = int(growth * float64(replications))
		}

		var err error
		found, err = p.followBoth(ctx, follower, tried, backlogTrial{classes: followed, replications: replications})
		if err != nil {
			return search.Look{}, err
		}
		// More replications would each get less work, so they cannot help those that ran out of it.
		return search.Look{Decided: found.Recovers != nil || !mostHaveEnded(found.Fates[1])}, nil
	})
	if found.Recovers == nil {
		found.Needs = p.largerBudget()
	}
	return found, err
}

// followBoth makes a trial at each of two depths, and judges them. The shallower may take a quarter of the budget.
func (p *probe) followBoth(
	ctx context.Context, follower follower, tried depths, trial backlogTrial,
) (finding.Recovery, error) {
	const shareOfShallow = 0.25
	var found finding.Recovery
	var fullestClass int
	for _, packets := range []int{tried.shallow, tried.deep} {
		trial.packets = packets
		trial.mostWork = p.budget.Left() / float64(trial.replications)
		if packets == tried.shallow {
			trial.mostWork *= shareOfShallow
		}
		outcome, err := follower.follow(ctx, p.network, trial)
		if err != nil {
			return finding.Recovery{}, err
		}
		p.budget.Spend(outcome.work)
		found.Fates = append(found.Fates, outcome.Fates)
		fullestClass = outcome.fullestClass
	}
	found.Recovers = judgeFates(found.Fates[0], found.Fates[1])
	if found.KnownNotToRecover() {
		found.Class = p.model.OfClass(fullestClass).Name
	}
	return found, nil
}

// judgeFates decides whether a deep backlog shrinks, from its fates at two depths. It returns nil if they leave
// that open. Each depth must have a majority for the answer, and the two together must be unanimous or significant.
func judgeFates(shallow, deep finding.Fates) *bool {
	replications := shallow.Replications + deep.Replications
	shrank := shallow.Shrank + deep.Shrank
	grew := shallow.Grew + deep.Grew
	enoughEnded := mostHaveEnded(shallow) && mostHaveEnded(deep)
	switch {
	case mostShrank(shallow) && mostShrank(deep):
		if (grew == 0 && enoughEnded) || isSignificant(shrank, replications, clearMajority) {
			return new(true)
		}
	case mostGrew(shallow) && mostGrew(deep):
		if (shrank == 0 && enoughEnded) || isSignificant(grew, replications, 0.5) {
			return new(false)
		}
	}
	return nil
}

// isSignificant reports whether some events in a number of replications show that their chance is over a share.
func isSignificant(events, replications int, share float64) bool {
	return distuv.Binomial{N: float64(replications), P: share}.Survival(float64(events-1)) < fateAlpha
}

func mostShrank(fates finding.Fates) bool { return 2*fates.Shrank > fates.Replications }

func mostGrew(fates finding.Fates) bool { return 2*fates.Grew > fates.Replications }

func mostHaveEnded(fates finding.Fates) bool {
	return float64(fates.Shrank+fates.Grew) >= mostEnded*float64(fates.Replications)
}

// depthsDisagree reports whether the shallower backlog seems to have been too shallow: most of its replications did
// not meet the fate that most of the deeper ones did.
func depthsDisagree(shallow, deep finding.Fates) bool {
	return (mostShrank(deep) && !mostShrank(shallow)) || (mostGrew(deep) && !mostGrew(shallow))
}
