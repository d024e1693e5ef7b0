package plain

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
)

// record holds what has been measured since the warm-up ended.
type record struct {
	counts     fastsim.Counts
	delays     map[int64]int64
	wins       []float64 // by node
	lastWinner int
	streak     int64
	unobserved fastsim.PhaseTally
}

func (n *network) beginRecord() {
	n.record = record{delays: map[int64]int64{}, wins: make([]float64, n.Nodes), lastWinner: -1}
	n.counts.InitialBacklog = n.backlog
	for _, c := range n.classes {
		c.counts = fastsim.Counts{}
	}
}

// endRecord adds up the classes.
func (n *network) endRecord(slots int64) {
	for i, at := range n.nodes {
		if at.counts.Backlog += int64(len(at.arrivals)); n.wins[i] == 0 && at.Traffic == "periodic" && at.Load > 0 && at.Buffer+at.MaxAttempts > 0 {
			at.counts.Unheard++
		}
	}
	backlog := n.counts.Backlog
	for _, c := range n.classes {
		n.counts.Tally, n.counts.Unheard = n.counts.Then(c.counts.Tally), n.counts.Unheard+c.counts.Unheard
		if c.counts.Slots = slots; !n.Classes.IsEmpty() {
			n.counts.Classes = append(n.counts.Classes, c.counts)
		}
	}
	n.counts.Slots, n.counts.Backlog = slots, backlog
	for _, delay := range slices.Sorted(maps.Keys(n.delays)) {
		n.counts.Delays = append(n.counts.Delays, fastsim.DelayBin{Low: delay, High: delay, Packets: n.delays[delay]})
	}
}

// noteFairness takes Jain's index as 1/(1 + the squared coefficient of variation).
func (n *network) noteFairness() {
	if mean, variance := stat.PopMeanVariance(n.wins, nil); n.Observe.Fairness && mean > 0 {
		n.counts.Fairness = 1 / (1 + variance/mean/mean)
	}
}

func (n *network) phaseOf(at *node) *fastsim.PhaseTally {
	if !n.Observe.Phases {
		return &n.unobserved
	}
	phase := min(at.collisions, at.Cutoff)
	for len(n.counts.Phases) <= phase {
		n.counts.Phases = append(n.counts.Phases, fastsim.PhaseTally{})
	}
	return &n.counts.Phases[phase]
}

func (n *network) noteExpectedAttempts() {
	if n.Observe.Threshold == 0 {
		return
	}
	var expected float64
	for _, at := range n.nodes {
		if len(at.arrivals) == 0 {
			expected += at.Load / float64(at.Nodes) * at.send(0)
		} else {
			expected += at.chance
		}
	}
	if expected > n.Observe.Threshold {
		n.counts.SlotsAbove++
	}
}

func (n *network) noteSuccess(winner int) {
	at := &n.nodes[winner]
	delay := n.departure - at.arrivals[0]
	at.counts.Successes++
	n.wins[winner]++
	if at.counts.DelaySum += delay; at.Deadline > 0 && delay > at.Deadline+1e-9 {
		at.counts.Late++
	}
	n.phaseOf(at).Successes++
	if cmp.Or(n.Access, "slotted") != "slotted" {
		delay *= 4096
	}
	if n.Observe.Delays {
		n.delays[int64(math.Round(delay))]++
	}
	if winner != n.lastWinner {
		n.lastWinner, n.streak = winner, 0
		n.counts.Streaks.Count++
	}
	n.streak++
	n.counts.Streaks.Longest = max(n.counts.Streaks.Longest, n.streak)
}
