// Package coins is the fast path, for identical nodes that toss coins on one channel. Such nodes
// differ only by their phase and their queue, so none needs a name or a booking.
//
// Coins are not tossed one by one. For arrivals, a geometric variate counts the (slot, node) pairs until the
// next. For attempts, whose coins differ by phase, picture a row of tiny cells with one chance of a hit each.
// A busy node owns some, in proportion to −ln(1−s) for its send probability s, and sends if any is hit. The
// engine jumps from hit to hit. Cells are whole numbers, so no rounding builds up as nodes come and go.
//
// Engine.slot is the model, spelt out. Every other loop stands for it where that is
// quicker, and samples the same process; method.go chooses among them.
package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	nodes
	record.Log
	spec record.Spec

	arrivals traffic.Random // its NextCell counts from the present slot
	// Senders are found as arrivals are, by a walk over nodes.line cells in each slot.
	nextSender int64
	senderGaps variate.Gaps
	rare       variate.Stream
	unexamined int64 // chances to send that are drawn in one go, at the end of the stretch

	table     phaseTable
	final     int    // the phase that a collision does not change, or −1
	deepest   int32  // the phase that no collision goes past
	exhausted int    // the phase in which a packet has met the retry limit, or −1
	method    method // for the current stretch

	controls *controls // nil unless the run needs them
	classes  *classes  // those of the controls, once the warm-up is over
	plain    bool      // nothing follows the events, and the run is of the paper's model, or has a rule in place of its q

	inbox    *inbox
	calendar *calendar
	ran      [loops]int64
}

// New returns an engine for a model that tosses coins.
func New(spec record.Spec) *Engine {
	e := newEngine(spec, spec.TimesPackets())
	e.Watch, e.lasting = record.NewObserver(spec), model.TellsNodesApart(spec.Observe)
	if spec.TimesPackets() {
		e.Delays, e.since = record.NewDelays(spec), make([]int64, spec.Nodes+spareStamps)
	}
	if e.Delays != nil && e.arrivals.Ages.NeedsNames() || e.lasting {
		e.names = make([]uint32, spec.Nodes)
	}
	e.controls = newControls(spec, len(e.phases), e.final)
	return e
}

// NewWalker returns one that keeps no record of any node or packet.
func NewWalker(spec record.Spec) *Engine { return newEngine(spec, false) }

func newEngine(spec record.Spec, timed bool) *Engine {
	e := &Engine{spec: spec, arrivals: traffic.NewRandom(spec, timed), final: -1, exhausted: -1}
	e.queue = make([]uint32, spec.Nodes)
	e.table, e.phases = newPhaseTable(spec)
	e.senderGaps.Scale = e.table.scale
	if spec.MaxAttempts == 0 && spec.Backoff.Cutoff == e.table.length-2 {
		e.final = spec.Backoff.Cutoff
	}
	e.deepest = int32(min(spec.Backoff.Cutoff, e.table.length-1))
	if spec.MaxAttempts > 0 {
		e.deepest, e.exhausted = int32(e.table.length-1), spec.MaxAttempts
	}
	e.inbox, e.calendar = newInbox(), &calendar{waits: variate.Gaps{Scale: variate.TicksPerUnit}}
	e.calendar.firstWaits.Scale = 1 / variate.Hazard(spec.Backoff.First)
	if spec.IsSaturated() {
		e.calendar.endless = 1
	}
	return e
}

// Rekey starts other random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.arrivals.Gaps.Rekey(seed, stream, variate.ForArrivals)
	e.senderGaps.Rekey(seed, stream, variate.ForSenders)
	e.rare.Rekey(seed, stream, variate.ForRareDraws)
	e.calendar.waits.Rekey(seed, stream, variate.ForWaits)
	e.calendar.firstWaits.Rekey(seed, stream, variate.ForFirstWaits)
}

// Begin puts the network in its starting state.
func (e *Engine) Begin(replication int) {
	e.Rekey(e.spec.Seed, replication)
	e.Restart(int64(e.spec.Traffic.Backlog) * int64(e.spec.Nodes))
	if e.reset(uint32(e.spec.Traffic.Backlog), e.spec.StartingFailures()); e.Delays != nil {
		e.arrivals.Ages.Begin(replication)
	}
	e.method, e.classes = skipping, nil
	e.plain = e.Watch == nil && e.Delays == nil && e.spec.IsPaperModelButForRule()
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	if e.ForgetWarmup(); e.controls != nil {
		e.controls.begin(&e.nodes)
		e.classes, e.plain = e.controls.classes, false
	}
}

// Simulate runs one stretch, of up to a number of slots. How a run is cut into stretches is
// part of what its seed means, as each draws afresh.
func (e *Engine) Simulate(slots int64) tally.Tally {
	if e.Clock == 0 {
		slots = min(slots, trialSlots)
	}
	e.openStretch(slots)
	e.runStretch()
	tally := e.closeStretch()
	e.method = e.fastestMethod()
	return tally
}

// openStretch keeps it too short to reach a capped gap. Gaps have no memory, so drawing
// them again changes no probability.
func (e *Engine) openStretch(slots int64) {
	e.Open(min(slots, variate.MaxGap/e.arrivals.Nodes))
	e.arrivals.NextCell, e.nextSender, e.unexamined = e.arrivals.Gaps.Next(), e.senderGaps.Next(), 0
	if made := len(e.phases); made < e.table.length && e.phases[made-headroom].end > 0 {
		e.extendPhases()
	}
}

func (e *Engine) closeStretch() tally.Tally {
	if e.unexamined > 0 {
		sent := e.rare.Binomial(e.unexamined, e.phases[e.final].send)
		if e.Stretch.Attempts += sent; e.Watch != nil {
			e.Watch.Attempted(e.final, sent)
		}
	}
	if e.classes != nil {
		e.controls.closeStretch(e.Stretch.Slots)
	}
	return e.Close()
}

// CloseWindow returns the controls so far, if the run has any.
func (e *Engine) CloseWindow(window tally.Tally) []tally.Control {
	if e.controls == nil {
		return nil
	}
	return e.controls.closeWindow(window, &e.nodes)
}

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 {
	for position, name := range e.names[:e.busy()] {
		if name == 0 {
			return int64(e.queue[position]) + 1
		}
	}
	return 0
}
