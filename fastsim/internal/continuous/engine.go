package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// access is one way of sharing the channel, with its own order of events: [unslotted], [cellAccess] or
// [sensing].
//
// A saved state keeps what is left of each window's wait. A coin's wait has no memory, so it is drawn again on
// restoring, which lets the copies of one state diverge sooner.
type access interface {
	nodes.Schedule
	// run simulates up to the end of the stretch.
	run()
	// beginNextEpoch moves the access's times back by an epoch.
	beginNextEpoch()
	// saveAttempts adds to a saved state what its nodes do not say of the attempts that are in progress.
	saveAttempts(*record.Saved)
	// restoreAttempts is the inverse of saveAttempts, once the nodes have been restored.
	restoreAttempts(record.Saved)
}

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	*nodes.Network
	access   access
	cell     *cellAccess // the access, if the network is a cell
	receiver *receiver.Receiver
	classes  []*class

	// These are ticks of the epoch.
	stretchStart, now, stretchEnd int64
	nextArrival                   int64

	arriving  *class    // the class of the next arrival
	byArrival heap[int] // the index of each class, keyed by its next arrival; kept only if there are several

	// A stretch ends early, with the slot in which no work is left or the added packets leave the range (low, high).
	workLeft, added, low, high int64
	ticksUntilDown             int64 // from the start of the next stretch until an outage begins; zero if none is due

	// These serve tests.
	fastPathDisabled bool
	fastPathSteps    int64
	deliveredAlone   int64 // the packets that unslotted.deliverAlone took
}

// New returns an engine for any model that has no slots.
func New(spec record.Spec) *Engine {
	e := &Engine{receiver: receiver.New(spec.Model)}
	switch {
	case spec.Access == model.Sensing:
		e.access = &sensing{Engine: e}
	case spec.IsCell():
		e.cell = newCellAccess(e, spec)
		e.access = e.cell
	default:
		e.access = &unslotted{Engine: e, medium: receiver.NewMedium(e.receiver)}
	}
	e.Network = nodes.New(spec, e.access)
	firstNode := uint32(0)
	for _, stored := range e.Classes {
		e.classes = append(e.classes, newClass(stored, firstNode))
		firstNode += uint32(stored.Spec.Nodes)
	}
	return e
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	e.receiver.Rekey(e.Spec.Seed, replication)
	if e.cell != nil {
		e.cell.begin(replication)
	} else {
		e.Network.Begin(replication)
	}
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	e.Network.BeginMeasuring()
	if e.cell != nil {
		e.cell.gateways.ForgetWarmup()
	}
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.Network.Rekey(seed, stream)
	if e.cell != nil {
		e.cell.gateways.Rekey(seed, stream)
	}
}

// Save returns the state.
func (e *Engine) Save() record.Saved {
	saved := e.Network.Save()
	e.access.saveAttempts(&saved)
	return saved
}

// Restore puts the engine in a saved state, at time 0.
func (e *Engine) Restore(saved record.Saved) {
	e.Network.Restore(saved)
	e.access.restoreAttempts(saved)
}

// SetDownAfter begins an outage a fraction of a slot from now, in pure Aloha.
func (e *Engine) SetDownAfter(fraction float64) {
	e.SetDown(record.FineTicks(fraction) == 0)
	e.ticksUntilDown = record.FineTicks(fraction)
}

// SetDown begins or ends an outage, during which every attempt fails.
func (e *Engine) SetDown(down bool) {
	e.ticksUntilDown = 0
	e.receiver.SetDown(down)
}

// CloseWindow returns nil, as this engine has no control variates.
func (e *Engine) CloseWindow(tally.Tally) []tally.Control {
	e.FinishRecords()
	return nil
}
