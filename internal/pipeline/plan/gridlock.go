package plan

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// firstGridlockSlots is the length of the first run that looks for gridlock.
	firstGridlockSlots = 2048
	// gridlockWindows cut each such run into quarters, of which the last two are compared.
	gridlockWindows = 4
	// keptShareOfAttempts is how many of one window's attempts the next must still have. With fewer,
	// the senders are backing off further, and the gridlock may yet clear.
	keptShareOfAttempts = 0.98
)

// findGridlock returns the slots of a brief run that ended in gridlock, or 0 if there was none.
//
// A gridlocked network has thousands of senders in a slot. Where the engine must simulate each of
// them, even the first ordinary pilot could take hours, so far shorter runs come first.
func (p planner) findGridlock(ctx context.Context) (gridlockedAfter int64, err error) {
	longest := min(p.goal.Budget, int64(min(2*shortestHorizon(p.network), input.MaxSlots))) / 4
	if !p.network.PaysForEveryAttempt() || !regime.CanGridlock(p.network) || longest < firstGridlockSlots {
		return 0, nil
	}
	config := p.config
	config.Warmup = 0
	config.Windows = gridlockWindows
	config.Observe = fastsim.Observe{}

	lengthening := search.Lengthening{First: firstGridlockSlots, Longest: float64(longest), Growth: 2, WholeSteps: true}
	_, err = lengthening.Run(ctx, func(slots float64) (search.Look, error) {
		config.Slots = int64(slots)
		run, err := p.simulate(ctx, config, firstPilotStream, pilotReplications)
		if err != nil {
			return search.Look{}, err
		}
		// If the network is known to fail, one gridlock says all that the others would, and they are dear to wait for.
		oneIsEnough := p.goal.MayCutShort && p.goal.KnownToFail
		gridlocked := countGridlocked(p.network, run.counts)
		if gridlocked == pilotReplications || (oneIsEnough && gridlocked > 0) {
			gridlockedAfter = config.Slots
		}
		return search.Look{Decided: gridlockedAfter > 0}, nil
	})
	return gridlockedAfter, err
}

// countGridlocked returns how many replications were gridlocked in their third quarter, with
// no sign in the fourth that the senders were thinning out.
func countGridlocked(network model.Model, counts []fastsim.Counts) (gridlocked int) {
	for _, replication := range counts {
		third, fourth := replication.Windows[2], replication.Windows[3]
		thinsOut := fourth.Attempts < keptShareOfAttempts*third.Attempts
		if !thinsOut && regime.ChannelsOf(network, third).Gridlocked {
			gridlocked++
		}
	}
	return gridlocked
}
