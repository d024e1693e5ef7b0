package fastsim

// method is a way to simulate a stretch. All sample the process that engine.slot
// spells out, so the choice affects speed alone. It depends only on the past.
type method int

const (
	skipping method = iota // from event to event; the only one that suits every run
	booking                // slot by slot, with a calendar, while few nodes are busy
	masking                // slot by slot, with few branches, for the paper's cutoff 1
)

// trialSlots is the length of the first stretch, which has no past to go by.
const trialSlots = 1024

// fastestMethod chooses for the next stretch, from the one just closed.
func (e *engine) fastestMethod() method {
	s := &e.stretch
	// The stepping methods do not look for a queue that overflows.
	if e.watch != nil || 3*s.attempts <= s.slots || e.config.Load > maxSteppedLoad || e.config.Buffer == 0 && e.backlog >= int64(e.room)/2 {
		return skipping
	}
	if e.final == 1 && e.config.IsPaperModel() {
		return masking
	}
	// The calendar pays for each sender, where skipping draws those of the last
	// phase in one go, so it does not suit a collapse.
	if e.final < 0 || s.attempts < 6*s.slots {
		return booking
	}
	return skipping
}

func (e *engine) runStretch() {
	s := &e.stretch
	for e.method == masking && !s.over() {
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
	quick := e.plain && !e.config.Start.Saturated
	for !s.over() {
		if e.busy() <= fewEnough {
			e.followCalendar()
		}
		if e.certain() == 0 {
			if e.skip(); quick && s.slots < s.limit && e.retryAlone() {
				continue
			}
		}
		if s.slots < s.limit {
			e.slot()
		}
	}
}
