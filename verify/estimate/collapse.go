package estimate

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
)

const (
	// A network is swamped when this share of its nodes is busy, and is plainly
	// not when under clearBusy are.
	swampedBusy = 0.98
	clearBusy   = 0.7
	// A jam lowers the success probability to under this share of the best replication's.
	jammedSuccess = 0.8
	// beyondChance is in standard deviations of a count of packets.
	beyondChance = 6
)

// setApartCollapses counts the replications that ended collapsed. If others did
// not, it returns only those, since an average of both would describe neither.
func (s *Summary) setApartCollapses(config fastsim.Config, counts []fastsim.Counts) []fastsim.Counts {
	if config.Windows < minWindows || config.Start.Saturated {
		return counts
	}
	jams := jamsOf(config, counts)
	var working []fastsim.Counts
	plainlyTwoStates, congested := false, true
	for i, c := range counts {
		last := c.Windows[config.Windows-1]
		congested = congested && successShare(last) < 1/math.E
		if !jams[i] && !swamped(config, c) {
			working = append(working, c)
			plainlyTwoStates = plainlyTwoStates || busyShare(config, last) < clearBusy || slices.Contains(jams, true)
		}
	}
	if len(working) == 0 && congested || plainlyTwoStates {
		s.Collapsed = len(counts) - len(working)
	}
	if s.Collapsed == 0 || len(working) == 0 {
		return counts
	}
	s.State = Split
	return working
}

func successShare(t fastsim.Tally) float64 { return float64(t.Successes) / t.Attempts }

func busyShare(config fastsim.Config, t fastsim.Tally) float64 {
	return t.BusySlots / float64(t.Slots) / float64(config.Nodes)
}

// swamped reports whether a replication ended with every node busy. A small network
// often is for a while, so it must also have stranded more packets than chance could.
func swamped(config fastsim.Config, c fastsim.Counts) bool {
	last := c.Windows[config.Windows-1]
	return (busyShare(config, last) >= swampedBusy || gridlocked(config.Network, last)) && float64(last.Backlog+last.Losses) > beyondChance*math.Sqrt(float64(c.Arrivals))
}

// gridlockedSenders is the attempts on each channel in a slot at which under 1 in 1,000 succeeds.
const gridlockedSenders = 8

// canGridlock reports whether a collapse would be too slow to simulate until every node is busy.
func canGridlock(n fastsim.Network) bool {
	return predict.Scheduled(n) && n.MaxAttempts == 0 && float64(n.Nodes)/predict.Stay(n, n.Cutoff) > gridlockedSenders*predict.Channels(n)
}

// gridlocked reports whether such a network had all but stopped delivering.
func gridlocked(n fastsim.Network, t fastsim.Tally) bool {
	return canGridlock(n) && t.Attempts > gridlockedSenders*predict.Channels(n)*float64(t.Slots) && successShare(t) < 0.01
}

// jamsOf says which replications ended jammed. That finds a collapse late in the
// last window, and one under a retry limit, which leaves most nodes idle.
//
// It finds none if a replication was seen to go into a jam and come out. Such jams
// belong to the one steady state, as do the long silences of an infinite cutoff.
func jamsOf(config fastsim.Config, counts []fastsim.Counts) []bool {
	ended := make([]bool, len(counts))
	if predict.DeepestPhase(config.Network) == fastsim.Infinite {
		return ended
	}
	best := counts[0].Tally
	for _, c := range counts {
		if successShare(c.Tally) > successShare(best) {
			best = c.Tally
		}
	}
	jammed := func(w fastsim.Tally) bool {
		arrivals := float64(w.Arrivals)
		shortfall := arrivals*min(1, float64(best.Successes)/float64(best.Arrivals)) - float64(w.Successes)
		return successShare(w) < jammedSuccess*successShare(best) && shortfall > beyondChance*math.Sqrt(arrivals)
	}
	for i, c := range counts {
		worked := config.Start.Backlog == 0
		for _, w := range c.Windows {
			switch {
			case jammed(w):
				ended[i] = true
			case ended[i] && worked:
				return make([]bool, len(counts))
			default:
				ended[i], worked = false, true
			}
		}
	}
	return ended
}
