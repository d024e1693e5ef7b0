package cell

// gateway is the state of one gateway.
type gateway struct {
	sendsUntil       int64          // the tick at which its last answer ends
	bandFreeAt       [windows]int64 // the tick from which its duty cycle lets it answer in each window
	freeDemodulators int
}

// moveBack subtracts some ticks from the gateway's times, when the clock has reached that many. A time that has long
// passed stops falling, and is still before the start of any attempt in progress.
func (g *gateway) moveBack(ticks int64) {
	g.sendsUntil = max(0, g.sendsUntil) - ticks
	for window, tick := range g.bandFreeAt {
		g.bandFreeAt[window] = max(0, tick) - ticks
	}
}

// NextWindow returns the tick at which an attempt's next receive window opens.
func (r *Receiver) NextWindow(a *Attempt) int64 {
	return a.End + r.classes[a.device.class].windowDelays[a.window]
}

// Answer answers an attempt in its next receive window, which opens at the tick now, and reports whether any gateway
// could. The gateway that sends the answer loses every attempt that it was receiving.
func (r *Receiver) Answer(a *Attempt, now int64) (answered bool) {
	c := &r.classes[a.device.class]
	window := a.window
	a.window++
	sender := r.strongestFree(a, window, now)
	if sender == nil || r.common.IsDown() {
		if a.IsDecoded() && !a.HasWindowLeft() {
			c.counts.unanswered++
		}
		return false
	}
	sender.sendsUntil = now + c.answer[window][a.device.sf]
	sender.bandFreeAt[window] = now + c.bandBusy[window][a.device.sf]
	sender.freeDemodulators = r.cell.Demodulators
	c.counts.acked++
	return true
}

// strongestFree returns the strongest of the gateways that decoded an attempt and may send in a window's band at the
// tick now. It returns nil if there is none.
func (r *Receiver) strongestFree(a *Attempt, window int, now int64) (strongest *gateway) {
	highestPower := 0.0
	for _, index := range a.gateways {
		g := &r.gateways[index]
		if now < max(g.sendsUntil, g.bandFreeAt[window]) {
			continue
		}
		if index == a.device.best {
			return g
		}
		if power := r.links.power(&a.device.source, index); power > highestPower {
			strongest = g
			highestPower = power
		}
	}
	return strongest
}
