package tune

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// The runs of the search need no pilot. They are never reported, so each can take its lengths from the run before it.

const (
	// searchReplications is the fewest that can be judged for drift by comparing them.
	searchReplications = 8
	// mostSearchReplications bounds those of a network with timers.
	mostSearchReplications = 10_000
	// runGrowth is how many times the work of a candidate's last run its next run takes.
	runGrowth = 4
	// confirmingWork is what a confirming run may spend on its precision, in the units of package cost.
	confirmingWork = 1.2e7
	// usualPrecision is the relative half-width that a confirming run aims at, as a default run does.
	usualPrecision = plan.DefaultPrecision
)

// lengths say how long a run is. The warm-up and the measured slots are those of one replication.
type lengths struct {
	warmup, slots float64
	replications  int
}

func lengthsOf(run finding.Summary) lengths {
	return lengths{warmup: float64(run.Config.Warmup), slots: float64(run.Config.Slots), replications: run.Replications}
}

// configOf returns the configuration of a network with the lengths.
func (l lengths) configOf(network fastsim.Network) fastsim.Config {
	return fastsim.Config{Network: network, Warmup: int64(l.warmup), Slots: int64(l.slots)}
}

// within returns the lengths, shortened if need be to some slots for each replication.
func (l lengths) within(mostSlots float64) lengths {
	share := min(1, mostSlots/(l.warmup+l.slots))
	l.warmup *= share
	l.slots *= share
	return l
}

// firstLengths returns the lengths of a setting's first run. The run has enough events to measure a delay to about
// a tenth, and lasts for a few turns of the network's slow clocks. The run stays cheap even if the setting jams.
func (p problem) firstLengths(network model.Model) lengths {
	const (
		eventsEach   = 5000 // in a replication, if no attempt fails
		turns        = 4
		mostJamWork  = 2e7
		fewestSlots  = 100
		warmupPerRun = 0.5
	)
	prices := cost.Of(network)
	slotWork := prices.WorkingSlot()
	if network.AnyClass(model.Class.IsSaturated) {
		slotWork = max(slotWork, network.PeakAttemptRate())
	}
	slowClock := network.MaxOverClasses(func(class model.Model) float64 {
		if class.HasTimers() {
			return class.Period()
		}
		// Few packets reach a phase that is deeper than it takes to thin the nodes out.
		common := min(class.DeepestAttemptSlots(), float64(class.Nodes)/class.PeakAttemptRate())
		return max(common, class.FirstWaitSlots())
	})
	forClocks := max(turns*slowClock, p.ages.WarmupSlots(network)/warmupPerRun)
	affordableInJam := mostJamWork / (searchReplications * prices.FailingSlot())
	slots := max(fewestSlots, min(eventsEach/slotWork+forClocks, affordableInJam))
	return lengths{warmup: warmupPerRun * slots, slots: slots, replications: searchReplications}
}

// nextLengths returns the lengths of a run with about growth times the work of the last run. The work goes where the
// last run shows that it is needed.
func (p problem) nextLengths(last finding.Summary, growth float64) lengths {
	next := lengthsOf(last)
	switch {
	case !p.ages.AreSteadyIn(last):
		// A queue fills soonest, for the work, if half of the run is left to it.
		next.slots = growth * (next.warmup + next.slots) / 2
		next.warmup = next.slots
	case last.Model().KeepsItsDraws():
		// The offsets of timers and the places of devices outlast any run, so only more replications average over them.
		next.replications = int(growth * float64(next.replications))
	default:
		whole := growth * (next.warmup + next.slots)
		next.warmup *= math.Sqrt(growth) // A narrower interval bears less bias.
		next.slots = whole - next.warmup
	}
	return next
}

// mostSlots returns the most slots of one replication, with its warm-up.
func (r Request) mostSlots() float64 { return float64(cmp.Or(r.Budget, input.MaxSlots/4)) }

// allowed returns the work that the request's budget leaves of some that is usual for one run.
// A small budget caps the work, and one above the default raises it in proportion.
func (r Request) allowed(usualWork float64) float64 {
	return min(usualWork*max(1, cost.Scale(r.Budget)), cost.Allowance(r.Budget))
}

// scaled returns the work that the request's budget leaves of some that is usual for a stage of the search.
func (r Request) scaled(usualWork float64) float64 {
	return usualWork * cost.Scale(r.Budget)
}

// hasAllButFilled reports whether a run was long beside both the last phase's wait and the mean delay.
func hasAllButFilled(run finding.Summary) bool {
	const lastPhaseStays, delays = 2, 50
	enough := max(lastPhaseStays*run.Model().DeepestAttemptSlots(), delays*run.Metrics[measure.MeanDelay].Mean)
	return float64(run.Config.Warmup) >= enough
}

// confirmingLengths returns the lengths of the run that confirms a stable candidate, or zero lengths if a pilot must
// choose them. The search's last run of the candidate serves as the pilot, since that run has random streams of its
// own. The confirming run aims at usualPrecision, within confirmingWork, and is never shorter than the last run.
func (p problem) confirmingLengths(stable *candidate) lengths {
	const (
		// A network takes up to 10 mean delays to come a factor of e nearer to its steady backlog.
		warmupDelays = 40
		// safetyFactor allows for the error in a variance that few replications gave.
		safetyFactor = 2.5
		// leastWork is hardly noticed, and gives a regression on control variates enough to go by.
		leastWork = 1.5e6
	)
	if brief, isNeeded := withinLifetime(stable); isNeeded {
		return brief.within(p.mostSlots())
	}
	// The pilot has rules of its own for the rare meetings of timers, and for a backoff with no last phase.
	if network := stable.Summary.Model(); stable.byFormula || network.KeepsItsDraws() || network.BacksOffForEver() {
		return lengths{}
	}

	last := lengthsOf(stable.Summary)
	slotWork := stable.work / (float64(last.replications) * (last.warmup + last.slots))
	affordable := p.allowed(confirmingWork) / (plan.Replications * slotWork)
	next := lengths{warmup: last.warmup, replications: plan.Replications}
	if delay := stable.meanDelay(); stable.settled && warmupDelays*delay > next.warmup {
		next.warmup = min(warmupDelays*delay, last.warmup+last.slots)
	}
	_, miss := missOfDefault(stable.Summary)
	if p.Objective.Metric.WithoutClass() == measure.MeanAge {
		miss = max(miss, stable.Summary.Metrics[p.Objective.Metric].RelativeHalfWidth()/usualPrecision)
	}
	needed := safetyFactor * miss * miss * last.slots * float64(last.replications) / plan.Replications
	needed = max(needed, leastWork/(plan.Replications*slotWork))
	next.slots = max(last.slots, min(needed, affordable-next.warmup))
	// A figure that would be rougher than wideDoubt is worth more of the user's time.
	forWideDoubt := needed * (usualPrecision / wideDoubt) * (usualPrecision / wideDoubt)
	next.slots = max(next.slots, min(forWideDoubt, runGrowth*affordable-next.warmup))
	if stable.settled && last.warmup+last.slots > runGrowth*affordable {
		next.replications = searchReplications // Even the shortest run that settles is dear.
	}
	next.warmup = float64(plan.RoundUpFinely(next.warmup))
	next.slots = float64(plan.RoundUpFinely(next.slots))
	return next.within(p.mostSlots())
}

// missOfDefault returns the metrics of the whole network that a run left wider than a default run would. It also
// returns the widest of their relative half-widths, as a multiple of usualPrecision.
func missOfDefault(run finding.Summary) ([]measure.Metric, float64) {
	run.Metrics = run.Metrics.OfClass("")
	missed, widest := plan.Goal{}.Misses(run)
	return missed, widest / usualPrecision
}

// withinLifetime reports whether a candidate collapses so soon that a run of the default length would see it.
// It then returns lengths that are short enough that few replications do.
func withinLifetime(stable *candidate) (brief lengths, isNeeded bool) {
	const (
		beyondAnyRun             = 1e10 // slots
		warmupDelays, runDelays  = 100, 200
		fewestSlots, enoughSlots = 4000, 1e6
		lifetimeShare            = 1.0 / 200
	)
	lifetime, delay := stable.stability.Lifetime, stable.meanDelay()
	if lifetime == nil || !(lifetime.Mean < beyondAnyRun && delay > 0) {
		return lengths{}, false
	}
	return lengths{
		warmup:       max(fewestSlots/4, warmupDelays*delay),
		slots:        max(fewestSlots, runDelays*delay, min(enoughSlots, lifetimeShare*lifetime.Mean)),
		replications: plan.Replications,
	}, true
}
