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
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/pool"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// firstStream lies beyond the replications of any other run with the seed.
	firstStream = 1 << 40
	// reportEvery is the slots between two words of progress.
	reportEvery = 1 << 20
	// walkWork is what starting a walk costs, in events.
	walkWork = 16
	// unlimited serves as a backlog or a number of slots that is never reached.
	unlimited = math.MaxInt64
)

// crew shares out tasks among the workers, and keeps the budget.
type crew struct {
	network fastsim.Network
	seed    uint64
	walkers []*fastsim.Walker // one for each worker, made when first needed
	stream  int               // the next that has not been used
	left    int64             // of the budget
	slots   int64             // simulated so far

	model model.Model
	// Each event takes eventPrice from the budget, wherever that comes to more than the slots.
	eventPrice float64

	progress progress.Func
	report   func(slots int64)
}

func newCrew(r Request) *crew {
	workers := cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	c := &crew{
		network: r.Network, seed: r.Seed, walkers: make([]*fastsim.Walker, workers), stream: firstStream, left: r.Budget,
		model: model.OfNetwork(r.Network), progress: r.Progress, report: r.Progress.Counter(0),
	}
	if r.Work > 0 {
		c.eventPrice = float64(r.Budget) / r.Work
	}
	return c
}

// expect starts the count of progress again, for work of a known size.
func (c *crew) expect(slots float64) { c.report = c.progress.Counter(int64(slots)) }

// each runs tasks, which share some slots equally. Each starts from an empty network.
func (c *crew) each(ctx context.Context, tasks int, slots int64, task func(i int, w *walker)) error {
	allowance := max(0, min(slots, c.left)) / int64(tasks)
	var spent, walked atomic.Int64
	create := func() (*fastsim.Walker, error) { return fastsim.NewWalker(c.network) }
	err := pool.Each(ctx, c.walkers, create, tasks, func(ctx context.Context, own *fastsim.Walker, i int) error {
		w := c.newWalker(ctx, own, c.stream+i, allowance)
		task(i, w)
		w.flush()
		spent.Add(allowance - w.left)
		walked.Add(w.slots)
		return w.err
	})
	c.stream, c.left, c.slots = c.stream+tasks, c.left-spent.Load(), c.slots+walked.Load()
	return err
}

// walker is a network in the hands of one task. After an error, or once it has spent
// its allowance, it no longer moves.
type walker struct {
	*fastsim.Walker
	ctx    context.Context //nolint:containedctx // A walker lives for one task.
	random *rand.Rand      // for choices outside the network
	crew   *crew
	left   int64
	slots  int64
	err    error

	report     func(slots int64)
	unreported int64
}

func (c *crew) newWalker(ctx context.Context, network *fastsim.Walker, stream int, allowance int64) *walker {
	var key [32]byte
	binary.BigEndian.PutUint64(key[0:], c.seed)
	binary.BigEndian.PutUint64(key[8:], uint64(stream))
	network.Seed(c.seed, stream)
	w := &walker{Walker: network, ctx: ctx, random: rand.New(rand.NewChaCha8(key)), crew: c, left: allowance, report: c.report}
	w.restore(fastsim.Snapshot{})
	return w
}

func (w *walker) stopped() bool { return w.left <= 0 || w.err != nil }

func (w *walker) restore(state fastsim.Snapshot) {
	if w.err == nil {
		w.err = w.Restore(state)
	}
}

// walk is Walk, within the allowance.
func (w *walker) walk(low, high, slots int64) (total fastsim.Tally) {
	for !w.stopped() && total.Slots < slots && low < w.Backlog() && w.Backlog() < high {
		var part fastsim.Tally
		most := min(slots-total.Slots, w.left, 16*reportEvery)
		if w.crew.eventPrice > 0 && w.crew.model.PaysForEveryAttempt() {
			// Were it to jam, so many slots would not overrun the allowance by much.
			m := w.crew.model
			most = min(most, 1+int64(min(1e15, float64(w.left)/w.crew.eventPrice/(m.Traffic.Load+float64(m.Nodes)/m.LongestStay()))))
		}
		part, w.err = w.Walk(w.ctx, low, high, most)
		work := measure.Work(w.crew.model, part) + walkWork
		total, w.slots, w.left = total.Then(part), w.slots+part.Slots, w.left-max(part.Slots, int64(min(1e17, work*w.crew.eventPrice)))
		if w.unreported += part.Slots; w.unreported >= reportEvery {
			w.flush()
		}
	}
	return total
}

func (w *walker) flush() {
	if w.report != nil {
		w.report(w.unreported)
	}
	w.unreported = 0
}
