package plan

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/search"
)

// The first pilot knows its variances only roughly, so a plan made from it has a large safety
// factor. When the planned run is far longer than the pilot, a further pilot saves more than it costs.

const (
	// refiningShare is the most of the planned run's work that one further pilot takes.
	refiningShare = 1.0 / 20
	// A further pilot is made only if it can be leastRefinement times as long as the last, with its
	// warm-up. It is at most mostRefinement times as long, since the plan may then call for less.
	leastRefinement = 2
	mostRefinement  = 32
	// Control variates gain more in longer windows, so a short pilot can overrate a controlled run many
	// times over. Pilots with them therefore grow by leastRefinement only, and may take a larger share.
	controlledRefiningShare = 1.0 / 8
	// Each of its replications is cut into from fewestBatches to mostBatches. They should last
	// batchFillings filling times, and be at least 1/batchesPerFirstPilot of the first pilot's steady slots.
	fewestBatches        = 4
	mostBatches          = 64
	batchFillings        = 30
	batchesPerFirstPilot = 32
	// Control variates are tried again unless they look plainlyDearer times as dear as plain means,
	// since the last pilot may have been mistaken.
	plainlyDearer = 1.5
)

// refine measures the variances again, for as long as the run that they call for is far longer
// than the pilot that they were measured on.
func (p planner) refine(ctx context.Context, f forecast) (forecast, error) {
	if p.config.Slots > 0 || f.network.KeepsItsDraws() {
		return f, nil
	}
	config := p.config
	config.Warmup = f.warmup
	// The pilot has as many windows in all as the planned run, which makes them as long as they can be.
	config.Windows = mostBatches * int(math.Ceil(float64(controlledWindows(f.network, pilotReplications))/mostBatches))

	firstSlots, controlled := p.nextRefinement(f, f.steady.Slots/pilotReplications)
	if firstSlots == 0 {
		return f, nil
	}
	_, err := search.Lengthening{First: float64(firstSlots)}.Run(ctx, func(slots float64) (search.Look, error) {
		config.Slots = int64(slots)
		config.Observe = fastsim.Observe{Controls: controlled}
		run, err := p.simulate(ctx, config, firstPilotStream+pilotReplications, pilotReplications)
		if err != nil {
			return search.Look{}, err
		}
		f.remeasure(run)

		var nextSlots int64
		nextSlots, controlled = p.nextRefinement(f, config.Slots)
		return search.Look{Decided: nextSlots == 0, Next: float64(nextSlots)}, nil
	})
	return f, err
}

// nextRefinement returns the slots of the pilot that should follow one of lastSlots, and whether
// it should collect control variates. The slots are 0 if no further pilot is worth its work.
func (p planner) nextRefinement(f forecast, lastSlots int64) (slots int64, controlled bool) {
	planned := p.bestDesign(f)
	planned.slots = min(planned.slots, p.slotsAllowed(f, planned))
	controlled = f.mayControl && (!p.goal.AnyEstimator || p.controlsMayPay(f, planned.replications))

	shortest := max(float64(lastSlots), f.lagSlots) // The last pilot may have been of a miniature.
	share, growth := refiningShare, float64(mostRefinement)
	if controlled {
		share, growth = controlledRefiningShare, leastRefinement
		// The pilot's few replications must hold the collisions that those of a whole run would.
		shortest = max(shortest, Replications/pilotReplications*f.shortestControlled(Replications))
	}
	affordable := share * f.work(planned) / pilotReplications / f.cost.Slot(controlled)
	if affordable >= leastRefinement*(float64(f.warmup)+shortest) {
		return int64(min(affordable, growth*shortest)), controlled
	}
	return 0, false
}

// controlsMayPay reports whether control variates could yet turn out to be the quicker way.
func (p planner) controlsMayPay(f forecast, replications int) bool {
	if !f.canControl() {
		// A pilot with too few events for a regression says nothing of a longer one.
		return !f.triedControls
	}
	return f.work(p.controlledDesign(f, replications)) < plainlyDearer*f.work(p.plainDesign(f, replications))
}

// remeasure replaces the forecast's variances with those of a further pilot.
func (f *forecast) remeasure(run sample) {
	shortestBatch := max(batchFillings*f.fillingSlots, float64(f.steady.Slots)/batchesPerFirstPilot)
	batches := mostBatches
	for batches > fewestBatches && float64(run.config.Slots)/float64(batches) < shortestBatch {
		batches /= 2
	}
	f.measurePlain(run.batches(0, batches))
	if run.config.Observe.Controls {
		f.measureControlled(run, 0, f.residualBatch(run, 0))
		f.triedControls = true
	}
}
