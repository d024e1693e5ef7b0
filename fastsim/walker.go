package fastsim

import (
	"context"
	"errors"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Walker runs one network until its backlog leaves a range, and can go back to states that it saved. It samples the
// same process as [Run]. It is not safe for concurrent use, but its snapshots may be shared among walkers of the same
// network. A Walker that [NewWalker] did not make is empty, and refuses to walk or to be restored.
type Walker struct {
	network *Network
	engine  engine
}

// Snapshot is a saved state of a network. The zero Snapshot is the empty state of any network. Nodes differ only by
// their state, so a Snapshot holds how many nodes are in each state, and takes no memory for idle nodes that wait for
// nothing.
type Snapshot struct {
	network *Network
	state   record.Saved
}

var errNoNetwork = errors.New("the walker has no network; make it with NewWalker")

// NewWalker returns an empty network that draws from stream 0 of seed 0. It refuses periodic traffic, because a
// snapshot does not hold timers. The packets of a saturated class do not count in the walker's backlog.
func NewWalker(network Network) (*Walker, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	if err := model.OfNetwork(network).CheckWalkable(); err != nil {
		return nil, err
	}
	spec := specOf(Config{Network: network})
	spec.Walks = true
	w := &Walker{network: &network, engine: newEngine(spec)}
	w.Seed(0, 0)
	return w, w.Restore(Snapshot{})
}

func (w *Walker) isZero() bool { return w == nil || w.network == nil }

// Seed switches to one of a seed's random streams. The network's state stays as it is.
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
	return w.engine.Counters().Backlog
}

// Walk simulates at most the given slots, and stops after the first that does not end with a backlog above low and
// below high. From a backlog outside that range it simulates no slot. Packets are not timed, so the tally's DelaySum is
// its PacketSlots.
func (w *Walker) Walk(ctx context.Context, low, high, slots int64) (Tally, error) {
	if w.isZero() {
		return Tally{}, errNoNetwork
	}
	low = max(low, -1) // No backlog is negative, and this keeps the difference below from overflowing.
	log := w.engine.Counters()
	total := Tally{Backlog: log.Backlog}
	for log.Err == nil && total.Slots < slots && low < log.Backlog && log.Backlog < high {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		stretch := w.engine.SimulateWithin(low-log.Backlog, high-log.Backlog, slots-total.Slots)
		total = total.Then(stretch)
	}
	return total, log.Err
}

// Save returns the network's present state.
func (w *Walker) Save() Snapshot {
	if w.isZero() {
		return Snapshot{}
	}
	return Snapshot{network: w.network, state: w.engine.Save()}
}

// Restore puts the network in a saved state. The walker's random stream goes on from where it was. A wait that was not
// yet over is drawn again, given how much of it had passed. If the access is not slotted, a wait from a window is kept.
func (w *Walker) Restore(saved Snapshot) error {
	if w.isZero() {
		return errNoNetwork
	}
	if saved.network != nil && *saved.network != *w.network {
		return errors.New("the snapshot is of another network")
	}
	w.engine.Restore(saved.state)
	return w.engine.Counters().Err
}
