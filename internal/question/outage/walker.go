package outage

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// A walk is cut into strides of about strideWork events, so that a jam, in which a slot may cost thousands,
	// cannot overrun a budget by much. A stride has at least shortestStride slots.
	strideWork     = 2e6
	shortestStride = 1024
	// noLevel is a backlog that is never reached.
	noLevel = -1
)

// engine simulates a network whose receiver can go down. The real one is a *fastsim.Outage.
type engine interface {
	// Begin empties the network, brings its receiver up, and starts a random stream.
	Begin(stream int)
	// SetDown makes every attempt fail from the next slot on, or ends that.
	SetDown(down bool)
	// Walk simulates up to a number of slots, and ends early once the backlog is at most a level.
	Walk(ctx context.Context, level, slots int64) (counts fastsim.Counts, reached bool, err error)
}

// walker drives an engine in strides, between which it counts work and reports progress.
// The engine's draws do not depend on where the strides end.
type walker struct {
	engine   engine
	prices   cost.Model
	progress func(slots int64) // may be nil
	stride   int64             // in slots
	walked   int64             // the slots so far
}

// walk simulates until the backlog is at most a level, or a number of slots have passed, or the budget is spent.
func (w *walker) walk(
	ctx context.Context, level, slots int64, budget *search.Budget,
) (total fastsim.Counts, reached bool, err error) {
	for {
		w.stride = max(w.stride, shortestStride)
		counts, reached, err := w.engine.Walk(ctx, level, min(w.stride, slots-total.Slots))
		if err != nil {
			return total, false, err
		}
		total = followedBy(total, counts)
		w.walked += counts.Slots
		if w.progress != nil {
			w.progress(counts.Slots)
		}

		// Even a stride in which nothing happens costs something, so that every budget ends.
		work := w.prices.Events(counts.Tally) + 1
		budget.Spend(work)
		w.adjustStride(counts.Slots, work)
		if reached || total.Slots >= slots || budget.IsSpent() {
			return total, reached, nil
		}
	}
}

// adjustStride brings the next stride nearer to strideWork, given the slots and the work of the last.
func (w *walker) adjustStride(slots int64, work float64) {
	wasWhole := slots == w.stride
	switch {
	case work > 2*strideWork:
		w.stride /= 2
	case work < strideWork && wasWhole:
		w.stride = min(2*w.stride, input.MaxSlots)
	}
}

// followedBy returns the counts of two consecutive walks together. The first may be the zero Counts.
func followedBy(first, next fastsim.Counts) fastsim.Counts {
	both := fastsim.Counts{Tally: first.Then(next.Tally), Unused: next.Unused}
	for i, class := range next.Classes {
		if len(first.Classes) > 0 {
			class.Tally = first.Classes[i].Then(class.Tally)
		}
		both.Classes = append(both.Classes, class)
	}
	return both
}
