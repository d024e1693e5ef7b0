package coins

// method is a way to simulate a stretch. All sample the process that Engine.slot
// spells out, so the choice affects speed alone. It depends only on the past.
type method int

const (
	skipping method = iota // from event to event; the only one that suits every run
	booking                // slot by slot, with a calendar, while few nodes are busy
	masking                // slot by slot, with few branches, for the paper's cutoff 1
)

// loop is one of those that stand for Engine.slot. The engine counts its use of each, for a test to see.
type loop int

const (
	absorbing loop = iota
	retrying
	masked
	maskedFollowed
	booked
	bookedInFull
	loops
)

// trialSlots is the length of the first stretch, which has no past to go by.
const trialSlots = 1024

// fastestMethod chooses for the next stretch, from the one just closed.
func (e *Engine) fastestMethod() method {
	s := &e.Stretch
	// The stepping methods do not look for a queue that overflows.
	if e.Watch != nil || 3*s.Attempts <= s.Slots || e.spec.Traffic.Load > mostBlockLoad || e.spec.Buffer == 0 && e.Backlog >= int64(e.arrivals.Room)/2 {
		return skipping
	}
	if e.final == 1 && e.spec.IsPaperModel() {
		return masking
	}
	// The calendar pays for each sender, where skipping draws those of the last
	// phase in one go, so it does not suit a collapse.
	if e.final < 0 || s.Attempts < 6*s.Slots {
		return booking
	}
	return skipping
}

func (e *Engine) runStretch() {
	s := &e.Stretch
	for e.method == masking && !s.Over() {
		e.stepBlock()
	}
	// The calendar takes over whenever so few nodes are busy that it should last.
	fewEnough := -1
	if e.method == booking {
		fewEnough = seats / 2
		if len(e.queue) <= seats*7/8 {
			fewEnough = seats
		}
	}
	quick := e.plain && !e.spec.IsSaturated()
	for !s.Over() {
		if e.busy() <= fewEnough {
			e.followCalendar()
		}
		if e.certain() == 0 {
			if e.skip(); quick && s.Slots < s.Limit && e.retryAlone() {
				continue
			}
		}
		if s.Slots < s.Limit {
			e.slot()
		}
	}
}
