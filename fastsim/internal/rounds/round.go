package rounds

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// mostCopies bounds the copies of one round, so that a uint32 can number them. Their places alone would fill 4 GiB.
const mostCopies = 1 << 30

const tooManyCopies = "a round would have over %d copies; lower the protocol's copies or its send"

// round is the round that is under way, or else the one that ended last.
type round struct {
	isUnderWay bool
	slots      int
	send       float64
	senders    int
	// The round ends slotsAfterEnd slots after the tick end. Those are 0 unless the round outlasts an epoch.
	end, slotsAfterEnd int64
}

// run is the plain loop. It goes on to the end of the stretch, which may fall within a round.
func (e *Engine) run() {
	for e.round.isUnderWay || e.now < e.stretchEnd && !e.Burst.Ended {
		if !e.round.isUnderWay {
			e.beginRound()
		}
		for e.nextArrival < min(e.round.end, e.stretchEnd) {
			e.admitBefore(min(e.round.end, e.stretchEnd))
		}
		if e.round.end > e.stretchEnd {
			return
		}
		e.now = e.round.end
		if e.round.slotsAfterEnd > 0 {
			e.endRoundAfter(record.Duration{Slots: e.round.slotsAfterEnd})
		} else {
			e.endRound()
		}
	}
}

// admitBefore gives the nodes some of the packets that arrive before a tick, of which there must be one. If the order
// of the classes and the range of the stretch allow it, one batch stands for many calls to admitNext.
func (e *Engine) admitBefore(end int64) {
	if !e.admitsBatches {
		e.admitNext()
		return
	}
	c := e.Classes[0]
	before := c.Stretch.Arrivals
	var lastTick int64
	e.heads, lastTick = c.AdmitBatch(end, e.heads)
	e.nextArrival = c.Feed.Tick()
	e.spend(c.Stretch.Arrivals-before, lastTick+1)
}

// admitNext gives the nodes the packets of the next tick that has any.
func (e *Engine) admitNext() {
	tick := e.nextArrival
	e.nextArrival = math.MaxInt64
	var arrivals int64
	for _, c := range e.Classes {
		if c.Feed.Tick() == tick {
			before := c.Stretch.Arrivals
			e.heads = c.AdmitAll(tick, e.heads, nil)
			arrivals += c.Stretch.Arrivals - before
		}
		e.nextArrival = min(e.nextArrival, c.Feed.Tick())
	}
	e.spend(arrivals, tick+1)
}

// beginRound starts a round now, with the packets that have arrived by now.
func (e *Engine) beginRound() {
	for e.nextArrival == e.now {
		e.admitBefore(e.now + 1)
	}
	e.decideRound()
	e.BeginAttempts(e.heads[:e.round.senders], e.now)
	e.round.isUnderWay = true
	e.endRoundAfter(e.frame.Length)
}

// decideRound draws the senders of a round and their copies, and has the receiver decode them.
func (e *Engine) decideRound() {
	r := &e.round
	r.slots = e.machine.Frame()
	r.send = e.machine.Send()
	r.senders = e.senderDraw.choose(e.heads, r.send)
	if !e.drawCopies() {
		e.Stretch.Slots = (e.now - e.stretchStart) >> e.tickBits
		e.Fail(tooManyCopies, mostCopies)
		e.workLeft = 0
		r.senders = 0
	}
	e.frame.Decide(e.heads[:r.senders], e.firstCopies, r.slots)
}

// drawCopies fills in firstCopies for the round's senders. It reports whether they have at most mostCopies.
func (e *Engine) drawCopies() (fit bool) {
	senders := e.round.senders
	e.firstCopies = slices.Grow(e.firstCopies[:0], senders+1)[:senders+1]
	total := e.machine.SumCopies(e.firstCopies[1:])
	e.workLeft -= int64(total)
	return total <= mostCopies
}

// endRoundAfter makes the round end some time from now.
func (e *Engine) endRoundAfter(left record.Duration) {
	slots := min(left.Slots, record.EpochSlots)
	e.round.end = e.now + slots<<e.tickBits + left.Ticks
	e.round.slotsAfterEnd = left.Slots - slots
}

// timeLeft is the inverse of endRoundAfter.
func (e *Engine) timeLeft() record.Duration {
	fineTicks := (e.round.end - e.now) << (record.FineTickBits - e.tickBits)
	return record.Duration{Slots: e.round.slotsAfterEnd}.Plus(1, fineTicks)
}

// endRound ends the attempts of the round, which ends now, and updates the variables.
func (e *Engine) endRound() {
	outcome := &e.frame.Outcome
	e.round.isUnderWay = false
	e.Stretch.Collisions += int64(outcome.Collisions)
	e.Stretch.Missed += int64(outcome.Missed)
	e.Stretch.Captured += int64(outcome.Captured)
	e.heads = e.SettleEach(e.heads, e.frame.Heard, e.now)

	if e.hasRange && e.Added() <= e.low {
		e.RecordCrossing(e.now)
	}
	if e.Burst.Ended {
		e.endStretchBy(e.now)
	}
	e.spend(1, e.now)
	e.update(outcome.Idle, outcome.Heard, outcome.Collided)
}
