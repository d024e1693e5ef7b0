package plan

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A network that is dear to fill may have as few as fewestReplications. It keeps more if those
	// take at most ampleWork, or at most slightlyDearer times the cheapest design.
	fewestReplications = 4
	slightlyDearer     = 1.25
	// manyControlled is the most replications that are planned with control variates. The jackknife
	// fits again for each replication, so more would cost what they save.
	manyControlled = 2 * Replications
	// bearableBias is the bias from starting empty that a plain mean is left with, in its standard errors.
	bearableBias = 0.1
	// backlogFreedom stands for the degrees of freedom of the backlog's variance, which every window
	// of a pilot adds to.
	backlogFreedom = 30
	// balancedShare is the share of a run over which a controlled throughput measures the backlog's growth.
	balancedShare = 0.75
	// fewestClassArrivals let even the smallest class show whether it loses a notable share of its packets.
	fewestClassArrivals = 4000
)

// design is one way to make a run.
type design struct {
	controlled    bool
	replications  int
	warmup, slots int64
	headStart     model.HeadStart
	need          need // what the precision calls for, before any rounding or limit
}

// simulatedWarmup returns the slots that are simulated for the warm-up, in the network and in its miniatures.
func (d design) simulatedWarmup() int64 { return d.headStart.SimulatedSlots(d.warmup) }

// need is how many slots each replication must have, and for the sake of which metric.
type need struct {
	slots  float64
	metric measure.Metric
}

// bestDesign returns the design that meets the goal with the least work, or with little more.
func (p planner) bestDesign(f forecast) design {
	if f.network.KeepsItsDraws() && p.goal.ReplicationsMayChange {
		return p.designForTimers(f)
	}
	chosen := p.chooseReplications(f)

	// Many replications know their own variance better, and so need a smaller safety factor. That
	// pays in a long run to a precision. Without control variates their counts are small to hold.
	isOpenEnded := p.goal.ReplicationsMayChange && p.goal.Reach > 0 && p.config.Slots == 0
	if isOpenEnded && chosen.controlled {
		many := p.controlledDesign(f, manyControlled)
		if f.work(chosen) > slightlyDearer*f.work(many) {
			chosen = many
		}
	}
	mayBePlain := p.goal.AnyEstimator || !chosen.controlled
	if isOpenEnded && mayBePlain {
		many := p.plainDesign(f, infer.MostGroups)
		if f.work(chosen) > max(ampleWork, f.work(many)) {
			return many
		}
	}
	return chosen
}

// chooseReplications returns the design with the most replications, up to the usual number, that is
// not much dearer than it need be. Fewer replications pay for fewer warm-ups.
func (p planner) chooseReplications(f forecast) design {
	candidates := []design{p.chooseEstimator(f, max(2, cmp.Or(p.goal.Replications, Replications)))}
	if p.goal.ReplicationsMayChange {
		for fewer := Replications / 2; fewer >= f.fewestReplications; fewer /= 2 {
			candidates = append(candidates, p.chooseEstimator(f, fewer))
		}
	}
	// Where the work is capped, the slots that a design needs may be far more than it will get.
	workOf := func(d design) float64 {
		if p.goal.capsWork && p.config.Slots == 0 {
			d.slots = min(d.slots, p.slotsAllowed(f, d))
		}
		return f.work(d)
	}
	leastWork := math.Inf(1)
	for _, candidate := range candidates {
		leastWork = min(leastWork, workOf(candidate))
	}
	ample := f.ampleWork()
	if f.halvings > 0 {
		ample = ampleWorkAhead
	}
	for _, candidate := range candidates {
		if workOf(candidate) <= max(ample, slightlyDearer*leastWork) {
			return candidate
		}
	}
	return candidates[0] // The work is NaN.
}

// chooseEstimator returns the better of the plain and the controlled design with some replications.
func (p planner) chooseEstimator(f forecast, replications int) design {
	plain := p.plainDesign(f, replications)
	if !f.canControl() {
		return plain
	}
	controlled := p.controlledDesign(f, replications)
	// With the slots given, only the width of the intervals is at stake.
	if p.config.Slots > 0 || !p.goal.AnyEstimator || f.work(controlled) < f.work(plain) {
		return controlled
	}
	return plain
}

func (p planner) plainDesign(f forecast, replications int) design {
	d := design{replications: replications, need: p.neediestMetric(f, f.plain, replications)}
	return p.withLengths(f, d, f.shortestPlain(replications))
}

func (p planner) controlledDesign(f forecast, replications int) design {
	d := design{controlled: true, replications: replications, need: p.neediestMetric(f, f.controlled, replications)}
	d.need.slots *= f.costOfFitting(replications)
	shortest := f.shortestControlled(replications)
	if fit.KeepsAllPackets(f.network) {
		// The error of a controlled throughput is a change of the backlog divided by the slots, and so
		// falls as the slots and not as their root. The true value is the load, so its interval is
		// not worth a run of twice the length.
		allowed := p.goal.allowedVariance(replications, backlogFreedom)
		slots := math.Sqrt(2*f.backlogVariance/allowed) / f.network.Traffic.Load / balancedShare
		if slots > d.need.slots && slots < 2*max(d.need.slots, shortest) {
			d.need = need{slots: slots, metric: measure.Throughput}
		}
	}
	d = p.withLengths(f, d, shortest)
	d.headStart = f.headStartFor(d)
	return d
}

// neediestMetric returns the metric that needs the most slots to meet the goal.
func (p planner) neediestMetric(f forecast, measured variances, replications int) need {
	allowed := p.goal.allowedVariance(replications, measured.freedom)
	var most need
	for _, d := range measure.WithClasses(measure.Steady, f.network.ClassNames()...) {
		weight := p.goal.weight(d.Metric)
		// Timers' offsets use up a part of the allowance. Past half, only more replications would help.
		allowedForSlots := max(allowed/2, allowed-weight*f.ofOffsets[d.Metric])
		slots := weight * measured.ofMetric[d.Metric] / allowedForSlots
		if slots > most.slots {
			most = need{slots: slots, metric: d.Metric}
		}
	}
	return most
}

// withLengths fills in a design's slots and warm-up, where the request left them open.
func (p planner) withLengths(f forecast, d design, shortestSlots float64) design {
	d.slots = cmp.Or(p.config.Slots, RoundUpFinely(min(max(d.need.slots, shortestSlots), input.MaxSlots)))
	d.warmup = p.config.Warmup
	if !p.goal.KeepWarmup {
		d.warmup = p.warmupFor(f, d.replications, float64(d.slots))
		d.warmup = f.warmupToSink(d, p.longestWarmup(f))
	}
	return d
}

// warmupFor returns a warm-up after which the bias of starting empty is small beside the run's
// standard error. That bias falls by a factor of e in each filling time, and is spread over the run.
func (p planner) warmupFor(f forecast, replications int, slots float64) int64 {
	relativeError := math.Sqrt(f.plain.ofMetric[measure.MeanBacklog] / float64(replications) / slots)
	bearable := bearableBias * relativeError
	biasWithoutWarmup := min(1, f.fillingSlots/slots)
	needed := min(f.fillingSlots*math.Log(biasWithoutWarmup/bearable), float64(p.goal.Budget/2))
	if bearable > 0 && needed > float64(f.warmup) {
		return RoundUpFinely(needed)
	}
	return f.warmup
}

// shortestPlain returns the fewest slots of each of some replications without control variates.
func (f *forecast) shortestPlain(replications int) float64 {
	slots := fewestSlots(f.network)
	if f.network.KeepsItsDraws() {
		// Replications that are added for their offsets share the usual slots among them.
		slots = slots * Replications / float64(max(Replications, replications))
	}
	slots = max(slots, 2*f.shortestRun)
	for _, class := range f.network.Classes {
		if class.Traffic.Load > 0 {
			slots = max(slots, fewestClassArrivals/class.Traffic.Load/float64(replications))
		}
	}
	return slots
}

// costOfFitting returns how many times the variance of its residuals a controlled run will report. The
// coefficients use up a share of the windows. That widens the error once, and its jackknife estimate once more.
func (f *forecast) costOfFitting(replications int) float64 {
	const largestShare = 0.25 // A regression leaves out control variates so as to keep within this.
	windows := replications * controlledWindows(f.network, replications)
	shareLeft := 1 - min(largestShare, float64(f.controlled.coefficients)/float64(windows))
	return 1 / (shareLeft * shareLeft)
}

// shortestControlled returns the fewest slots of each of some replications with control variates.
// They give each window twice the failed attempts that a regression needs.
func (f *forecast) shortestControlled(replications int) float64 {
	failuresPerSlot := (f.steady.Attempts - float64(f.steady.Successes)) / float64(f.steady.Slots)
	failures := 2 * fit.FewestCollisions * float64(controlledWindows(f.network, replications))
	shortestRun := f.shortestRun
	if f.halvings > 0 {
		shortestRun = measuredLags * f.lagSlots
	}
	slots := max(fewestSlots(f.network), shortestRun, failures/failuresPerSlot)
	if replications > Replications {
		// Windows that are shorter than the pilot's could be too sparse for some of its control variates.
		slots = max(slots, f.controlled.windowSlots*float64(controlledWindows(f.network, replications)))
	}
	return slots
}
