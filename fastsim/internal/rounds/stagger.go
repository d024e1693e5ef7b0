package rounds

// rehearseOutage leaves the variables as a long outage would, for a staggered start. It runs the protocol's rounds with
// the starting heads and with the receiver down. Nothing is counted, no packet arrives or leaves, and no time passes.
func (e *Engine) rehearseOutage() {
	if len(e.heads) == 0 || len(e.machine.Shared()) == 0 {
		return
	}
	wasDown := e.frame.IsDown()
	e.frame.SetDown(true)
	slotsLeft, attemptsLeft := e.Spec.SteeredOutage()
	for slotsLeft > 0 && attemptsLeft > 0 && e.machine.Err() == nil {
		e.decideRound()
		outcome := &e.frame.Outcome
		e.machine.EndRound(outcome.Idle, outcome.Heard, outcome.Collided)
		slotsLeft -= float64(e.frame.Length.Slots)
		attemptsLeft -= float64(e.round.senders)
	}
	e.frame.SetDown(wasDown)
}
