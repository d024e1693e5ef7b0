package plan

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/fit"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
)

// need is how long a run must be, and for which metric.
type need struct {
	slots  float64
	metric measure.Metric
}

// spreads gives each metric's variance, as a share of its square, times the slots
// of all replications.
type spreads map[measure.Metric]float64

func (p pilot) chooseLengths(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (_ fastsim.Config, warnings []finding.Warning, err error) {
	warmup, slots := p.config.Slots/4, p.config.Slots/4
	switch {
	case p.settled:
		warmup = p.warmup()
		// A run much shorter than its warm-up wastes it, and hides any drift.
		slots = max(roundUp(fewestSlots(p.model)), 2*warmup)
	case p.jammed:
		warmup, slots = p.config.Slots, p.config.Slots/2
	case p.summary.State() != finding.Growing:
		warnings = append(warnings, finding.Warning{Code: finding.PilotUnsettled, Asked: float64(goal.Budget)})
	}
	if !goal.KeepWarmup {
		config.Warmup = warmup
	} else if p.settled && config.Warmup < warmup/4 {
		warnings = append(warnings, finding.Warning{Code: finding.WarmupShort, Asked: float64(config.Warmup), Found: float64(warmup)})
	}
	if !p.settled {
		config.Slots = cmp.Or(config.Slots, min(slots, goal.room(config, "")))
		return config, warnings, nil
	}

	needed := goal.needs(p.plainSpreads(), 3)
	length := cmp.Or(config.Slots, max(slots, roundUp(min(needed.slots, input.MaxSlots))))
	if controlled, ok, err := p.planControlled(ctx, config, goal, needed, options); err != nil {
		return config, nil, err
	} else if ok {
		needed, length, config.Warmup = controlled.need, controlled.length, controlled.warmup
	}
	if room := goal.room(config, needed.metric); config.Slots == 0 {
		room = min(room, p.affordable(config, goal))
		if lacking := min(diagnose.ShortestJudged(p.model)-float64(config.Warmup), input.MaxSlots); lacking > float64(length) {
			length = RoundUpFinely(lacking)
		}
		if config.Slots = min(length, room); needed.slots > float64(room) {
			warnings = append(warnings, finding.Warning{Code: finding.PrecisionTooDear, Metrics: []measure.Metric{needed.metric}, Asked: goal.precision(), Found: needed.slots})
		}
	}
	return config, warnings, nil
}

// affordable returns the most slots that a run whose user asked for nothing may measure.
func (p pilot) affordable(config fastsim.Config, goal Goal) int64 {
	if !goal.byDefault {
		return input.MaxSlots
	}
	slots := defaultWork/Replications/p.eventsPerSlot() - float64(config.Warmup)
	return RoundUpFinely(min(input.MaxSlots, max(slots, float64(config.Warmup), diagnose.ShortestJudged(p.model))))
}

func (g Goal) precision() float64 { return cmp.Or(g.Precision, 0.01) }

func (g Goal) replications() float64 {
	return float64(max(2, cmp.Or(g.Replications, Replications)))
}

// room returns the most slots that may be measured for the sake of a metric. Losses
// can be so rare that no run would pin them down, so they never get past the budget.
func (g Goal) room(config fastsim.Config, metric measure.Metric) int64 {
	if metric != measure.LossFraction && metric != "" && g.Reach > g.Budget {
		return g.Reach - config.Warmup
	}
	return max(g.Budget-config.Warmup, g.Budget/4)
}

// allowedVariance returns the relative variance of one replication that meets the
// goal with a factor in hand.
func (g Goal) allowedVariance(inHand float64) float64 {
	t := infer.Estimate{StdErr: 1, Freedom: g.replications() - 1}.HalfWidth(measure.Alpha)
	return g.precision() * g.precision() / (t * t) * g.replications() / inHand
}

func (g Goal) needs(of spreads, inHand float64) (most need) {
	for _, metric := range measure.Names[measure.Metric](measure.Steady) {
		if slots := of[metric] / g.allowedVariance(inHand); slots > most.slots && (metric != measure.LossFraction || g.Precision > 0) {
			most = need{slots, metric}
		}
	}
	return most
}

// plainSpreads scales the spread of the pilot's batch means.
func (p pilot) plainSpreads() spreads {
	of, batches := spreads{}, p.batches()
	for _, d := range p.steadyMetrics() {
		e := d.Pool(batches, p.model)
		of[d.Metric] = e.StdErr * e.StdErr / (e.Mean * e.Mean) * float64(measure.Total(batches).Slots)
	}
	return of
}

// controlledSpreads fits a sample's windows from a given one on. It returns nil if it
// cannot, and otherwise the number of independent batches too.
func (p pilot) controlledSpreads(s sample, from int) (_ spreads, batches float64) {
	f, whyNot := fit.Regress(s.config, s.counts, from, true)
	if whyNot != "" {
		return nil, 0
	}
	window := float64(s.config.Slots) / float64(s.config.Windows)
	// Residuals are related for as long as the network takes to forget its state.
	batch := max(1, int(min(math.Ceil(4*p.filling/window), float64(s.config.Windows-from)/4)))
	of := p.plainSpreads()
	for metric, variance := range f.Variances(batch) {
		if of[metric] > 0 {
			of[metric] = variance * window
		}
	}
	if fit.KeepsAllPackets(p.model) {
		delete(of, measure.Throughput) // see balanceNeeds
	}
	return of, float64(len(s.counts) * (s.config.Windows - from) / batch)
}

// inHandFor returns the factor by which the variance that a run reports exceeds one
// measured on some batches, in 1 run of 30. Batches are not normal, so they count half.
func (g Goal) inHandFor(batches float64) float64 {
	return distuv.F{D1: min(g.replications(), infer.MostGroups) - 1, D2: batches / 2}.Quantile(0.967)
}

// balanceNeeds is for the throughput of a controlled run, whose error is a change of backlog, and
// so falls as the slots and not as their root.
func (p pilot) balanceNeeds(goal Goal, inHand float64) need {
	if !fit.KeepsAllPackets(p.model) {
		return need{}
	}
	var backlogs []float64
	for _, c := range p.counts {
		for _, window := range c.Windows[pilotWindows/2:] {
			backlogs = append(backlogs, float64(window.Backlog))
		}
	}
	return need{math.Sqrt(2*stat.Variance(backlogs, nil)/goal.allowedVariance(inHand)) / p.config.Load, measure.Throughput}
}

// controlledPlan holds the lengths of a run with controlled estimates.
type controlledPlan struct {
	need
	warmup, length int64
}

// secondPilotShare is the most of its run's work that a second pilot takes.
const secondPilotShare = 1.0 / 25

// planControlled returns false if the run should be planned as a plain one. While the
// run needed is far longer than what its spread was measured on, it measures again.
func (p pilot) planControlled(ctx context.Context, config fastsim.Config, goal Goal, plain need, options fastsim.Options) (plan controlledPlan, ok bool, err error) {
	if !config.Observe.Controls || !fit.HasControls(p.fine.counts) || p.summary.State() != finding.Stationary || fit.TooHeavy(p.summary.Metrics) || goal.replications() < diagnose.FewReplications {
		return plan, false, nil
	}
	total, windows := measure.Total(p.batches()), controlledWindows(p.model)
	shortest := max(fewestSlots(p.model), float64(p.warmup()), 2*fit.FewestCollisions*float64(windows)*float64(total.Slots)/(total.Attempts-float64(total.Successes)))

	of, batches := p.controlledSpreads(p.fine, p.fine.config.Windows*3/8)
	second := p.fine.config
	second.Warmup, second.Slots, second.Windows = p.warmup(), second.Slots/2, 16*windows
	options.Replications, options.First = pilotReplications, pilotFirst+pilotReplications
	for config.Slots == 0 {
		if plan.need = plain; of != nil {
			plan.need = goal.needs(of, goal.inHandFor(batches))
		}
		affordable := secondPilotShare * min(plan.slots, float64(p.affordable(config, goal)), float64(goal.room(config, plan.metric))) * goal.replications() / pilotReplications
		if affordable < max(8*shortest, 2*float64(second.Warmup+second.Slots)) {
			break
		}
		second.Slots = int64(min(affordable, 64*max(shortest, float64(second.Slots))))
		counts, err := fastsim.Run(ctx, second, options)
		if err != nil {
			return plan, false, err
		}
		of, batches = p.controlledSpreads(sample{second, counts}, 0)
		if of == nil {
			break
		}
	}
	// A backlog that never varies, as in a jam of full buffers, leaves nothing to control.
	if !(of[measure.MeanBacklog] > 0) || config.Slots == 0 && shortest > max(plain.slots, fewestSlots(p.model), 2*float64(p.warmup())) {
		return plan, false, nil
	}
	if balance := p.balanceNeeds(goal, 3); balance.slots > plan.slots {
		plan.need = balance
	}
	plan.length = cmp.Or(config.Slots, RoundUpFinely(min(max(plan.slots, shortest), input.MaxSlots)))

	// The narrower the interval, the less of the start may be left in it.
	if plan.warmup = config.Warmup; !goal.KeepWarmup {
		relativeError := math.Sqrt(of[measure.MeanBacklog] / goal.replications() / float64(plan.length))
		left := min(1, p.filling/float64(plan.length)) / (fit.MostUnfilledErrors / 4.0 * relativeError)
		if slots := min(p.filling*math.Log(left), float64(goal.Budget/2)); slots > float64(plan.warmup) {
			plan.warmup = RoundUpFinely(slots)
		}
	}
	return plan, true, nil
}

// roundUp returns the next of 1, 2, 3, 5, 7, 10, 20, …. So coarse a grid keeps
// the last digits of a processor's arithmetic out of the lengths.
func roundUp(slots float64) int64 {
	for scale := int64(1); ; scale *= 10 {
		for _, digit := range []int64{1, 2, 3, 5, 7} {
			if float64(digit*scale) >= math.Floor(slots) {
				return digit * scale
			}
		}
	}
}

// RoundUpFinely keeps two digits, for lengths that should have little to spare.
func RoundUpFinely(slots float64) int64 {
	scale := int64(1)
	for slots > 100*float64(scale) {
		scale *= 10
	}
	return int64(math.Ceil(slots/float64(scale))) * scale
}
