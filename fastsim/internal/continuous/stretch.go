package continuous

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Simulate runs one stretch of at most the given slots, and returns its tally. The counts of a run do not depend on how
// it is cut into stretches, except for the rounding of their sums.
func (e *Engine) Simulate(slots int64) tally.Tally {
	return e.SimulateWithin(math.MinInt64, math.MaxInt64, slots)
}

// SimulateWithin is Simulate, but stops at the end of a slot in which the stretch's added packets left (low, high).
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	if e.now == epochTicks {
		e.BeginNextEpoch()
		e.access.beginNextEpoch()
		e.now = 0
	}
	e.OpenStretch(slots)
	e.findNextArrival()
	e.stretchStart = e.now
	e.stretchEnd = min(epochTicks, e.now+min(slots, epochSlots)<<tickBits)
	e.workLeft = record.StretchWork
	e.added = 0
	e.low, e.high = low, high
	if e.ticksUntilDown > 0 {
		e.runUntilDown()
	}
	e.access.run()
	e.now = e.stretchEnd
	e.CloseStretch((e.stretchEnd - e.stretchStart) >> tickBits)
	if e.cell != nil {
		e.cell.closeStretch()
	}
	return e.LastTally
}

// runUntilDown simulates the part of a stretch's first slot that comes before an outage, and begins the outage.
func (e *Engine) runUntilDown() {
	wholeStretchEnd := e.stretchEnd
	e.stretchEnd = e.now + e.ticksUntilDown
	e.access.run()
	e.now = e.stretchEnd
	e.stretchEnd = wholeStretchEnd
	e.SetDown(true)
}

// allowsFastPath reports whether the stretch needs nothing that the fast paths leave out, such as a level of backlog to
// stop at.
func (e *Engine) allowsFastPath() bool {
	for _, c := range e.classes {
		if !c.suitsFastPaths() {
			return false
		}
	}
	stopsAtLevel := e.low != math.MinInt64 || e.high != math.MaxInt64
	return !stopsAtLevel && !e.fastPathDisabled
}
