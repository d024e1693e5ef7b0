package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// SetApartCollapses finds the replications that ended collapsed. If others did
// not, it keeps only those, since an average of both would describe neither.
func SetApartCollapses(config fastsim.Config, counts []fastsim.Counts) (kept, collapsed []fastsim.Counts) {
	m := model.Of(config)
	if config.Windows < minWindows || m.IsSaturated() {
		return counts, nil
	}
	jams := jamsOf(m, counts)
	plainlyTwoStates, allCongested := false, true
	_, clearAtPeak := m.Receiver.Peak()
	for i, c := range counts {
		last := c.Windows[len(c.Windows)-1]
		allCongested = allCongested && measure.ClearShare(last) < clearAtPeak
		isSwamped, busiest := Gridlocked(m, last) && swamped(m, c), 0.0
		for class := range m.Each() {
			if own := measure.OfClass(counts[i:i+1], class)[0]; !m.Of(class).IsSaturated() {
				isSwamped, busiest = isSwamped || swamped(m.Of(class), own), max(busiest, busyShare(m.Of(class), own.Windows[len(own.Windows)-1]))
			}
		}
		if jams[i] || isSwamped {
			collapsed = append(collapsed, c)
		} else {
			kept = append(kept, c)
			plainlyTwoStates = plainlyTwoStates || busiest < clearBusy || slices.Contains(jams, true)
		}
	}
	switch {
	case plainlyTwoStates:
		return kept, collapsed
	case kept == nil && allCongested:
		return counts, counts
	}
	return counts, nil
}

// EndedMetrics are those that describe a collapse, whose backlog may have no limit.
var EndedMetrics = []measure.Metric{measure.SuccessProb, measure.AttemptRate, measure.Throughput, measure.BusyFraction, measure.LossFraction}

// Ended returns them, given the last windows of the replications that collapsed.
func Ended(m model.Model, last fastsim.Tally) measure.Set {
	values := measure.Set{}
	for _, metric := range EndedMetrics {
		row := metric.Definition().Row(last, m)
		values[metric] = metric.Definition().Bounded(infer.Estimate{Mean: row[0] / row[1], StdErr: math.NaN()}, m)
	}
	return values
}

func busyShare(m model.Model, t fastsim.Tally) float64 {
	return t.BusySlots / float64(t.Slots) / float64(m.Nodes)
}

// swamped reports whether a replication ended with every node busy, or on its way there. A small
// network often is for a while, so it must also have stranded more packets than chance could.
func swamped(m model.Model, c fastsim.Counts) bool {
	last := c.Windows[len(c.Windows)-1]
	return (busyShare(m, last) >= finding.SwampedBusy || Gridlocked(m, last)) && isBeyondChance(last.Backlog+last.Losses, float64(c.Arrivals))
}

// CanGridlock reports whether a network would all but stop delivering with every node in its last phase.
func CanGridlock(m model.Model) bool {
	// A saturated class may crowd the channels for good, and yet leave a louder one unharmed.
	return (m.Classes == nil || !m.Any(model.Class.IsSaturated)) && m.Sum(func(class model.Model) float64 {
		return float64(class.Nodes*(1-min(1, class.MaxAttempts))) / class.LastStay()
	}) > gridlock(m)
}

// gridlock returns the senders in a slot that make one.
func gridlock(m model.Model) float64 {
	senders, _ := m.Receiver.Peak()
	return gridlockedSenders * senders * m.Room()
}

// Gridlocked reports whether such a network had.
func Gridlocked(m model.Model, t fastsim.Tally) bool {
	return CanGridlock(m) && t.Attempts > gridlock(m)*float64(t.Slots) && measure.ClearShare(t) < gridlockedShare
}

// jamsOf says which replications ended jammed. That finds a collapse late in the
// last window, and one under a retry limit, which leaves most nodes idle.
//
// It finds none if a replication was seen to go into a jam and come out. Such jams
// belong to the one steady state, as do the long silences of an infinite cutoff.
func jamsOf(m model.Model, counts []fastsim.Counts) []bool {
	ended := make([]bool, len(counts))
	if m.DeepestPhase() == model.Infinite {
		return ended
	}
	best := counts[0].Tally
	for _, c := range counts {
		if measure.ClearShare(c.Tally) > measure.ClearShare(best) {
			best = c.Tally
		}
	}
	jammed := func(w fastsim.Tally) bool {
		arrivals := float64(w.Arrivals)
		shortfall := arrivals*min(1, float64(best.Successes)/float64(best.Arrivals)) - float64(w.Successes)
		// Timers make replications differ by themselves.
		return (!m.HasTimers() || finding.IsJam(m, w)) && measure.ClearShare(w) < jammedShare*measure.ClearShare(best) && shortfall > beyondChance*math.Sqrt(arrivals)
	}
	for i, c := range counts {
		worked := m.Traffic.Backlog == 0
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
