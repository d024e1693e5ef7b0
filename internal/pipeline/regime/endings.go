package regime

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// AtEnd classifies the last window of a replication, which must have windows.
func AtEnd(network model.Model, replication tally.Counts) Regime {
	return StretchOf(network, lastWindow(replication)).endingOf(replication).Regime()
}

func lastWindow(replication tally.Counts) tally.Tally {
	return replication.Windows[len(replication.Windows)-1]
}

// endingOf makes the evidence from a replication's last window speak for all of the replication.
// The whole final backlog is stranded, whenever it came. So are the packets that a jam lost in the
// window, since they would have piled up if there had been room for them.
func (s Stretch) endingOf(replication tally.Counts) Stretch {
	last := lastWindow(replication)
	s.Stranded = float64(last.Backlog)
	if HasRetries(s.Model) {
		s.Stranded += float64(last.Losses)
	}
	s.Arrivals = float64(replication.Arrivals)
	return s
}

// SetApart divides the replications of a run, which must have windows, by how they ended.
//
// If some collapsed or jammed while others plainly worked, the run saw two states, and an average
// over both would describe neither. Only the working replications are then kept. If every
// replication collapsed on crowded channels, all are returned both as kept and as collapsed.
// Otherwise the run saw one state, however widely that swings, and all are kept.
func SetApart(network model.Model, replications []tally.Counts) (kept, collapsed []tally.Counts) {
	endedJammed := lastingJams(network, replications)
	for i, replication := range replications {
		if endedJammed[i] || endedCollapsed(network, replication) {
			collapsed = append(collapsed, replication)
		} else {
			kept = append(kept, replication)
		}
	}

	endedCalm := func(replication tally.Counts) bool { return busiestAtEnd(network, replication) < calmBusyShare }
	endedUncrowded := func(replication tally.Counts) bool {
		return ChannelsOf(network, lastWindow(replication)).Contention == Light
	}
	switch {
	case len(kept) > 0 && (slices.Contains(endedJammed, true) || slices.ContainsFunc(kept, endedCalm)):
		return kept, collapsed
	case len(kept) == 0 && !slices.ContainsFunc(replications, endedUncrowded):
		return replications, replications
	}
	return replications, nil
}

// classesAtEnd returns the evidence about each class that can have a backlog, at the end of a replication.
func classesAtEnd(network model.Model, replication tally.Counts) []Stretch {
	var stretches []Stretch
	for _, class := range queueingClasses(network) {
		own := countsOfClass(replication, class)
		stretch := stretchOfClass(network, class, lastWindow(own), lastWindow(replication))
		stretches = append(stretches, stretch.endingOf(own))
	}
	return stretches
}

// endedCollapsed reports whether any class had collapsed by the end of a replication.
//
// A backoff with no last phase can leave every node busy while the channels are not crowded at all. One node has
// then captured the channel, or all have fallen silent. Such spells belong to the network's one state.
func endedCollapsed(network model.Model, replication tally.Counts) bool {
	if network.BacksOffForEver() && ChannelsOf(network, lastWindow(replication)).Contention == Light {
		return false
	}
	return slices.ContainsFunc(classesAtEnd(network, replication), func(class Stretch) bool {
		return class.Regime() == Collapsed
	})
}

// busiestAtEnd returns the largest share of busy nodes that any class had at the end of a replication.
func busiestAtEnd(network model.Model, replication tally.Counts) float64 {
	var busiest float64
	for _, class := range classesAtEnd(network, replication) {
		busiest = max(busiest, class.BusyShare)
	}
	return busiest
}

// lastingJams says which replications ended in a jam that the best replication was spared. That
// finds a collapse late in the last window, and one under a retry limit, which leaves most nodes idle.
//
// It finds none if any replication was seen to go into a jam and come out. Such jams belong to the
// one steady state, as do the long silences of a backoff that has no longest wait.
func lastingJams(network model.Model, replications []tally.Counts) []bool {
	endedJammed := make([]bool, len(replications))
	if network.DeepestPhase() == model.Infinite || !HasRetries(network) {
		return endedJammed
	}
	best := leastContended(replications)
	for i, replication := range replications {
		// A jam that a starting backlog caused says nothing about jams that come and go.
		hasWorked := network.Traffic.Backlog == 0
		for _, window := range replication.Windows {
			jammed := isJammedBeside(network, window, best)
			if endedJammed[i] && !jammed && hasWorked {
				return make([]bool, len(replications))
			}
			endedJammed[i] = jammed
			hasWorked = hasWorked || !jammed
		}
	}
	return endedJammed
}

// leastContended returns the tally of the replication whose attempts collided least.
func leastContended(replications []tally.Counts) tally.Tally {
	best := replications[0].Tally
	for _, replication := range replications {
		if measure.ClearShare(replication.Tally) > measure.ClearShare(best) {
			best = replication.Tally
		}
	}
	return best
}

// isJammedBeside reports whether a window is jammed in comparison with a working replication. The
// cause and the effect are those of any jam, but each is measured from what that replication did:
// the channels are far more crowded, and more packets go undelivered than chance could explain.
func isJammedBeside(network model.Model, window, working tally.Tally) bool {
	// Replications that keep their own offsets or deployments differ without any jam, so the window
	// must then fail by the usual measure too.
	if network.KeepsItsDraws() && !Of(network, window).Fails() {
		return false
	}
	arrivals := float64(window.Arrivals)
	deliveredShare := min(1, float64(working.Successes)/float64(working.Arrivals))
	shortfall := deliveredShare*arrivals - float64(window.Successes)
	moreCrowded := measure.ClearShare(window) < jammedClearRatio*measure.ClearShare(working)
	return moreCrowded && IsBeyondChance(shortfall, arrivals)
}
