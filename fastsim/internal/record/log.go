package record

import (
	"cmp"
	"fmt"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// StretchWork is about how many arrivals and attempts pass between two looks at the context.
	StretchWork = 1 << 18
	// longestStretch keeps a count of packet-slots from overflowing.
	longestStretch = 1 << 32

	// MaxPhase bounds a table of phases. Only a q within 10⁻⁵ of 1 can reach it, and a
	// run that does ends with an error.
	MaxPhase = 1 << 22
	// TooDeep is that error, for [Log.Fail].
	TooDeep = "a packet would pass phase %d, the deepest supported; lower q or set a cutoff"
)

// Log is the clock and the counts of the replication that an engine is running.
type Log struct {
	Clock   int64 // slots before the current stretch
	Backlog int64 // packets before the current stretch
	Stretch Stretch
	Last    tally.Tally // of the stretch before
	Err     error

	// Each of these is nil unless the run needs it.
	Watch   *Observer
	Delays  *Delays
	Heard   []bool // by node: it has had a success
	Classes []*Log

	Finite Finite
}

// Finite is what only traffic that comes to an end has.
type Finite struct {
	Awaited           int64 // packets that have yet to arrive
	DeliveredAttempts float64
	Unused            float64 // of the slot in which the last packet left
	Ended, Jammed     bool    // the last packet has left, or the rest were given up
}

// Stretch counts the events of a span short enough that no field can overflow.
//
// The general engine does nothing for a quiet slot. It takes from BusySlots and AddedSlots the
// slot at which a node or a packet begins to count, and adds the slot at which it ceases to.
type Stretch struct {
	Slots, Limit                int64
	Arrivals, Successes, Losses int64
	Attempts, Collisions        int64
	Missed, Captured            int64
	BusySlots                   int64
	AddedSlots                  int64 // packet-slots beyond the backlog at the start
	Fall                        Fall
}

// Fall is the first instant at which the packets added fell out of a stretch's range. Only an engine
// without slots notes it, as its stretch goes on to the end of that slot.
type Fall struct {
	At     float64 // slots into the stretch; 0 if they did not
	Losses int64   // by then
}

// UntilFall returns the tally of the last stretch, without the losses that came after a fall.
func (l *Log) UntilFall() tally.Tally {
	tally := l.Last
	if l.Stretch.Fall.At > 0 {
		tally.Losses = l.Stretch.Fall.Losses
	}
	return tally
}

// Over reports whether it is time to close the stretch.
func (s *Stretch) Over() bool { return s.Slots >= s.Limit || s.Arrivals+s.Attempts >= StretchWork }

// Added returns the packets that the network has gained in it.
func (s *Stretch) Added() int64 { return s.Arrivals - s.Successes - s.Losses }

// Books returns the log of the engine that embeds it.
func (l *Log) Books() *Log { return l }

// Now returns the present slot.
func (l *Log) Now() int64 { return l.Clock + l.Stretch.Slots }

// Restart sets the clock to slot 0.
func (l *Log) Restart(backlog int64) {
	*l = Log{Backlog: backlog, Watch: l.Watch, Delays: l.Delays, Heard: l.Heard, Classes: l.Classes}
}

// parts returns the logs of the classes, or this one.
func (l *Log) parts() []*Log {
	if l.Classes == nil {
		return []*Log{l}
	}
	return l.Classes
}

// Unheard counts the nodes that have had no success, of those for which that is noted.
func (l *Log) Unheard() (nodes int64) {
	for _, part := range l.parts() {
		for _, heard := range part.Heard {
			nodes += int64(variate.OneIf(!heard))
		}
	}
	return nodes
}

// ForgetWarmup discards what was observed so far.
func (l *Log) ForgetWarmup() {
	if clear(l.Heard); l.Watch != nil {
		l.Watch.forget()
	}
	if l.Delays != nil {
		clear(l.Delays.histogram)
	}
}

// Open begins a stretch of up to some slots.
func (l *Log) Open(slots int64) { l.Stretch = Stretch{Limit: min(slots, longestStretch)} }

// Close moves the clock to the end of the stretch.
func (l *Log) Close() tally.Tally {
	s := &l.Stretch
	tally := tally.Tally{
		Slots: s.Slots, Arrivals: s.Arrivals, Successes: s.Successes, Losses: s.Losses, Collisions: s.Collisions, Missed: s.Missed, Captured: s.Captured,
		Backlog: l.Backlog + s.Added(), Attempts: float64(s.Attempts), BusySlots: float64(s.BusySlots),
		PacketSlots: float64(float64(l.Backlog)*float64(s.Slots)) + float64(s.AddedSlots),
	}
	if tally.DelaySum = tally.PacketSlots; l.Delays != nil {
		tally.DelaySum, tally.Late, l.Delays.sum, l.Delays.late = l.Delays.sum, l.Delays.late, 0, 0
	}
	l.Clock, l.Backlog, l.Last = l.Clock+s.Slots, tally.Backlog, tally
	return tally
}

// CloseClasses is Close for a network whose classes have closed their own. It has counted what befell its channels.
func (l *Log) CloseClasses() tally.Tally {
	s := &l.Stretch
	t := tally.Tally{Slots: s.Slots, Collisions: s.Collisions, Missed: s.Missed, Captured: s.Captured}
	l.Finite.Awaited, l.Finite.DeliveredAttempts = 0, 0
	for _, class := range l.Classes {
		c := class.Last
		t.Arrivals, t.Successes, t.Losses, t.Backlog, t.Late = t.Arrivals+c.Arrivals, t.Successes+c.Successes, t.Losses+c.Losses, t.Backlog+c.Backlog, t.Late+c.Late
		t.Attempts, t.BusySlots, t.PacketSlots, t.DelaySum = t.Attempts+c.Attempts, t.BusySlots+c.BusySlots, t.PacketSlots+c.PacketSlots, t.DelaySum+c.DelaySum
		l.Finite.Awaited += class.Finite.Awaited
		l.Finite.DeliveredAttempts += class.Finite.DeliveredAttempts
		l.Err = cmp.Or(l.Err, class.Err)
	}
	l.Clock, l.Backlog, l.Last = l.Clock+s.Slots, t.Backlog, t
	return t
}

// Fail ends the run after the current slot, for passing a limit.
func (l *Log) Fail(format string, limit int64) {
	l.Err = fmt.Errorf("slot %d: "+format, l.Now(), limit)
	l.Stretch.Limit = 0
}

// Balance compares the packets that a recount of the state found with those that came and did not go.
func (l *Log) Balance(recounted int64) error {
	if recounted != l.Backlog {
		return fmt.Errorf("%w: the network holds %d, but arrivals less departures leave %d", model.ErrNotConserved, recounted, l.Backlog)
	}
	return nil
}
