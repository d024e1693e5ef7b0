package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// spreads gives each metric's variance under one estimator, as a share of its square, times the
// slots of all replications.
type spreads struct {
	of      map[measure.Metric]float64
	freedom float64 // of those estimates
}

// forecast is what a pilot that settled says of any run of its network.
type forecast struct {
	model   model.Model
	steady  fastsim.Tally // of the pilot's late part
	filling float64       // slots in which the backlog comes a factor of e nearer to its mean
	swing   float64       // the variance of the backlog
	lossy   bool          // it plainly loses too much to be safe

	warmup             int64   // the least
	shortest           float64 // the least slots of a controlled run; a plain one has twice as many
	fewestReplications int

	plain, controlled spreads                    // the second is empty if controls are of no use
	offsets           map[measure.Metric]float64 // with timers, the variance of a replication that no length lowers
	mayControl        bool                       // nothing known of the network rules them out
	fitted            bool                       // they were tried on a run long enough to fit
}

// design is one way to make a run.
type design struct {
	controlled    bool
	replications  int
	warmup, slots int64
	need
}

// need is how long a run must be, and for which metric.
type need struct {
	least  float64
	metric measure.Metric
}

const (
	// A network that is dear to fill may have as few replications as this, but only if more would
	// take over ampleWork, and over slightlyDearer times the least.
	fewestReplications = 4
	ampleWork          = 5e7
	slightlyDearer     = 1.25
	// unfilledErrors is the bias from starting empty that a plain mean is left with, in its standard errors.
	unfilledErrors = 0.1
	// mostInHand caps what is allowed for a pilot that saw little. A run that misses can be made again.
	mostInHand = 4
	// swingFreedom stands for that of the variance of the backlog, which every window of a pilot adds to.
	swingFreedom = 30
)

// slotWork returns the work of one measured slot.
func (f forecast) slotWork(controlled bool) float64 {
	work := measure.Work(f.model, f.steady) / float64(f.steady.Slots)
	if controlled {
		return work * measure.ControlCost(f.model)
	}
	return work
}

func (f forecast) work(d design) float64 {
	return float64(d.replications) * (float64(d.warmup)*f.slotWork(false) + float64(d.slots)*f.slotWork(d.controlled))
}

// best returns the design that meets the goal with the least work.
func (f forecast) best(config fastsim.Config, goal Goal) design {
	if f.model.HasTimers() && goal.FewerWillDo {
		return f.forTimers(config, goal)
	}
	cheaper := func(replications int) design {
		plain := f.design(config, goal, false, replications)
		if f.controlled.of == nil {
			return plain
		}
		controlled := f.design(config, goal, true, replications)
		// With the slots given, the choice is of width alone.
		if config.Slots > 0 || !goal.AnyEstimator || f.work(controlled) < f.work(plain) {
			return controlled
		}
		return plain
	}
	designs := []design{cheaper(max(2, cmp.Or(goal.Replications, Replications)))}
	least := f.work(designs[0])
	for fewer := Replications / 2; goal.FewerWillDo && fewer >= f.fewestReplications; fewer /= 2 {
		designs = append(designs, cheaper(fewer))
		least = min(least, f.work(designs[len(designs)-1]))
	}
	chosen := designs[max(0, slices.IndexFunc(designs, func(d design) bool { return f.work(d) <= max(ampleWork, slightlyDearer*least) }))]
	// Many replications know their own spread better, and so need less in hand. Without controls they are small to store.
	if goal.FewerWillDo && goal.Reach > 0 && config.Slots == 0 && (goal.AnyEstimator || !chosen.controlled) {
		if many := f.design(config, goal, false, infer.MostGroups); f.work(chosen) > max(ampleWork, f.work(many)) {
			return many
		}
	}
	return chosen
}

func (f forecast) design(config fastsim.Config, goal Goal, controlled bool, replications int) design {
	d := design{controlled: controlled, replications: replications, warmup: config.Warmup}
	spreads, shortest := f.plain, f.shortestPlain(replications)
	if controlled {
		spreads, shortest = f.controlled, f.shortestControlled(replications)
	}
	allowed := goal.allowedVariance(replications, spreads.freedom)
	for _, metric := range measure.Names[measure.Metric](measure.WithClasses(measure.Steady, f.model.Names()...)) {
		weight := goal.weight(metric)
		if slots := weight * spreads.of[metric] / max(allowed/2, allowed-weight*f.offsets[metric]); slots > d.least {
			d.need = need{slots, metric}
		}
	}
	// The error of a controlled throughput is a change of backlog over three quarters of the run, and so
	// falls as the slots and not as their root. Its true value is the load, so it is not worth a much longer run.
	if controlled && fit.KeepsAllPackets(f.model) {
		if slots := math.Sqrt(2*f.swing/goal.allowedVariance(replications, swingFreedom)) / f.model.Traffic.Load / 0.75; slots > d.least && slots < 2*max(d.least, shortest) {
			d.need = need{slots, measure.Throughput}
		}
	}
	d.slots = cmp.Or(config.Slots, RoundUpFinely(min(max(d.least, shortest), input.MaxSlots)))

	if !goal.KeepWarmup {
		d.warmup = f.warmup
		slots := float64(d.slots)
		bearable := unfilledErrors * math.Sqrt(f.plain.of[measure.MeanBacklog]/float64(replications)/slots)
		if longer := min(f.filling*math.Log(min(1, f.filling/slots)/bearable), float64(goal.Budget/2)); bearable > 0 && longer > float64(d.warmup) {
			d.warmup = RoundUpFinely(longer)
		}
	}
	return d
}

// weight returns how much a metric's variance counts. Unless a precision is asked for, losses are
// not waited for, and a class, which may be a small part of the traffic, only until classSlack times the default.
func (g Goal) weight(metric measure.Metric) float64 {
	const classSlack = 3
	switch class, own := metric.Split(); {
	case g.Precision > 0:
		return 1
	case own == measure.LossFraction:
		return 0
	case class != "":
		return 1.0 / (classSlack * classSlack)
	}
	return 1
}

// shortestPlain lets even the smallest class show whether it loses a notable share.
func (f forecast) shortestPlain(replications int) float64 {
	const fewestArrivals = 4000
	slots := max(fewestSlots(f.model), 2*f.shortest)
	if f.model.HasTimers() {
		slots = max(fewestSlots(f.model)*Replications/float64(max(Replications, replications)), 2*f.shortest)
	}
	for _, c := range f.model.Classes {
		if c.Traffic.Load > 0 {
			slots = max(slots, fewestArrivals/c.Traffic.Load/float64(replications))
		}
	}
	return slots
}

// shortestControlled gives each window twice the failed attempts that a fit needs.
func (f forecast) shortestControlled(replications int) float64 {
	failures := (f.steady.Attempts - float64(f.steady.Successes)) / float64(f.steady.Slots)
	return max(fewestSlots(f.model), f.shortest, 2*fit.FewestCollisions*float64(controlledWindows(f.model, replications))/failures)
}

// inHand returns the factor by which the variance that some replications report exceeds one
// measured with some degrees of freedom, in 1 run of 30.
func inHand(replications int, freedom float64) float64 {
	return distuv.F{D1: float64(min(replications, infer.MostGroups) - 1), D2: freedom}.Quantile(0.967)
}

// allowedVariance returns the relative variance of one replication that meets the goal, with that in hand.
func (g Goal) allowedVariance(replications int, freedom float64) float64 {
	t := infer.Estimate{StdErr: 1, Freedom: float64(replications - 1)}.HalfWidth(measure.Alpha)
	return g.precision() * g.precision() / (t * t) * float64(replications) / min(inHand(replications, freedom), mostInHand)
}

func (g Goal) precision() float64 { return cmp.Or(g.Precision, 0.01) }
