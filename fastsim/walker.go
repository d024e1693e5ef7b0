package fastsim

import (
	"context"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Walker runs one network until its backlog leaves a range, and can go back to
// states that it saved. It samples the same process as [Run]. It is not safe for
// concurrent use, but its snapshots may be shared among walkers of one network.
type Walker struct{ engine walkable }

// walkable is a simulator whose state can be saved and restored.
type walkable interface {
	simulator
	// simulateWithin is simulate, until the packets added leave a range.
	simulateWithin(low, high, slots int64) Tally
	save() []group
	// restore starts the clock again, and returns the backlog.
	restore(groups []group) int64
}

// NewWalker returns an empty network, with stream 0 of seed 0.
func NewWalker(network Network) (*Walker, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	w, config := new(Walker), Config{Network: network, Slots: input.MaxSlots}
	if network.scheduled() {
		s := newBareScheduler(config)
		s.begun, s.followed, w.engine = make([]int64, 1+network.Nodes), true, s
	} else {
		w.engine = newBareEngine(config)
	}
	w.Seed(0, 0)
	return w, nil
}

// Seed starts one of a seed's random streams. The state stays as it is.
func (w *Walker) Seed(seed uint64, stream int) { w.engine.rekey(seed, stream) }

// Backlog returns the packets in the network.
func (w *Walker) Backlog() int64 { return w.engine.base().backlog }

// Walk simulates up to a number of slots, for as long as each ends with a backlog above
// low and below high. From a backlog outside that range it simulates none. The tally's
// DelaySum is its PacketSlots.
func (w *Walker) Walk(ctx context.Context, low, high, slots int64) (Tally, error) {
	e := w.engine.base()
	total := Tally{Backlog: e.backlog}
	for e.err == nil && total.Slots < slots && low < e.backlog && e.backlog < high {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		total = total.Then(w.engine.simulateWithin(max(low, -1)-e.backlog, high-e.backlog, slots-total.Slots))
	}
	return total, e.err
}

// simulateWithin relies on the engine not being plain, so that skip passes over no slot
// that changes the backlog.
func (e *engine) simulateWithin(low, high, slots int64) Tally {
	e.openStretch(slots)
	for s := &e.stretch; !s.over() && low < s.added() && s.added() < high; {
		if e.certain() == 0 {
			e.skip()
		}
		if s.slots < s.limit {
			e.slot()
		}
	}
	return e.closeStretch()
}

func (s *scheduler) simulateWithin(low, high, slots int64) Tally {
	s.openStretch(slots)
	for t := &s.stretch; !t.over() && low < t.added() && t.added() < high; {
		s.step()
	}
	return s.closeStretch()
}
