package coins

// method is a way to simulate a stretch. All methods sample the process that Engine.simulateSlot spells out, and the
// choice depends only on the past, so it affects nothing but speed.
type method int

const (
	bySkipping method = iota // from event to event; the only method that suits every run
	byCalendar               // slot by slot, with a calendar, while few nodes are busy
	byMasks                  // slot by slot, with few branches, for the paper's model with cutoff 1
)

// fastPath names one of the loops that stand for Engine.simulateSlot.
type fastPath int

const (
	skipQuietSlotsPath fastPath = iota
	absorbArrivalsPath
	retryAlonePath
	maskedPath
	maskedReportingPath
	calendarPath
	calendarInFullPath
	fastPaths
)

const (
	// firstStretchSlots is the length of the first stretch. It is short, as there is no past to choose its method by.
	firstStretchSlots = 1024
	// With at least sparseSlotsPerAttempt, skipping to each event is quicker than visiting every slot.
	sparseSlotsPerAttempt = 3
	// With at least collapseAttemptsPerSlot, the calendar is slower than skipping. The calendar pays for each sender,
	// whereas skipping draws the number of senders in the final phase in one go.
	collapseAttemptsPerSlot = 6
)

// fastestMethod chooses the method of the next stretch, from the attempts per slot in the stretch that has just closed.
func (e *Engine) fastestMethod() method {
	last := &e.Stretch
	if !e.mayStepBySlot() || sparseSlotsPerAttempt*last.Attempts <= last.Slots {
		return bySkipping
	}
	if e.finalPhase == 1 && e.spec.IsPaperModel() {
		return byMasks
	}
	if e.finalPhase == noPhase || last.Attempts < collapseAttemptsPerSlot*last.Slots {
		return byCalendar
	}
	return bySkipping
}

// mayStepBySlot reports whether the methods that go slot by slot can serve the next stretch. They tell no observer,
// draw their arrivals a block ahead, and do not check an unlimited queue for overflow.
func (e *Engine) mayStepBySlot() bool {
	queueMayOverflow := e.spec.Buffer == 0 && e.Backlog >= int64(e.arrivals.MaxBehind)/2
	return e.Observer == nil && e.spec.Traffic.Load <= maxBlockLoad && !queueMayOverflow
}

// calendarThreshold returns the most busy nodes at which the calendar takes over, or −1 if it never does. The threshold
// leaves so much of the calendar free that it should last.
func (e *Engine) calendarThreshold() int {
	if e.method != byCalendar {
		return -1
	}
	if len(e.queues) <= calendarSize*7/8 {
		return calendarSize
	}
	return calendarSize / 2
}

// runStretch simulates the open stretch by the chosen method.
func (e *Engine) runStretch() {
	stretch := &e.Stretch
	for e.method == byMasks && !stretch.Done() {
		e.runMaskedBlock()
	}
	calendarThreshold := e.calendarThreshold()
	mayRetryAlone := e.basic && !e.spec.IsSaturated()
	for !stretch.Done() {
		if e.busyNodes() <= calendarThreshold {
			e.runCalendar()
		}
		if e.certainSenders() == 0 {
			e.skipQuietSlots()
			if mayRetryAlone && stretch.Slots < stretch.Limit && e.retryAlone() {
				continue
			}
		}
		if stretch.Slots < stretch.Limit {
			e.simulateSlot()
		}
	}
}
