package plan

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// secondPilotShare is the most of its run's work that a further pilot takes.
	secondPilotShare = 1.0 / 20
	// Each of its replications is cut into up to mostBatches, of at least batchFillings.
	mostBatches, batchFillings = 64, 30
	// A pilot that may yet be mistaken goes on collecting controls unless they look this many times dearer.
	plainlyDearer = 1.5
	// lossyShare of the default work is enough for a network that plainly loses too much.
	lossyShare = 1.0 / 3
)

// unsettled plans a run for which no length gives a steady state.
func (p pilot) unsettled(config fastsim.Config, goal Goal) (run Run) {
	warmup, slots := p.config.Slots/4, p.config.Slots/4
	switch {
	case p.jammed:
		warmup, slots = p.config.Slots, p.config.Slots/2
	case p.summary.State() != finding.Growing:
		run.Warnings = []finding.Warning{{Code: finding.PilotUnsettled, Asked: float64(min(goal.Budget, p.config.Slots))}}
	}
	if !goal.KeepWarmup {
		config.Warmup = warmup
	}
	// Only a run that turns out steady after all could use them.
	config.Observe.Controls = config.Observe.Controls && (!goal.AnyEstimator || config.Slots > 0)
	config.Slots = cmp.Or(config.Slots, min(slots, goal.room(config, "")))
	run.Config = config
	return run
}

// plan chooses a design, and keeps it within the budget.
func (f forecast) plan(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (run Run, err error) {
	if f, err = f.refine(ctx, config, goal, options); err != nil {
		return run, err
	}
	d := f.best(config, goal)
	if goal.KeepWarmup && config.Warmup < f.warmup/4 {
		run.Warnings = append(run.Warnings, finding.Warning{Code: finding.WarmupShort, Asked: float64(config.Warmup), Found: float64(f.warmup)})
	}
	// Controls that were asked for are collected even if the pilot could not fit them.
	config.Warmup, config.Observe.Controls = d.warmup, d.controlled || config.Observe.Controls && (config.Slots > 0 || !goal.AnyEstimator)
	if config.Slots == 0 {
		room := f.room(config, goal, d)
		if lacking := min(diagnose.ShortestJudged(f.model)-float64(d.warmup), input.MaxSlots); lacking > float64(d.slots) {
			d.slots = RoundUpFinely(lacking)
		}
		if config.Slots = min(d.slots, room); d.least > float64(room) {
			run.Warnings = append(run.Warnings, finding.Warning{Code: finding.PrecisionTooDear, Metrics: []measure.Metric{d.metric}, Asked: goal.precision(), Found: d.least})
		}
	}
	if run.Config = config; goal.FewerWillDo {
		run.Replications = d.replications
	}
	return run, nil
}

// refine measures the spreads again, for as long as the run that they call for is far longer
// than what they were measured on.
func (f forecast) refine(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (forecast, error) {
	second := config
	second.Warmup, second.Slots, second.Windows = f.warmup, f.steady.Slots/pilotReplications, 16*controlledWindows(f.model, Replications)
	options.Replications, options.First = pilotReplications, pilotFirst+pilotReplications
	for config.Slots == 0 && !f.model.HasTimers() {
		d := f.best(config, goal)
		d.slots = min(d.slots, f.room(config, goal, d))
		// A pilot with too few events to fit says nothing of a longer one.
		contends := f.controlled.of == nil && !f.fitted || f.controlled.of != nil && f.work(f.design(config, goal, true, d.replications)) < plainlyDearer*f.work(f.design(config, goal, false, d.replications))
		second.Observe = fastsim.Observe{Controls: f.mayControl && (contends || !goal.AnyEstimator)}
		affordable, shortest := secondPilotShare*f.work(d)/pilotReplications/f.slotWork(second.Observe.Controls), float64(second.Slots)
		if second.Observe.Controls {
			shortest = max(shortest, 4*f.shortestControlled(Replications))
		}
		if !(affordable >= 2*(float64(second.Warmup)+shortest)) {
			break
		}
		second.Slots = int64(min(affordable, 32*shortest))
		counts, err := fastsim.Run(ctx, second, options)
		if err != nil {
			return f, err
		}
		s, each := sample{second, counts}, mostBatches
		for each > 4 && float64(second.Slots)/float64(each) < max(batchFillings*f.filling, float64(f.steady.Slots)/32) {
			each /= 2
		}
		if f.measurePlain(s.batches(0, each)); second.Observe.Controls {
			f.measureControlled(s, 0, f.residualBatch(s, 0))
			f.fitted = true
		}
	}
	return f, nil
}

// room returns the most slots that a design may measure. If its user asked for nothing, that is
// what the default work buys, unless it could then show no steady state.
func (f forecast) room(config fastsim.Config, goal Goal, d design) int64 {
	config.Warmup = d.warmup
	room, work := goal.room(config, d.metric), float64(defaultWork)
	if !goal.byDefault {
		return room
	} else if f.lossy {
		work *= lossyShare
	}
	slots := (work/float64(d.replications) - float64(d.warmup)*f.slotWork(false)) / f.slotWork(d.controlled)
	return min(room, RoundUpFinely(min(input.MaxSlots, max(f.shortest, diagnose.ShortestJudged(f.model), slots))))
}

// room returns the most slots that may be measured for the sake of a metric. Losses
// can be so rare that no run would pin them down, so they never get past the budget.
func (g Goal) room(config fastsim.Config, metric measure.Metric) int64 {
	if metric.Own() != measure.LossFraction && metric != "" && g.Reach > g.Budget {
		return g.Reach - config.Warmup
	}
	return max(g.Budget-config.Warmup, g.Budget/4)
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
