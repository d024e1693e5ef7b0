package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/infer"
)

// State says whether a run had reached a steady state, and if not, which way.
type State string

// The states.
const (
	Stationary State = "stationary" // no metric was seen to drift
	Settling   State = "settling"   // some metric was still on its way
	Growing    State = "growing"    // the load was not carried; see Summary.Growth
	Split      State = "split"      // some replications collapsed and others did not
	Unbounded  State = "unbounded"  // tails so heavy that backlog and delay have no finite mean
	Unjudged   State = "unjudged"   // no drift was seen, in too little data to rule it out
)

const (
	// driftAlpha keeps the false alarms of a dozen tests near one run in 1,000.
	driftAlpha = 1e-4
	minWindows = 4
	// With fewer replications than this, comparing them has little power.
	fewReplications = 8
	// Of eight values in random order, 1 set in 2,500 is within a swap of sorted.
	trendParts = 8
	// A network is collapsed when this share of its nodes is busy.
	collapsedBusy = 0.98
)

func (s *Summary) judgeDrift(config fastsim.Config, counts []fastsim.Counts) {
	s.State, s.Growth = Unjudged, math.NaN()
	if config.Windows < minWindows {
		s.warn("Drift and the growth of the backlog were not judged: the run has under four windows.")
		return
	}
	for _, d := range definitions {
		if d.ratio != nil && d.drifts(config, counts) {
			s.mark(setDrifts, d.metric)
		}
	}
	half := config.Windows / 2
	growth := growthOver(counts, half, config.Windows)
	s.Growth = growth.Mean
	collapsed, intact := countCollapses(config, counts)

	switch {
	case collapsed > 0 && intact > 0:
		s.State = Split
		s.mark(setDrifts, Metrics()...)
		s.warn(fmt.Sprintf("Not stationary: %d of %d replications ended collapsed and the others did not, so the averages describe neither kind.",
			collapsed, len(counts)))
	// A backlog that is only filling up grows ever more slowly, as more nodes become busy.
	case growth.Mean > 0 && growth.Nonzero(driftAlpha) && growth.Mean > 0.8*growthOver(counts, 0, half).Mean &&
		(collapsed > 0 || !s.Metrics[BusyFraction].Drifts):
		s.State = Growing
		s.mark(setDrifts, MeanBacklog, MeanDelay)
		s.warn(fmt.Sprintf("Not stationary: the backlog is growing at %.3g packets a slot, so the load is not carried.", growth.Mean))
	case s.names(drifting) != "":
		s.State = Settling
		s.warn("Not stationary: the network is still settling" + direction(growth) + "; the warm-up is too short.")
	case len(counts) == 1:
		s.warn("No drift was seen, but one replication cannot rule it out.")
		return
	case float64(config.Warmup+config.Slots) < 20*longestWait(config, s.Metrics[MeanDelay].Mean):
		s.warn("No drift was seen, but the run is too short to rule it out: it lasts under 20 times as long as a packet can wait.")
		return
	default:
		s.State = Stationary
		return
	}
	if s.Metrics[MeanDelay].Drifts {
		s.mark(setDrifts, DelayP50, DelayP90, DelayP99)
	}
	s.warn(fmt.Sprintf("These have no steady-state value here, and are averages over slots %d to %d: %s.",
		config.Warmup, config.Warmup+config.Slots, s.names(drifting)))
	if s.Metrics[MeanDelay].Drifts && counts[0].DelaySum == counts[0].PacketSlots && !config.Observe.Delays {
		s.warn("mean_delay comes from Little's law, which needs a steady state; measuring delay percentiles (--delays) times each packet instead.")
	}
}

func drifting(i Interval) bool { return i.Drifts }

func direction(growth infer.Estimate) string {
	if !growth.Nonzero(driftAlpha) {
		return ""
	}
	return fmt.Sprintf(", with the backlog changing by %+.3g packets a slot", growth.Mean)
}

// longestWait is the greater of the mean delay, if there is one, and a stay in phase 1.
func longestWait(config fastsim.Config, meanDelay float64) float64 {
	stay := math.Pow(config.Q, -float64(min(config.Cutoff, 1)))
	if meanDelay > stay {
		return meanDelay
	}
	return stay
}

// drifts compares the last half of the run with the first window, which shows a
// short warm-up, and with the first half, which shows a slow trend.
func (d definition) drifts(config fastsim.Config, counts []fastsim.Counts) bool {
	half := config.Windows / 2
	for _, early := range []int{1, half} {
		rows := make([][]float64, len(counts))
		for i, c := range counts {
			rows[i] = slices.Concat(d.row(join(c.Windows[:early]), config.Nodes), d.row(join(c.Windows[half:]), config.Nodes))
		}
		change := infer.Pooled(rows, func(m []float64) float64 { return m[2]/m[3] - m[0]/m[1] })
		// No spread at all is rounding, or too few events to say.
		if change.StdErr > 1e-12*math.Abs(rows[0][2]/rows[0][3]) && change.Nonzero(driftAlpha) {
			return true
		}
	}
	return len(counts) < fewReplications && config.Windows >= trendParts && trends(d.series(config.Nodes, counts, trendParts))
}

// series returns the metric in some consecutive parts of the run, pooled over
// the replications.
func (d definition) series(nodes int, counts []fastsim.Counts, parts int) []float64 {
	values := make([]float64, parts)
	for part := range values {
		var pooled fastsim.Tally
		for _, c := range counts {
			pooled = pooled.Then(join(c.Windows[part*len(c.Windows)/parts : (part+1)*len(c.Windows)/parts]))
		}
		above, below := d.ratio(pooled, float64(nodes))
		values[part] = above / below
	}
	return values
}

// trends reports whether a series is all but sorted, or its first value stands
// apart from the rest.
func trends(values []float64) bool {
	var rises, falls int
	for i, later := range values {
		for _, earlier := range values[:i] {
			if later > earlier {
				rises++
			} else if later < earlier {
				falls++
			}
		}
	}
	first := infer.Mean(values[1:])
	first.Mean, first.StdErr = values[0]-first.Mean, first.StdErr*math.Sqrt(float64(len(values)))
	pairs := len(values) * (len(values) - 1) / 2
	return max(rises, falls) >= pairs-1 || first.StdErr > 1e-12*math.Abs(values[0]) && first.Nonzero(driftAlpha)
}

// growthOver estimates the backlog's change per slot over a range of windows.
func growthOver(counts []fastsim.Counts, from, to int) infer.Estimate {
	rate := func(t fastsim.Tally) float64 { return float64(t.Arrivals-t.Successes-t.Losses) / float64(t.Slots) }
	var rates []float64
	for _, c := range counts {
		if len(counts) >= fewReplications {
			rates = append(rates, rate(join(c.Windows[from:to])))
			continue
		}
		for _, window := range c.Windows[from:to] {
			rates = append(rates, rate(window))
		}
	}
	return infer.Mean(rates)
}

// countCollapses classes the replications by their last window. A small network
// is often all busy for a while, so a collapse must also have stranded more
// packets than chance could.
func countCollapses(config fastsim.Config, counts []fastsim.Counts) (collapsed, intact int) {
	for _, c := range counts {
		last := c.Windows[config.Windows-1]
		switch busy := last.BusySlots / float64(last.Slots) / float64(config.Nodes); {
		case config.Start.Saturated:
		case busy >= collapsedBusy && float64(last.Backlog+last.Losses) > 6*math.Sqrt(float64(c.Arrivals)):
			collapsed++
		case busy < 0.7:
			intact++
		}
	}
	return collapsed, intact
}
