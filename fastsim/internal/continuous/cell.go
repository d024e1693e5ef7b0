package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/cell"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// cellAccess is pure Aloha with the gateways of a LoRaWAN cell as its receiver. It keeps the waiting heads and the
// silences as [unslotted] does. It differs in that each device has an airtime of its own, and may listen for an answer.
type cellAccess struct {
	*unslotted
	gateways *cell.Receiver

	sending   heap[*cell.Attempt] // keyed by the tick at which each ends
	listening heap[*cell.Attempt] // keyed by the tick at which each one's next receive window opens
	unused    []*cell.Attempt
	resumed   []wheel.Packet // the heads that restoreAttempts has yet to give an attempt
}

func newCellAccess(e *Engine, spec record.Spec) *cellAccess {
	a := &cellAccess{
		unslotted: &unslotted{Engine: e, medium: receiver.NewMedium(e.receiver)},
		gateways:  cell.New(spec, e.receiver),
	}
	if spec.Walks {
		a.gateways.Deploy(0) // A walk begins no replication, and its cell draws nothing.
	}
	return a
}

// begin places the devices of a replication, and then puts their nodes in its starting state.
func (a *cellAccess) begin(replication int) {
	whole, byClass := a.gateways.Deploy(replication)
	a.Network.Begin(replication)
	a.Deployment = whole
	for i, log := range a.ClassLogs {
		log.Deployment = byClass[i]
	}
}

// Clear implements nodes.Schedule.
func (a *cellAccess) Clear() {
	a.unslotted.Clear()
	a.gateways.Clear()
	a.eachAttempt(func(attempt *cell.Attempt) { a.unused = append(a.unused, attempt) })
	a.sending = a.sending[:0]
	a.listening = a.listening[:0]
	a.resumed = a.resumed[:0]
}

// eachAttempt calls see for every attempt that is being sent, or whose device is listening.
func (a *cellAccess) eachAttempt(see func(*cell.Attempt)) {
	for _, queue := range [...]heap[*cell.Attempt]{a.sending, a.listening} {
		for _, due := range queue {
			see(due.value)
		}
	}
}

func (a *cellAccess) beginNextEpoch() {
	a.unslotted.beginNextEpoch()
	a.gateways.MoveBack(epochTicks)
	for _, queue := range [...]heap[*cell.Attempt]{a.sending, a.listening} {
		for i := range queue {
			queue[i].key -= epochTicks
			queue[i].value.MoveBack(epochTicks)
		}
	}
}

// run goes on to the end of the stretch. At one instant, first attempts end, then receive windows open, then packets
// arrive, and then attempts begin.
func (a *cellAccess) run() {
	e := a.Engine
	for {
		nextStart := a.starts.leastKey()
		next := min(e.nextArrival, nextStart)
		limit := min(next, e.stretchEnd)
		nextEnd := a.sending.leastKey()
		nextWindow := a.listening.leastKey()
		switch {
		case nextEnd <= min(limit, nextWindow):
			e.now = nextEnd
			a.endAttempt(a.sending.pop())
		case nextWindow <= limit:
			e.now = nextWindow
			a.openWindow(a.listening.pop())
		case next >= e.stretchEnd:
			return
		case next == e.nextArrival:
			a.arrive(e.takeArrival())
		default:
			e.now = nextStart
			a.beginAttempt(a.starts.pop())
		}
	}
}

// arrive gives a node the packet that has just arrived. If the node was idle, the packet is sent or begins its wait.
func (a *cellAccess) arrive(c *class, node uint32) {
	head := c.Head(node)
	queued := c.Packets[node]
	losses := c.Stretch.Losses
	if isHead := a.admit(c, node); !isHead {
		if c.Packets[node] <= queued { // The buffer was full, so this packet or an older one has left.
			a.gateways.CountPacket(head, c.Stretch.Losses > losses)
		}
		return
	}
	silence := a.silenceLeft(c, node)
	if silence == 0 && c.needsNoFirstWait {
		a.beginAttempt(head)
	} else {
		a.backOff(c, head, a.now+silence, false)
	}
}

func (a *cellAccess) beginAttempt(head wheel.Packet) {
	a.ClassOf(head).BeginAttempt(head.Node(), a.now)
	attempt := a.newAttempt()
	a.gateways.Begin(attempt, head, a.now)
	a.sending.push(attempt.End, attempt)
}

// newAttempt returns the memory for an attempt.
func (a *cellAccess) newAttempt() *cell.Attempt {
	last := len(a.unused) - 1
	if last < 0 {
		return new(cell.Attempt)
	}
	attempt := a.unused[last]
	a.unused = a.unused[:last]
	return attempt
}

// endAttempt finds whether an attempt that ends now was decoded. A device that wants an answer then begins to listen.
func (a *cellAccess) endAttempt(attempt *cell.Attempt) {
	c := a.classes[attempt.Head.Class()]
	a.gateways.End(attempt)
	if !c.Spec.Devices.Joins {
		a.countAttempt(c, attempt, attempt.IsDecoded())
	}
	if attempt.IsConfirmed() {
		a.listening.push(a.gateways.NextWindow(attempt), attempt)
	} else {
		a.closeWindows(c, attempt, false)
	}
}

// countAttempt counts an attempt that gets through or fails now.
func (a *cellAccess) countAttempt(c *class, attempt *cell.Attempt, isThrough bool) {
	a.gateways.CountAttempt(attempt)
	c.EndTransmission(attempt.Head, isThrough, a.now)
}

// openWindow lets the gateways answer an attempt in the receive window that opens now.
func (a *cellAccess) openWindow(attempt *cell.Attempt) {
	answered := a.gateways.Answer(attempt, a.now)
	if !answered && attempt.HasWindowLeft() {
		a.listening.push(a.gateways.NextWindow(attempt), attempt)
		return
	}
	c := a.classes[attempt.Head.Class()]
	if c.Spec.Devices.Joins {
		a.countAttempt(c, attempt, answered)
	}
	a.closeWindows(c, attempt, !answered)
}

// closeWindows is done with an attempt now. Its packet leaves or is retried, after the device's silence.
func (a *cellAccess) closeWindows(c *class, attempt *cell.Attempt, lacksAnswer bool) {
	a.unused = append(a.unused, attempt)
	node := attempt.Head.Node()
	readyAt := max(a.now, attempt.SilenceEnd)
	a.keepSilent(c, node, readyAt)

	losses := c.Stretch.Losses
	head, leaves := c.CloseWindows(attempt.Head, lacksAnswer, a.now)
	if !leaves {
		a.countEvent(0)
		a.starts.scheduleAfter(head, readyAt, c.retryWait(head, attempt.End, readyAt))
		return
	}
	a.gateways.CountPacket(head, c.Stretch.Losses > losses)
	if busy := a.dequeue(c, node); busy {
		a.backOff(c, head, readyAt, false)
	}
}

// retryWait draws the slots from the end of a device's silence, at the tick readyAt, to its head's retry. The wait runs
// beside that silence, from the end of the last attempt on.
func (c *class) retryWait(head wheel.Packet, lastEnd, readyAt int64) float64 {
	from := lastEnd + record.FineTicks(c.Spec.Backoff.Wait)
	return max(0, c.drawWait(head, from)-float64(readyAt-from)/ticksPerSlot)
}

// drawWait draws the slots of a head's wait, which starts at the tick from.
func (c *class) drawWait(head wheel.Packet, from int64) float64 {
	if c.FollowsProtocol() {
		return c.ProtocolWait(head, from)
	}
	return c.UnslottedBackoff.Draw(head)
}

// closeStretch adds the counts of a cell to the tallies of the stretch that has just been closed.
func (a *cellAccess) closeStretch() {
	var whole *tally.CellTally
	var missed int64
	for i, c := range a.classes {
		own, ownMissed := a.gateways.CloseStretch(i)
		c.LastTally.Cell = own
		whole = tally.AddCells(whole, own)
		missed += ownMissed
	}
	a.LastTally.Cell = whole
	a.LastTally.Missed = missed
}

// Start implements nodes.Schedule. A staggered device is at a random point of its own cycle, whose length depends on its
// SF. A device that sends each packet once has no failures to start with.
func (a *cellAccess) Start(head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	c := a.classes[head.Class()]
	mayRetry := c.Spec.MaxAttempts != 1 && (a.gateways.IsConfirmed(head) || c.Spec.Repeats > 0)
	if !mayRetry {
		head = head.WithFailures(0)
	}
	if stagger == nil {
		a.backOff(c, head, 0, false)
		return
	}
	airtime, silence := a.gateways.Times(head)
	stay := float64(airtime+silence) / ticksPerSlot
	switch {
	case c.FollowsProtocol():
		stay = max(stay, stagger.Stay(int(head.Failures())))
	case head.Failures() > 0 || mayRetry && c.Spec.Backoff.Cutoff == 0:
		stay += c.retryWait(head, 0, silence)
	default:
		stay += c.drawWait(head, silence)
	}
	a.starts.scheduleAfter(head, 0, shareLeft*stay)
}

// EachHead implements nodes.Schedule. A device counts as sending until it has stopped listening.
func (a *cellAccess) EachHead(see func(wheel.Packet, record.Timing)) {
	a.unslotted.EachHead(see)
	a.eachAttempt(func(attempt *cell.Attempt) { see(attempt.Head, record.Timing{Sending: true}) })
}

// Resume implements nodes.Schedule. It leaves a device that is sending or listening to restoreAttempts.
func (a *cellAccess) Resume(head wheel.Packet, timing record.Timing) {
	if timing.Sending {
		a.resumed = append(a.resumed, head)
	} else {
		a.unslotted.Resume(head, timing)
	}
}

func (a *cellAccess) saveAttempts(saved *record.Saved) {
	saved.Cell = a.gateways.Save(a.now)
	a.eachAttempt(func(attempt *cell.Attempt) {
		saved.Cell.Attempts = append(saved.Cell.Attempts, a.gateways.SaveAttempt(attempt, a.now))
	})
}

func (a *cellAccess) restoreAttempts(saved record.Saved) {
	if saved.Cell == nil {
		return
	}
	a.gateways.Restore(saved.Cell)
	for i, head := range a.resumed {
		attempt := a.newAttempt()
		a.gateways.RestoreAttempt(attempt, head, saved.Cell.Attempts[i])
		if attempt.End > 0 {
			a.sending.push(attempt.End, attempt)
		} else {
			a.listening.push(a.gateways.NextWindow(attempt), attempt)
		}
	}
}
