package outage

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// With no budget in slots, the wait for recovery may take leastWaitWork events, or waitPerOutageWork times
	// the events of the outage if that is more.
	leastWaitWork     = 5e7
	waitPerOutageWork = 30

	// A window is a stretch of slots at whose end the network is examined for a collapse. The last window of the
	// warm-up is one part in warmupsPerWindow of it. The first after the outage is one part in outagesPerWindow
	// of that, and each further one is twice as long.
	shortestWindow   = 64
	warmupsPerWindow = 32
	outagesPerWindow = 8
	windowGrowth     = 2

	// A replication that collapses before the outage starts again, on a stream that is restartOffset further on.
	// The last of mostStarts is taken as it is.
	restartOffset = 1 << 32
	mostStarts    = 16
)

// replication is one run of an experiment.
type replication struct {
	Experiment
	walker
	network model.Model
	work    *search.Budget // counts all the events, and has no limit
}

func newReplication(experiment Experiment, network model.Model, engine engine, progress func(int64)) *replication {
	return &replication{
		Experiment: experiment,
		walker:     walker{engine: engine, prices: cost.OfOutage(network), progress: progress},
		network:    network,
		work:       search.NewBudget(math.Inf(1)),
	}
}

// run simulates the warm-up, the outage and the way back, on a random stream.
func (r *replication) run(ctx context.Context, stream int) (fate, error) {
	if _, err := r.warmUp(ctx, stream); err != nil {
		return fate{}, err
	}
	warmupWork := r.work.Spent()

	r.engine.SetDown(true)
	during, err := r.walkFor(ctx, r.OutageSlots)
	if err != nil {
		return fate{}, err
	}
	r.engine.SetDown(false)

	outcome, err := r.newWayBack(during, r.work.Spent()-warmupWork).follow(ctx)
	outcome.work = r.work.Spent() + r.prices.Start()
	outcome.walked = r.walked
	return outcome, err
}

// walkFor simulates exactly a number of slots.
func (r *replication) walkFor(ctx context.Context, slots int64) (fastsim.Counts, error) {
	counts, _, err := r.walk(ctx, noLevel, slots, r.work)
	return counts, err
}

// warmUp brings the network to its working state, and returns the random stream that it ended up on.
// A network that looks collapsed at the end is started again, so that the outage is not blamed for that.
func (r *replication) warmUp(ctx context.Context, stream int) (int, error) {
	windowSlots := min(r.Warmup, max(shortestWindow, r.Warmup/warmupsPerWindow))
	for starts := 1; ; starts++ {
		r.engine.Begin(stream)
		if _, err := r.walkFor(ctx, r.Warmup-windowSlots); err != nil {
			return stream, err
		}
		lastWindow, err := r.walkFor(ctx, windowSlots)
		if err != nil {
			return stream, err
		}
		collapsedEarly := r.MayCollapse && regime.LooksCollapsed(r.network, lastWindow)
		if !collapsedEarly || starts == mostStarts {
			return stream, nil
		}
		stream += restartOffset
	}
}

// wayBack is the part of a replication that comes after its outage.
type wayBack struct {
	*replication
	watch     *regime.Watch
	counted   fastsim.Counts // since the start of the outage
	slotsLeft int64
	workLeft  *search.Budget
	wavered   bool // a jam has lasted, but may yet end by chance
}

// newWayBack starts the way back, given the counts and the work of the outage.
func (r *replication) newWayBack(during fastsim.Counts, outageWork float64) *wayBack {
	workLeft := r.work
	if r.Budget == 0 {
		workLeft = r.work.Part(max(leastWaitWork, waitPerOutageWork*outageWork))
	}
	return &wayBack{
		replication: r,
		watch:       regime.NewWatch(r.network, during),
		counted:     during,
		slotsLeft:   cmp.Or(r.Budget, input.MaxSlots),
		workLeft:    workLeft,
	}
}

// follow waits for the network to recover. The time and the losses are those until the experiment's level.
// A network that may collapse has recovered only if it then goes on down to its usual backlog.
func (w *wayBack) follow(ctx context.Context) (fate, error) {
	end, err := w.waitFor(ctx, w.Level)
	if err != nil {
		return fate{}, err
	}
	outcome := fate{
		ending: end,
		slots:  float64(w.counted.Slots-w.OutageSlots) - w.counted.Unused,
		lost:   []int64{w.counted.Losses},
	}
	for _, class := range w.counted.Classes {
		outcome.lost = append(outcome.lost, class.Losses)
	}
	if end == recovered && w.MayCollapse && w.UsualBacklog < w.Level {
		outcome.ending, err = w.waitFor(ctx, w.UsualBacklog)
	}
	outcome.wavered = w.wavered
	return outcome, err
}

// waitFor simulates ever longer windows, until the backlog is at most a level, or a window shows a collapse, or
// the slots or the work run out. Each window goes on from the last, so even a short remainder of the budget is
// worth simulating. That is why the walk keeps to the budget, and the lengthening is given none.
func (w *wayBack) waitFor(ctx context.Context, level int64) (ending, error) {
	end := undecided
	windows := search.Lengthening{
		First:  float64(max(shortestWindow, w.OutageSlots/outagesPerWindow)),
		Growth: windowGrowth,
	}
	_, err := windows.Run(ctx, func(slots float64) (search.Look, error) {
		if w.isOutOfBudget() {
			return search.Look{Decided: true}, nil
		}
		window, reached, err := w.walkOn(ctx, level, int64(slots))
		switch {
		case err != nil:
			return search.Look{}, err
		case reached:
			end = recovered
			return search.Look{Decided: true}, nil
		case !w.MayCollapse || !w.watch.HasCollapsed(window):
			return search.Look{}, nil
		}
		if w.isPatient && !w.wavered {
			w.wavered, err = w.wavers(ctx, window, level)
		}
		end = collapsed // A jam that wavers stays a collapse, unless it ends within the budget.
		return search.Look{Decided: !w.wavered}, err
	})
	return end, err
}

func (w *wayBack) isOutOfBudget() bool { return w.slotsLeft <= 0 || w.workLeft.IsSpent() }

// walkOn simulates until the backlog is at most a level, or some slots have passed, or the budget ends.
func (w *wayBack) walkOn(ctx context.Context, level, slots int64) (window fastsim.Counts, reached bool, err error) {
	window, reached, err = w.walk(ctx, level, min(slots, w.slotsLeft), w.workLeft)
	w.counted = followedBy(w.counted, window)
	w.slotsLeft -= window.Slots
	return window, reached, err
}
