package fastsim

import (
	"context"
	"errors"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Walker runs one network until its backlog leaves a range, and can go back to
// states that it saved. It samples the same process as [Run]. It is not safe for
// concurrent use, but its snapshots may be shared among walkers of one network.
// One that [NewWalker] did not make is empty, and refuses to walk or to be restored.
type Walker struct {
	network *Network
	engine  engine
}

// Snapshot is a saved state of a network. The zero Snapshot is the empty state of any.
// Nodes differ only by their state, so it holds how many are in each, which takes
// memory for the busy ones at most.
type Snapshot struct {
	network *Network
	state   record.Saved
}

// NewWalker returns an empty network, with stream 0 of seed 0. It refuses periodic traffic, whose
// timers a snapshot does not hold. The packets of a saturated class do not count in a backlog.
func NewWalker(network Network) (*Walker, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	if err := model.OfNetwork(network).CheckWalkable(); err != nil {
		return nil, err
	}
	w := &Walker{&network, newEngine(specOf(Config{Network: network}), true)}
	w.Seed(0, 0)
	return w, nil
}

var errNoNetwork = errors.New("the walker has no network; make it with NewWalker")

func (w *Walker) isZero() bool { return w == nil || w.network == nil }

// Seed starts one of a seed's random streams. The state stays as it is.
func (w *Walker) Seed(seed uint64, stream int) {
	if !w.isZero() {
		w.engine.Rekey(seed, stream)
	}
}

// Backlog returns the packets in the network.
func (w *Walker) Backlog() int64 {
	if w.isZero() {
		return 0
	}
	return w.engine.Books().Backlog
}

// Walk simulates up to a number of slots, for as long as each ends with a backlog above
// low and below high. From a backlog outside that range it simulates none. The tally's
// DelaySum is its PacketSlots.
func (w *Walker) Walk(ctx context.Context, low, high, slots int64) (Tally, error) {
	if w.isZero() {
		return Tally{}, errNoNetwork
	}
	log := w.engine.Books()
	total := Tally{Backlog: log.Backlog}
	for log.Err == nil && total.Slots < slots && low < log.Backlog && log.Backlog < high {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		total = total.Then(w.engine.SimulateWithin(max(low, -1)-log.Backlog, high-log.Backlog, slots-total.Slots))
	}
	return total, log.Err
}

// Save returns the walker's state.
func (w *Walker) Save() Snapshot {
	if w.isZero() {
		return Snapshot{}
	}
	return Snapshot{w.network, w.engine.Save()}
}

// Restore puts the walker in a saved state. Its random stream goes on from where it was.
// Waits that had been drawn and were not yet over are drawn again, given their age; without slots, only those of coins.
func (w *Walker) Restore(saved Snapshot) error {
	if w.isZero() {
		return errNoNetwork
	}
	if saved.network != nil && *saved.network != *w.network {
		return errors.New("the snapshot is of another network")
	}
	w.engine.Restore(saved.state)
	return w.engine.Books().Err
}
