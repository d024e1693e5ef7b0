package fastsim

// method is a way to simulate a stretch. All sample the process that engine.slot
// spells out, so the choice affects speed alone. It depends only on the past.
type method int

const (
	skipping method = iota // from event to event; the only one that suits every run
	booking                // slot by slot, with a calendar of few busy nodes
	masking                // slot by slot, with few branches, for cutoff 1
)

// trialSlots is the length of the first stretch, which has no past to go by.
const trialSlots = 1024

// fastestMethod chooses for the next stretch, from the one just closed.
func (e *engine) fastestMethod() method {
	s := &e.stretch
	// The stepping methods do not look for a queue that overflows.
	if !e.plain || 3*s.attempts <= s.slots || e.config.Load > maxSteppedLoad || e.backlog >= int64(e.room)/2 {
		return skipping
	}
	roomy := e.busy() <= seats*3/4 || len(e.queue) <= seats*7/8
	switch {
	case e.final == 1:
		return masking
	// The calendar pays for each sender, so it does not suit a collapse.
	case roomy && s.attempts < 3*s.slots/2:
		return booking
	}
	return skipping
}

func (e *engine) runStretch() {
	for !e.stretch.over() {
		switch e.method {
		case booking:
			e.followCalendar()
			e.method = skipping // if the seats ran out
		case masking:
			e.stepBlock()
		case skipping:
			if e.certain() == 0 {
				e.skip()
			}
			if e.stretch.slots < e.stretch.limit {
				e.slot()
			}
		}
	}
}
