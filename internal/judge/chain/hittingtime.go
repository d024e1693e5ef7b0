package chain

import (
	"errors"

	"github.com/alohabench/alohabench/fastsim"
)

// excursion describes the backlog's path from some value, until it either comes down to a given lower value or hits
// the target level. The two probabilities sum to 1, but both are kept, because either may be too near 1 to subtract.
type excursion struct {
	downProbability float64
	hitProbability  float64
	meanSlots       float64 // the mean time until either end
}

// then returns the excursion that follows e and, if e comes down, goes on with next.
func (e excursion) then(next excursion) excursion {
	return excursion{
		downProbability: e.downProbability * next.downProbability,
		hitProbability:  e.hitProbability + e.downProbability*next.hitProbability,
		meanSlots:       e.meanSlots + e.downProbability*next.meanSlots,
	}
}

// TimeToLevel returns the exact mean hitting time of a backlog level: the slots from an empty network until a slot
// ends with that backlog or more. It suits any number of nodes with cutoff 1 and a buffer of one packet.
//
// The backlog falls by at most one in a slot, so a path down passes through every value on its way. The excursion
// from each backlog to the one below therefore follows from the excursions of the higher backlogs. The recurrence
// never subtracts, and so keeps its precision however rarely the level is hit.
func TimeToLevel(network fastsim.Network, level int) (float64, error) {
	if !hasBacklogChain(network) || level < 1 || level > network.Nodes {
		return 0, errors.New("the exact time needs cutoff 1, a buffer of 1, some load, no other limit, " +
			"and a level from 1 to the nodes")
	}
	oneDown := make([]excursion, level)
	for backlog := level - 1; backlog >= 0; backlog-- {
		oneDown[backlog] = excursionOneDown(network, backlog, oneDown)
	}
	// An empty network cannot come down, so its excursion ends at the level.
	return oneDown[0].meanSlots, nil
}

// excursionOneDown returns the excursion from a backlog to the backlog one lower. oneDown has a place for each
// backlog below the target level, and must already hold the excursions of the higher backlogs.
func excursionOneDown(network fastsim.Network, backlog int, oneDown []excursion) excursion {
	level := len(oneDown)
	slot := newBacklogSlot(network, backlog)

	// A round is one slot and, if the backlog rose in that slot, the way back to where the round began.
	round := excursion{downProbability: slot.fallProbability(), meanSlots: 1}
	wayBack := excursion{downProbability: 1}
	for risenTo := backlog + 1; risenTo <= network.Nodes; risenTo++ {
		if risenTo < level {
			wayBack = oneDown[risenTo].then(wayBack)
		} else {
			wayBack = excursion{hitProbability: 1}
		}
		probability := slot.riseProbability(risenTo - backlog)
		round.hitProbability += probability * wayBack.hitProbability
		round.meanSlots += probability * wayBack.meanSlots
	}

	// Rounds repeat until one of them ends the excursion, so their number is geometric.
	endProbability := round.downProbability + round.hitProbability
	return excursion{
		downProbability: round.downProbability / endProbability,
		hitProbability:  round.hitProbability / endProbability,
		meanSlots:       round.meanSlots / endProbability,
	}
}
