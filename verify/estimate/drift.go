package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/show"
)

// State says whether a run had reached a steady state, and if not, which way.
type State string

// The states.
const (
	Stationary State = "stationary" // no metric was seen to drift
	Metastable State = "metastable" // as Stationary, but the network does not recover from a backlog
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
	// mostUnfilled is the bias from starting empty that a steady state may have.
	mostUnfilled = 0.01
)

func (s *Summary) judgeDrift(config fastsim.Config, counts []fastsim.Counts) {
	if config.Windows < minWindows {
		s.State, s.Growth = Unjudged, math.NaN()
		s.warn("Drift and the growth of the backlog were not judged: the run has under four windows.")
		return
	}
	for _, d := range definitions {
		if d.ratio != nil && !d.incidental && d.drifts(config, counts) {
			s.mark(setDrifts, d.metric)
		}
	}
	half := config.Windows / 2
	growth := growthOver(counts, half, config.Windows)
	s.Growth = growth.Mean
	anySwamped := !config.Start.Saturated && slices.ContainsFunc(counts, func(c fastsim.Counts) bool { return swamped(config, c) })
	short := unfilled(config, fillingTime(config, join(totalsOf(counts)))) > mostUnfilled || float64(config.Warmup+config.Slots) < shortestJudged(config.Network)

	switch whole := growthOver(counts, 0, config.Windows); {
	case s.State == Split:
		s.mark(setDrifts, Metrics()...)
	// A backlog that is only filling up grows ever more slowly, as more nodes become busy.
	case growth.Mean > 0 && growth.Nonzero(driftAlpha) && growth.Mean > 0.8*growthOver(counts, 0, half).Mean &&
		(anySwamped || !s.Metrics[BusyFraction].Drifts):
		s.State = Growing
		s.mark(setDrifts, MeanBacklog, MeanDelay)
	// In a run too short to have filled, modest evidence of filling is enough.
	case whole.Nonzero(driftAlpha) || short && whole.Mean > 0 && whole.Nonzero(alpha):
		s.State = Settling
		s.mark(setDrifts, MeanBacklog, MeanDelay)
	case s.names(drifting) != "":
		s.State = Settling
	case len(counts) == 1:
		s.State = Unjudged
		s.warn("No drift was seen, but one replication cannot rule it out.")
	case short:
		s.State = Unjudged
		s.warn("No drift was seen, but the run is too short to rule it out: some packets wait so long that backlog and delay may read too low.")
	default:
		s.State = Stationary
	}
	if s.Metrics[MeanDelay].Drifts {
		s.mark(setDrifts, DelayP50, DelayP90, DelayP99)
	}
}

// explainDrift puts the state first among the warnings.
func (s *Summary) explainDrift() {
	if s.names(drifting) == "" {
		return
	}
	s.Warnings = slices.Insert(s.Warnings, 0, s.describeRun())
	if s.State != Split {
		s.warn(fmt.Sprintf("A metric with no steady state is an average over slots %s to %s.", show.Count(s.Config.Warmup), show.Count(s.Config.Warmup+s.Config.Slots)))
	}
}

// dropUnsupportedDelay removes a mean delay that comes from Little's law, if so
// many packets stayed behind that it is not the delay of those delivered.
func (s *Summary) dropUnsupportedDelay(total fastsim.Tally) {
	c, delay := s.Config, s.Metrics[MeanDelay].Mean
	if c.Observe.Delays || c.Buffer > 0 || c.MaxAttempts > 0 || s.State == Stationary || math.IsNaN(delay) {
		return
	}
	unbalanced := math.Abs(float64(total.Arrivals-total.Successes)) > 0.05*float64(total.Successes)
	if s.State == Growing || unbalanced || 4*delay > float64(c.Warmup+c.Slots) {
		s.Metrics[MeanDelay] = undefined()
		s.warn("There is no mean_delay: it comes from Little's law, which needs a steady state. With --delays, the packets that get through are timed.")
	}
}

func drifting(_ definition, i Interval) bool { return i.Drifts }

// drifts compares the last half of the run with the first window, which shows a
// short warm-up, and with the first half, which shows a slow trend.
func (d definition) drifts(config fastsim.Config, counts []fastsim.Counts) bool {
	half := config.Windows / 2
	for _, early := range []int{1, half} {
		rows := make([][]float64, len(counts))
		for i, c := range counts {
			rows[i] = slices.Concat(d.row(join(c.Windows[:early]), config.Network), d.row(join(c.Windows[half:]), config.Network))
		}
		change := infer.Pooled(rows, func(m []float64) float64 { return m[2]/m[3] - m[0]/m[1] })
		// No spread at all is rounding, or too few events to say.
		if change.StdErr > 1e-12*math.Abs(rows[0][2]/rows[0][3]) && change.Nonzero(driftAlpha) {
			return true
		}
	}
	return len(counts) < fewReplications && config.Windows >= trendParts && trends(d.series(config.Network, counts, trendParts))
}

// series returns the metric in some consecutive parts of the run, pooled over
// the replications.
func (d definition) series(n fastsim.Network, counts []fastsim.Counts, parts int) []float64 {
	values := make([]float64, parts)
	for part := range values {
		var pooled fastsim.Tally
		for _, c := range counts {
			pooled = pooled.Then(join(c.Windows[part*len(c.Windows)/parts : (part+1)*len(c.Windows)/parts]))
		}
		above, below := d.ratio(pooled, n)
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
