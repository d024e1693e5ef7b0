package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	*nodes.Network
	receiver *receiver.Receiver
	calendar *wheel.Wheel // has each head in the slot of its next attempt

	nextArrival int64          // the first slot in which any class has an arrival
	work        int64          // the arrivals and attempts of the stretch
	sendsAtOnce bool           // every packet is sent in its first slot at the head
	waits       []int64        // memory for the waits of a slot's failed heads
	senders     []wheel.Packet // memory for the senders of a slot

	standbyControls *controls // nil unless the run has control variates
	controls        *controls // the same once the warm-up is over, and nil until then
	notesWaits      bool      // noteWait must hear of every wait

	// These serve tests.
	fastPathDisabled bool
	fastPathRuns     int64
	fewRetries       int64 // the packets that were given to retryFew
}

// New returns an engine for any slotted model.
func New(spec record.Spec) *Engine {
	e := &Engine{
		receiver:        receiver.New(spec.Model),
		calendar:        new(wheel.Wheel),
		sendsAtOnce:     spec.EveryClass(model.Class.SendsAtOnce),
		standbyControls: newControls(spec),
	}
	e.Network = nodes.New(spec, schedule{e})
	return e
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	e.receiver.Rekey(e.Spec.Seed, replication)
	e.controls = nil
	e.Network.Begin(replication)
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.Network.Rekey(seed, stream)
}

// SetDown begins or ends an outage, during which every attempt fails.
func (e *Engine) SetDown(down bool) { e.receiver.SetDown(down) }

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	e.Network.BeginMeasuring()
	e.controls = e.standbyControls
	if e.controls != nil {
		e.controls.begin(e.Classes[0], e.calendar)
	}
}

// Simulate runs one stretch of at most the given slots, and returns its tally. The counts of a run do not depend on
// how it is cut into stretches.
func (e *Engine) Simulate(slots int64) tally.Tally {
	e.openStretch(slots)
	fastPath := e.suitsFastPath()
	for !e.stretchIsDone() {
		if fastPath {
			e.runFastPath(min(e.Stretch.Limit, e.Stretch.Slots+fastPathSlots))
		} else {
			e.step()
		}
	}
	return e.CloseStretch(e.Stretch.Slots)
}

// SimulateWithin is Simulate, but stops after a slot that leaves the stretch's added packets outside (low, high).
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.openStretch(slots)
	for added := int64(0); !e.stretchIsDone() && low < added && added < high; added = e.Added() {
		e.step()
	}
	return e.CloseStretch(e.Stretch.Slots)
}

func (e *Engine) openStretch(slots int64) {
	e.OpenStretch(slots)
	e.work = 0
	e.notesWaits = e.controls != nil || e.Spec.Walks
	e.nextArrival = wheel.Never
	for _, c := range e.Classes {
		e.nextArrival = min(e.nextArrival, c.Feed.Tick())
	}
}

// stretchIsDone reports whether the stretch has reached its limit of slots or of work.
func (e *Engine) stretchIsDone() bool {
	return e.Stretch.Slots >= e.Stretch.Limit || e.work >= record.StretchWork
}

// CloseWindow ends a window whose tally is given. It returns the control variates so far, if the run has any.
func (e *Engine) CloseWindow(window tally.Tally) []tally.Control {
	e.FinishRecords()
	if e.controls == nil {
		return nil
	}
	return e.controls.closeWindow(window)
}
