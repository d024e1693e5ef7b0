package fastsim

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// stretchWork is about how many arrivals and attempts pass between two looks at
// the context. It is part of what a seed means, as each stretch draws afresh.
const stretchWork = 1 << 18

// engine simulates one replication after another, of one Config.
type engine struct {
	nodes
	config Config

	// Two walks over cells find every event. For arrivals a slot has one cell
	// for each node; for senders it has nodes.line cells. Each field counts
	// from the start of the current slot to the next hit.
	nextArrival, nextSender int64
	arrivalGaps, senderGaps variate.Gaps
	rare                    variate.Stream

	slotOf    divisor // turns an arrival's cell into its slot
	final     int     // the phase that a collision does not change, or −1
	deepest   int32   // the phase that no collision goes past
	exhausted int     // the phase in which a packet has met the retry limit, or −1
	room      uint32  // how many packets can wait behind a head

	clock   int64 // slots before the current stretch
	backlog int64 // packets before the current stretch
	stretch stretch
	method  method // for the current stretch
	err     error

	// Each of these is nil unless the run needs it.
	watch    *observer
	delays   *delayTracker
	controls *controls
	classes  *classes // those of the controls, once the warm-up is over
	plain    bool     // none is at work, and the run is of the paper's model

	inbox    *inbox
	calendar *calendar
}

// stretch counts the events of a span short enough that no field can overflow.
type stretch struct {
	slots, limit                int64
	arrivals, successes, losses int64
	attempts                    int64
	unexamined                  int64 // chances to send that are drawn in one go at the end
	busySlots                   int64
	addedSlots                  int64 // packet-slots beyond the backlog at the start
}

func (s *stretch) over() bool {
	return s.slots >= s.limit || s.arrivals+s.attempts >= stretchWork
}

func (s *stretch) added() int64 { return s.arrivals - s.successes - s.losses }

func newEngine(config Config) *engine {
	e := newBareEngine(config)
	e.watch = newObserver(config, &e.nodes)
	if config.timesPackets() {
		e.delays, e.since = newDelayTracker(config), make([]int64, config.Nodes+spareStamps)
	}
	if e.delays != nil && e.delays.needsNames() || e.lasting {
		e.names = make([]uint32, config.Nodes)
	}
	return e
}

// newBareEngine returns one that keeps no record of any node or packet.
func newBareEngine(config Config) *engine {
	e := &engine{config: config, final: -1, exhausted: -1, room: math.MaxUint32}
	e.queue = make([]uint32, config.Nodes)
	e.phases, e.senderGaps.Scale = phaseTable(config)
	e.slotOf = newDivisor(config.Nodes)
	if config.MaxAttempts == 0 && config.Cutoff == len(e.phases)-2 {
		e.final = config.Cutoff
	}
	e.deepest = int32(min(config.Cutoff, len(e.phases)-1))
	if config.MaxAttempts > 0 {
		e.deepest, e.exhausted = int32(len(e.phases)-1), config.MaxAttempts
	}
	if config.Buffer > 0 {
		e.room = uint32(config.Buffer - 1)
	}
	e.arrivalGaps.Scale = math.Inf(1)
	if config.Load > 0 && !config.Start.Saturated {
		e.arrivalGaps.Scale = 1 / variate.Hazard(config.Load/float64(config.Nodes))
	}
	e.inbox, e.calendar = newInbox(), &calendar{waits: variate.Gaps{Scale: ticksPerUnit}}
	e.calendar.firstWaits.Scale = 1 / variate.Hazard(config.firstSend())
	if config.Start.Saturated {
		e.calendar.endless = 1
	}
	return e
}

func (e *engine) rekey(seed uint64, replication int) {
	e.arrivalGaps.Rekey(seed, replication, variate.ForArrivals)
	e.senderGaps.Rekey(seed, replication, variate.ForSenders)
	e.rare.Rekey(seed, replication, variate.ForRareDraws)
	e.calendar.waits.Rekey(seed, replication, variate.ForWaits)
	e.calendar.firstWaits.Rekey(seed, replication, variate.ForFirstWaits)
}

// begin puts the network in its starting state.
func (e *engine) begin(replication int) {
	e.rekey(e.config.Seed, replication)
	packets := e.config.Start.Backlog
	if e.config.Start.Saturated {
		packets = 1
	}
	startPhase := min(1, e.config.Cutoff)
	if e.config.MaxAttempts > 0 {
		startPhase = min(1, e.config.MaxAttempts-1)
	}
	e.reset(uint32(packets), startPhase)
	e.clock, e.backlog = 0, int64(packets)*int64(e.config.Nodes)
	e.method, e.err, e.classes = skipping, nil, nil
	e.plain = e.watch == nil && e.delays == nil && e.config.IsPaperModel()
	if e.delays != nil {
		e.delays.begin(e.config, replication)
	}
}

// beginMeasuring discards what the warm-up recorded.
func (e *engine) beginMeasuring() {
	if e.watch != nil {
		e.watch.forget()
	}
	if e.delays != nil {
		clear(e.delays.histogram)
	}
	if e.controls != nil {
		e.controls.begin(&e.nodes)
		e.classes, e.plain = e.controls.classes, false
	}
}

// advance simulates a number of slots, reporting each stretch to progress.
func (e *engine) advance(ctx context.Context, slots int64, progress func(slots int64)) (Tally, error) {
	total := Tally{Backlog: e.backlog}
	for total.Slots < slots {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		e.openStretch(slots - total.Slots)
		if e.clock == 0 {
			e.stretch.limit = min(e.stretch.limit, trialSlots)
		}
		e.runStretch()
		if e.err != nil {
			return total, e.err
		}
		total = total.Then(e.closeStretch())
		e.method = e.fastestMethod()
		progress(e.stretch.slots)
	}
	return total, nil
}

func (e *engine) openStretch(slots int64) {
	e.stretch = stretch{limit: min(slots, 1<<32, variate.MaxGap/int64(len(e.queue)))}
	// Gaps have no memory, so drawing them again changes no probability.
	e.nextArrival, e.nextSender = e.arrivalGaps.Next(), e.senderGaps.Next()
}

func (e *engine) closeStretch() Tally {
	s := &e.stretch
	if s.unexamined > 0 {
		sent := e.rare.Binomial(s.unexamined, e.phases[e.final].send)
		s.attempts += sent
		if e.watch != nil {
			e.watch.attempted(e.final, sent)
		}
	}
	tally := Tally{
		Slots:       s.slots,
		Arrivals:    s.arrivals,
		Successes:   s.successes,
		Losses:      s.losses,
		Backlog:     e.backlog + s.added(),
		Attempts:    float64(s.attempts),
		BusySlots:   float64(s.busySlots),
		PacketSlots: float64(float64(e.backlog)*float64(s.slots)) + float64(s.addedSlots),
	}
	tally.DelaySum = tally.PacketSlots
	if e.delays != nil {
		tally.DelaySum = e.delays.takeSum()
	}
	if e.classes != nil {
		e.controls.closeStretch(s.slots)
	}
	e.clock, e.backlog = e.clock+s.slots, tally.Backlog
	return tally
}

// fail ends the run after the current slot.
func (e *engine) fail(format string, limit int64) {
	e.err = fmt.Errorf("slot %d: "+format, e.now(), limit)
	e.stretch.limit = 0
}

func (e *engine) now() int64 { return e.clock + e.stretch.slots }
