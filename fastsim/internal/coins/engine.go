package coins

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// noPhase stands in a field for a phase that the model does not have.
const noPhase = -1

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	nodes
	record.Log
	spec record.Spec

	arrivals arrivalCursor
	// Senders are found as arrivals are, by geometric gaps along a line that has nodes.cells cells for each slot.
	nextHit    int64 // the next cell that is hit, counted from the start of the present slot
	senderGaps variate.Gaps
	rareDraws  variate.Stream
	// untossed counts the coins of nodes in the final phase that were skipped, in slots that were collisions anyway.
	// How many of those nodes sent is drawn in one go, at the end of the stretch.
	untossed int64

	table        phaseTable
	finalPhase   int    // the phase that a collision does not change, or noPhase
	deepestPhase int32  // no collision takes a packet past this phase
	dropPhase    int    // a packet that reaches this phase has met the retry limit; or noPhase
	method       method // for the current stretch

	controls *controls // nil unless the run has control variates
	census   *census   // the controls' census once the warm-up is over, and nil until then
	// basic means that nothing needs to hear of events, and that the model is the paper's, or differs from the paper's
	// only by a rule in place of its q.
	basic bool

	block         *arrivalBlock
	calendar      *calendar
	fastPathUsage [fastPaths]int64 // lets a test see which fast paths ran
}

// New returns an engine for a model whose nodes toss coins.
func New(spec record.Spec) *Engine {
	timed := spec.TimesPackets()
	e := newEngine(spec)
	e.Observer = record.NewObserver(spec)
	e.idleKeepIDs = model.TellsNodesApart(spec.Observe)
	if timed {
		e.Delays = record.NewDelays(spec)
		e.headArrivals = make([]int64, spec.Nodes+spareStamps)
	}
	e.AccessDelays = record.NewAccessDelays(spec)
	if e.AccessDelays != nil {
		e.lastDepartures = make([]int64, spec.Nodes)
	}
	if e.idleKeepIDs || timed && e.arrivals.ArrivalTimes.NeedsNodeIDs() {
		e.ids = make([]uint32, spec.Nodes)
	}
	e.controls = newControls(spec, len(e.phases), e.finalPhase)
	return e
}

// newEngine returns an engine that keeps no record of any node or packet.
func newEngine(spec record.Spec) *Engine {
	e := &Engine{
		spec:       spec,
		arrivals:   newArrivalCursor(spec),
		finalPhase: noPhase,
		dropPhase:  noPhase,
		block:      newArrivalBlock(),
		calendar:   newCalendar(spec),
	}
	e.queues = make([]uint32, spec.Nodes)
	e.table, e.phases = newPhaseTable(spec)
	e.senderGaps.Scale = e.table.cellsPerHazard

	endOfTable := e.table.length - 1
	if spec.MaxAttempts > 0 {
		e.deepestPhase = int32(endOfTable)
		e.dropPhase = spec.MaxAttempts
		return e
	}
	e.deepestPhase = int32(min(spec.Backoff.Cutoff, endOfTable))
	if tableReachesCutoff := spec.Backoff.Cutoff == endOfTable-1; tableReachesCutoff {
		e.finalPhase = spec.Backoff.Cutoff
	}
	return e
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.arrivals.Gaps.Rekey(seed, stream, variate.ForArrivals)
	e.senderGaps.Rekey(seed, stream, variate.ForSenders)
	e.rareDraws.Rekey(seed, stream, variate.ForRareDraws)
	e.calendar.waits.Rekey(seed, stream, variate.ForWaits)
	e.calendar.firstWaits.Rekey(seed, stream, variate.ForFirstWaits)
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	e.Rekey(e.spec.Seed, replication)
	e.Restart(int64(e.spec.Traffic.Backlog) * int64(e.spec.Nodes))
	e.reset(uint32(e.spec.Traffic.Backlog), e.spec.StartingFailures())
	if e.Delays != nil {
		e.arrivals.ArrivalTimes.Begin(replication)
	}
	if e.AccessDelays != nil {
		clear(e.lastDepartures)
		clear(e.calendar.nodes[:])
	}
	e.method = bySkipping
	e.census = nil
	e.basic = e.Observer == nil && !e.reportsEvents() && e.spec.IsPaperModelButForRule()
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	e.ForgetWarmup()
	if e.controls != nil {
		e.controls.begin(&e.nodes)
		e.census = e.controls.census
		e.basic = false
	}
}

// Simulate runs one stretch of at most the given slots, and returns its tally. Each stretch starts with fresh draws, so
// how a run is cut into stretches is part of what its seed means.
func (e *Engine) Simulate(slots int64) tally.Tally {
	if e.Clock == 0 {
		slots = min(slots, firstStretchSlots)
	}
	e.openStretch(slots)
	e.runStretch()
	stretch := e.closeStretch()
	e.method = e.fastestMethod()
	return stretch
}

// openStretch begins a stretch that is too short to reach the end of a capped gap. It draws the first gaps again, which
// changes no probability because gaps have no memory.
func (e *Engine) openStretch(slots int64) {
	e.Open(min(slots, variate.MaxGap/e.arrivals.Nodes))
	e.arrivals.NextCell = e.arrivals.Gaps.Next()
	e.nextHit = e.senderGaps.Next()
	e.untossed = 0
	if made := len(e.phases); made < e.table.length && e.phases[made-phaseHeadroom].end > 0 {
		e.extendPhases()
	}
}

// closeStretch tosses the coins that were skipped, and returns the stretch's tally.
func (e *Engine) closeStretch() tally.Tally {
	if e.untossed > 0 {
		sent := e.rareDraws.Binomial(e.untossed, e.phases[e.finalPhase].send)
		e.Stretch.Attempts += sent
		if e.Observer != nil {
			e.Observer.Attempted(e.finalPhase, sent)
		}
	}
	if e.census != nil {
		e.census.closeStretch(e.Stretch.Slots)
	}
	return e.Close()
}

// CloseWindow ends a window whose tally is given. It returns the control variates so far, if the run has any.
func (e *Engine) CloseWindow(window tally.Tally) []tally.Control {
	if e.controls == nil {
		return nil
	}
	return e.controls.closeWindow(window, &e.nodes)
}

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 {
	position := slices.Index(e.ids[:e.busyNodes()], 0)
	if position < 0 {
		return 0
	}
	return int64(e.queues[position]) + 1
}
