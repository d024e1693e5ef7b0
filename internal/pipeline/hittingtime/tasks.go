package hittingtime

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"runtime"
	"sync/atomic"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/pool"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// firstStream lies beyond the random streams of any other run with the same seed.
	firstStream = 1 << 40
	// slotsPerReport is the least slots between two reports of progress from a task.
	slotsPerReport = 1 << 20
	// longestLeg is the most slots that a walk takes before it accounts for them.
	longestLeg = 16 * slotsPerReport
	// legWork is what starting a leg of a walk costs, in events.
	legWork = 16

	// unlimited serves as a backlog, or a number of slots, that is never reached.
	unlimited = math.MaxInt64
	// noFloor serves as a backlog that a walk never falls to.
	noFloor = -1
)

// taskRunner shares tasks out among the workers, and keeps account of what they spend.
type taskRunner struct {
	network    fastsim.Network
	model      model.Model
	seed       uint64
	engines    []*fastsim.Walker // one for each worker, made when first needed
	nextStream int

	// The budget is counted in slots. If the request limits the work too, each event costs
	// eventPrice slots, and a walk is charged for its slots or its events, whichever comes to more.
	budget     *search.Budget
	eventPrice float64
	prices     cost.Model
	// jammedSlotPrice is what the events of one slot of a jam would take from the budget.
	jammedSlotPrice float64
	slots           int64 // simulated so far

	progress progress.Func
	report   func(slots int64)
}

func newTaskRunner(request Request) *taskRunner {
	request.Network = model.WithoutAge(request.Network)
	network := model.OfNetwork(request.Network)
	runner := &taskRunner{
		network:    request.Network,
		model:      network,
		seed:       request.Seed,
		engines:    make([]*fastsim.Walker, cmp.Or(request.Workers, runtime.GOMAXPROCS(0))),
		nextStream: firstStream,
		budget:     search.NewBudget(float64(request.Budget)),
		prices:     cost.Of(network),
		progress:   request.Progress,
		report:     request.Progress.Counter(0),
	}
	if request.Work > 0 {
		runner.eventPrice = float64(request.Budget) / request.Work
		runner.jammedSlotPrice = runner.eventPrice * runner.prices.FailingSlot()
	}
	return runner
}

// expectSlots starts the count of progress again, for work of a known size.
func (r *taskRunner) expectSlots(slots float64) { r.report = r.progress.Counter(int64(slots)) }

// runTasks runs some tasks, each with an empty network, a fresh random stream and an equal share
// of what is left of a budget. That budget is the runner's own, or a part of it.
func (r *taskRunner) runTasks(
	ctx context.Context, budget *search.Budget, tasks int, task func(index int, w *walker),
) error {
	allowance := int64(budget.Left()) / int64(tasks)
	var spent, walked atomic.Int64
	newEngine := func() (*fastsim.Walker, error) { return fastsim.NewWalker(r.network) }
	runTask := func(ctx context.Context, engine *fastsim.Walker, index int) error {
		w := r.newWalker(ctx, engine, r.nextStream+index, allowance)
		task(index, w)
		w.reportProgress()
		spent.Add(allowance - w.allowance)
		walked.Add(w.slots)
		return w.err
	}
	err := pool.Each(ctx, r.engines, newEngine, tasks, runTask)
	r.nextStream += tasks
	r.slots += walked.Load()
	budget.Spend(float64(spent.Load()))
	return err
}

// walker is a network in the hands of one task. After an error, or once it has spent its
// allowance, it no longer moves, so a task need check only at its end.
type walker struct {
	*fastsim.Walker
	ctx    context.Context //nolint:containedctx // A walker lives for one task.
	runner *taskRunner
	random *rand.Rand // for choices outside the network

	allowance       int64 // what is left of the task's share of the budget
	slots           int64 // simulated so far
	unreportedSlots int64
	err             error
}

func (r *taskRunner) newWalker(ctx context.Context, engine *fastsim.Walker, stream int, allowance int64) *walker {
	var key [32]byte
	binary.BigEndian.PutUint64(key[0:], r.seed)
	binary.BigEndian.PutUint64(key[8:], uint64(stream))
	engine.Seed(r.seed, stream)
	w := &walker{Walker: engine, ctx: ctx, runner: r, random: rand.New(rand.NewChaCha8(key)), allowance: allowance}
	w.restore(fastsim.Snapshot{})
	return w
}

// stopped reports whether the walker can no longer move.
func (w *walker) stopped() bool { return w.allowance <= 0 || w.err != nil }

// restore puts the network into a saved state. The zero state is the empty network.
func (w *walker) restore(state fastsim.Snapshot) {
	if w.err == nil {
		w.err = w.Restore(state)
	}
}

// walk simulates until the backlog falls to a floor or rises to a ceiling, some slots have passed,
// or the walker has stopped. It returns the tally of those slots.
func (w *walker) walk(floor, ceiling, mostSlots int64) fastsim.Tally {
	var total fastsim.Tally
	for !w.stopped() && total.Slots < mostSlots && floor < w.Backlog() && w.Backlog() < ceiling {
		var leg fastsim.Tally
		leg, w.err = w.Walk(w.ctx, floor, ceiling, min(mostSlots-total.Slots, w.longestSafeLeg()))
		total = total.Then(leg)
		w.account(leg)
	}
	return total
}

// longestSafeLeg returns the slots that would not overrun the allowance by much, even if the network jammed.
func (w *walker) longestSafeLeg() int64 {
	slots := min(w.allowance, longestLeg)
	if price := w.runner.jammedSlotPrice; price > 1 {
		slots = min(slots, 1+int64(float64(w.allowance)/price))
	}
	return slots
}

// account charges a leg of a walk to the allowance, and reports progress when enough has built up.
func (w *walker) account(leg fastsim.Tally) {
	priceOfEvents := w.runner.eventPrice * (w.runner.prices.Events(leg) + legWork)
	// No budget is over MaxSlots, so this limit changes nothing but keeps the sums from overflowing.
	w.allowance -= max(leg.Slots, int64(min(priceOfEvents, input.MaxSlots)))
	w.slots += leg.Slots
	w.unreportedSlots += leg.Slots
	if w.unreportedSlots >= slotsPerReport {
		w.reportProgress()
	}
}

func (w *walker) reportProgress() {
	if w.runner.report != nil {
		w.runner.report(w.unreportedSlots)
	}
	w.unreportedSlots = 0
}
