package record

import (
	"fmt"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// StretchWork is about how many arrivals and attempts a stretch has. A run can be cancelled between stretches.
	StretchWork = 1 << 18
	// longestStretch, in slots, keeps a stretch's count of packet-slots from overflowing.
	longestStretch = 1 << 32
	// MaxPhase bounds a table of phases. Only a q within 10⁻⁵ of 1 can reach it, and a run that does ends with an
	// error.
	MaxPhase = 1 << 22
)

// These are formats for [Log.Fail]. Each takes the limit that the run has met.
const (
	PhaseTooDeep    = "a packet would pass phase %d, the deepest supported; lower q or set a cutoff"
	QueueTooLong    = "a queue would exceed %d packets; shorten the run or set a buffer"
	TooManyAttempts = "a packet would pass %d attempts; lower the budget or set a retry limit"
	TooManyToTime   = "over %d packets are waiting, too many to time in the memory there is; lower the buffer"
)

// Log holds the clock and the counters of the replication that an engine is running. Each engine embeds one.
type Log struct {
	Clock     int64 // the slots before the current stretch
	Backlog   int64 // the packets in the network before the current stretch
	Stretch   Stretch
	LastTally tally.Tally // of the stretch that was closed last
	Err       error       // why the replication cannot go on

	// Each of these is nil unless the run needs it.
	Observer     *Observer
	Delays       *Delays
	AccessDelays *AccessDelays
	Ages         *Ages
	Heard        []bool            // by node: whether it has had a success
	Deployment   *tally.Deployment // of a cell; the engine sets it anew in each replication
	ClassLogs    []*Log

	Burst BurstProgress
}

// BurstProgress says how far a burst has come. It stays zero with any other traffic.
type BurstProgress struct {
	YetToArrive       int64   // packets
	DeliveredAttempts float64 // the attempts that the delivered packets took
	Unused            float64 // the part of the last slot that was left after the last packet
	Ended             bool    // the last packet has left, or the remaining packets were given up
	Jammed            bool    // the remaining packets were given up
}

// Stretch counts the events of a run of slots that is so short that no field can overflow.
//
// Only the engine for coins counts BusySlots and AddedSlots. Package nodes keeps those sums in ticks.
type Stretch struct {
	Slots                       int64 // simulated so far
	Limit                       int64 // the most slots that the stretch may have
	Arrivals, Successes, Losses int64
	Attempts, Collisions        int64
	Missed, Captured            int64
	BusySlots                   int64 // (node, slot) pairs with a packet
	AddedSlots                  int64 // the sum of Added over the slots
	Refused                     int64 // those of the Losses that found a full buffer
	Duplicates                  int64 // the attempts that were heard, less the Successes
	Crossing                    Crossing
}

// Crossing is the first instant at which the backlog fell to the level that a stretch was to stop at. It is needed
// where time has no slots, because the stretch then goes on to the end of that slot.
type Crossing struct {
	At     float64 // in slots from the start of the stretch; 0 if the backlog did not fall so far
	Losses int64   // in the stretch, up to that instant
}

// Done reports whether the stretch has reached its limit of slots or of work.
func (s *Stretch) Done() bool { return s.Slots >= s.Limit || s.Arrivals+s.Attempts >= StretchWork }

// Added returns the packets that the network has gained since the stretch began, which may be negative.
func (s *Stretch) Added() int64 { return s.Arrivals - s.Successes - s.Losses }

// Counters returns the log itself. It lets a caller reach the log of an engine through an interface.
func (l *Log) Counters() *Log { return l }

// Now returns the present slot, counted from the start of the replication.
func (l *Log) Now() int64 { return l.Clock + l.Stretch.Slots }

// Restart sets the clock to slot 0, with a backlog in packets. It keeps the optional records, to reuse their memory.
func (l *Log) Restart(backlog int64) {
	*l = Log{
		Backlog:      backlog,
		Observer:     l.Observer,
		Delays:       l.Delays,
		AccessDelays: l.AccessDelays,
		Ages:         l.Ages,
		Heard:        l.Heard,
		ClassLogs:    l.ClassLogs,
	}
}

// eachClass returns the log of each class. A network without classes is its own single class.
func (l *Log) eachClass() []*Log {
	if l.ClassLogs == nil {
		return []*Log{l}
	}
	return l.ClassLogs
}

// Unheard counts the nodes that have had no success, in the classes that keep Heard.
func (l *Log) Unheard() (nodes int64) {
	for _, class := range l.eachClass() {
		for _, heard := range class.Heard {
			nodes += int64(variate.OneIf(!heard))
		}
	}
	return nodes
}

// ForgetWarmup discards what the optional records have gathered so far.
func (l *Log) ForgetWarmup() {
	clear(l.Heard)
	if l.Observer != nil {
		l.Observer.reset()
	}
	if l.Delays != nil {
		clear(l.Delays.histogram)
	}
	if l.AccessDelays != nil {
		l.AccessDelays.reset()
	}
}

// Open begins a stretch of at most the given number of slots.
func (l *Log) Open(slots int64) { l.Stretch = Stretch{Limit: min(slots, longestStretch)} }

// Close ends the stretch, moves the clock and the backlog to its end, and returns its tally.
func (l *Log) Close() tally.Tally {
	stretch := &l.Stretch
	closed := tally.Tally{
		Slots:       stretch.Slots,
		Arrivals:    stretch.Arrivals,
		Successes:   stretch.Successes,
		Losses:      stretch.Losses,
		Refused:     stretch.Refused,
		Duplicates:  stretch.Duplicates,
		Backlog:     l.Backlog + stretch.Added(),
		Collisions:  stretch.Collisions,
		Attempts:    float64(stretch.Attempts),
		BusySlots:   float64(stretch.BusySlots),
		PacketSlots: float64(float64(l.Backlog)*float64(stretch.Slots)) + float64(stretch.AddedSlots),
		Missed:      stretch.Missed,
		Captured:    stretch.Captured,
	}
	closed.DelaySum = closed.PacketSlots // By Little's law, the two have the same mean in a steady state.
	if l.Delays != nil {
		closed.DelaySum = l.Delays.sum
		closed.Late = l.Delays.late
		l.Delays.sum = 0
		l.Delays.late = 0
	}
	l.advance(closed)
	return closed
}

// CloseClasses is Close for a network whose classes have each closed their own stretch. The network's own stretch has
// counted only the slots and what happened on the channels, and the rest is summed over the classes.
func (l *Log) CloseClasses() tally.Tally {
	stretch := &l.Stretch
	closed := tally.Tally{
		Slots:      stretch.Slots,
		Collisions: stretch.Collisions,
		Missed:     stretch.Missed,
		Captured:   stretch.Captured,
	}
	l.Burst.YetToArrive = 0
	l.Burst.DeliveredAttempts = 0
	for _, class := range l.ClassLogs {
		part := &class.LastTally
		closed.Arrivals += part.Arrivals
		closed.Successes += part.Successes
		closed.Losses += part.Losses
		closed.Refused += part.Refused
		closed.Backlog += part.Backlog
		closed.Late += part.Late
		closed.Duplicates += part.Duplicates
		closed.Attempts += part.Attempts
		closed.BusySlots += part.BusySlots
		closed.PacketSlots += part.PacketSlots
		closed.DelaySum += part.DelaySum
		closed.AgeSum += part.AgeSum
		l.Burst.YetToArrive += class.Burst.YetToArrive
		l.Burst.DeliveredAttempts += class.Burst.DeliveredAttempts
	}
	l.advance(closed)
	return closed
}

// advance moves the log past a stretch that has been closed.
func (l *Log) advance(closed tally.Tally) {
	l.Clock += closed.Slots
	l.Backlog = closed.Backlog
	l.LastTally = closed
}

// TallyToCrossing returns the tally of the last stretch, without any losses that came after its Crossing.
func (l *Log) TallyToCrossing() tally.Tally {
	last := l.LastTally
	if l.Stretch.Crossing.At > 0 {
		last.Losses = l.Stretch.Crossing.Losses
	}
	return last
}

// Fail ends the replication after the present slot, because it has met a limit. The format takes that limit.
func (l *Log) Fail(format string, limit int64) { l.FailIn(l.Now(), format, limit) }

// FailIn is Fail for a limit that was met in a given slot. Only the first failure is kept.
func (l *Log) FailIn(slot int64, format string, limit int64) {
	if l.Err == nil {
		l.Err = fmt.Errorf("slot %d: "+format, slot, limit)
	}
	l.Stretch.Limit = 0
}

// CheckBacklog returns an error unless the packets that a recount of the engine's state found are as many as have
// arrived and not left.
func (l *Log) CheckBacklog(recounted int64) error {
	if recounted != l.Backlog {
		return fmt.Errorf("%w: the network holds %d, but arrivals less departures leave %d",
			model.ErrNotConserved, recounted, l.Backlog)
	}
	return nil
}

// CheckBusyNodes returns an error unless an engine has one scheduled head-of-line packet for each busy node.
func CheckBusyNodes(heads, busy int64) error {
	if heads != busy {
		return fmt.Errorf("engine fault: %d nodes are due to send, but %d are counted as busy", heads, busy)
	}
	return nil
}
