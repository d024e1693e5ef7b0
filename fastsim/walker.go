package fastsim

import (
	"context"

	"github.com/alohabench/alohabench/internal/input"
)

// Walker runs one network until its backlog leaves a range, and can go back to
// states that it saved. It samples the same process as [Run]. It is not safe for
// concurrent use, but its snapshots may be shared among walkers of one network.
type Walker struct {
	engine *engine
	census [commonQueues]int32 // scratch space for Save
}

// NewWalker returns an empty network, with stream 0 of seed 0.
func NewWalker(network Network) (*Walker, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	w := &Walker{engine: newBareEngine(Config{Network: network, Slots: input.MaxSlots})}
	w.Seed(0, 0)
	return w, nil
}

// Seed starts one of a seed's random streams. The state stays as it is.
func (w *Walker) Seed(seed uint64, stream int) { w.engine.rekey(seed, stream) }

// Backlog returns the packets in the network.
func (w *Walker) Backlog() int64 { return w.engine.backlog }

// Walk simulates up to a number of slots, for as long as each ends with a backlog above
// low and below high. From a backlog outside that range it simulates none. The tally's
// DelaySum is its PacketSlots.
func (w *Walker) Walk(ctx context.Context, low, high, slots int64) (Tally, error) {
	e := w.engine
	total := Tally{Backlog: e.backlog}
	for e.err == nil && total.Slots < slots && low < e.backlog && e.backlog < high {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		e.openStretch(slots - total.Slots)
		e.runWithin(max(low, -1)-e.backlog, high-e.backlog)
		total = total.Then(e.closeStretch())
	}
	return total, e.err
}

// runWithin is runStretch, until the packets added leave a range. The engine is not
// plain, so skip passes over no slot that changes the backlog.
func (e *engine) runWithin(low, high int64) {
	for s := &e.stretch; !s.over() && low < s.added() && s.added() < high; {
		if e.certain() == 0 {
			e.skip()
		}
		if s.slots < s.limit {
			e.slot()
		}
	}
}
