package main

// inCoins returns a wrongModel fault of the coins engine.
func inCoins(name, claim, change string) fault {
	return wrongModel(name, claim, coinsDir, change, "e.controls = newControls(truth, len(e.phases), e.finalPhase)")
}

// coinsModelFaults make the coins engine sample a slightly different model.
var coinsModelFaults = []fault{
	inCoins("arrivals 1% too frequent", "simulator-chain", "spec.Traffic.Load *= 1.01"),
	inCoins("q^(i+1) for q^i", "simulator-saturated", "b.First *= b.Factor"),
	inCoins("q 1% too large", "simulator-saturated", "b.Factor *= 1.01"),
	inCoins("the cutoff off by one", "simulator-saturated", "if b.Cutoff != model.Infinite { b.Cutoff++ }"),
	inCoins("an infinite cutoff capped at 12", "undesired-point", "if b.Cutoff == model.Infinite { b.Cutoff = 12 }"),
	inCoins("one node never chosen", "simulator-saturated",
		"spec.Traffic.Load -= spec.Traffic.Load / float64(spec.Nodes); spec.Nodes--"),
	inCoins("a buffer one too large", "simulator-chain", "if spec.Buffer > 0 { spec.Buffer++ }"),
	inCoins("the retry limit off by one", "simulator-chain", "if spec.MaxAttempts > 0 { spec.MaxAttempts++ }"),
	inCoins("arrivals 0.3% too frequent", "simulator-chain", "spec.Traffic.Load *= 1.003"),
	inCoins("q 0.3% too large", "simulator-saturated", "b.Factor *= 1.003"),
	inCoins("q0 0.3% too small", "simulator-controls", "if b.First < 1 { b.First *= 0.997 }"),
	inCoins("q 0.3% too large when packets are timed", "simulator-controls",
		"if spec.Observe.Delays { b.Factor *= 1.003 }"),
	inCoins("q 0.3% too small with a retry limit", "simulator-controls",
		"if spec.MaxAttempts > 0 { b.Factor *= 0.997 }"),
	inCoins("arrivals 0.3% too rare with a buffer", "simulator-controls",
		"if spec.Buffer > 0 { spec.Traffic.Load *= 0.997 }"),
	inCoins("q 0.3% too large when nothing is observed", "simulator-controls",
		"if spec.Observe == (model.Observe{}) && b.Cutoff > 1 { b.Factor *= 1.003 }"),
	inCoins("q0 0.3% too small when nothing is observed", "simulator-controls",
		"if spec.Observe == (model.Observe{}) && b.First < 1 { b.First *= 0.997 }"),
	inCoins("a buffer one too small when packets are timed", "simulator-controls",
		"if spec.Observe.Delays && spec.Buffer > 1 { spec.Buffer-- }"),
	inCoins("a send rule 0.3% too eager", "simulator-rules",
		"for i := range b.Rule { b.Rule[i] = min(1, 1.003*b.Rule[i]) }; if b.Rule != nil { b.First = b.Rule[0] }"),
}

// coinsLoopFaults are mistakes in the loops of the coins engine. It has three methods, by skipping, by masks and by a
// calendar, so some faults are planted in each of them apart.
var coinsLoopFaults = []fault{
	{
		name: "collisions not counted, in the masked loop", claim: "simulator-controls", file: coinsDir + "masked.go",
		sound:  "e.Stretch.Collisions -= variate.LessMask(1, senders)",
		faulty: "",
	},
	{
		name: "waits 0.3% too long, in the calendar", claim: "simulator-controls", file: coinsDir + "calendar.go",
		sound:  "* in.slotsPerTick;",
		faulty: "* in.slotsPerTick * 1.003;",
	},
	{
		name: "q0 0.3% too small, in the calendar", claim: "simulator-controls", file: coinsDir + "calendar.go",
		sound:  "variate.Hazard(spec.Backoff.First)",
		faulty: "variate.Hazard(spec.Backoff.First*0.997)",
	},
	{
		name:  "send probabilities 0.3% too large, when skipping",
		claim: "simulator-controls", file: coinsDir + "phases.go",
		sound:  "variate.Hazard(send) * cellsPerHazard",
		faulty: "variate.Hazard(send*1.003) * cellsPerHazard",
	},
	{
		name: "q 0.3% too large, in the masked loop", claim: "simulator-saturated", file: coinsDir + "phases.go",
		sound:  "1 / variate.Hazard(q)",
		faulty: "1 / variate.Hazard(q*1.003)",
	},
	{
		name: "the senders of a collapse 0.3% too many", claim: "simulator-saturated", file: coinsDir + "engine.go",
		sound:  "e.phases[e.finalPhase].send)",
		faulty: "e.phases[e.finalPhase].send*1.003)",
	},
	{
		name: "a buffer one too small, in the calendar", claim: "simulator-chain", file: coinsDir + "calendar_full.go",
		sound:  "node.behind == e.arrivals.MaxBehind {",
		faulty: "node.behind >= max(1, e.arrivals.MaxBehind)-1 {",
	},
	{
		name: "a buffer one too small, when skipping", claim: "simulator-controls", file: coinsDir + "slot.go",
		sound:  "case e.queues[position] == e.arrivals.MaxBehind:",
		faulty: "case e.queues[position] >= max(1, e.arrivals.MaxBehind)-1:",
	},
	{
		name:  "the retry limit one too small, in the calendar",
		claim: "simulator-chain", file: coinsDir + "calendar_full.go",
		sound:  "int(node.phase) == e.dropPhase {",
		faulty: "e.dropPhase > 1 && int(node.phase) >= e.dropPhase-1 {",
	},
	{
		name:  "the controls count a node's new phase one slot early",
		claim: "simulator-chain", file: coinsDir + "moves.go",
		sound:  "amount(journal.Slots, w, m.after),",
		faulty: "amount(journal.Slots, w, m.after).Plus(amount(journal.Held, w, m.after), -1),",
	},
	{
		name: "events weighted by the state after their slot", claim: "simulator-chain", file: coinsDir + "moves.go",
		sound: "events.Plus(amount(journal.Held, w, m.counted), 1)",
		faulty: "events.Plus(amount(journal.Held, w, m.counted), 1)" +
			".Plus(amount(journal.Held, unweighted, m.counted), transition.Gain[w])",
	},
	{
		name: "a walk that goes on at its level", claim: "simulator-collapse", file: coinsDir + "walk.go",
		sound:  "stretch.Added() < high {",
		faulty: "stretch.Added() <= high {",
	},
	{
		name: "saved nodes restored one phase too shallow", claim: "simulator-collapse", file: coinsDir + "walk.go",
		sound:  "Phase: int32(phase), Nodes: nodes",
		faulty: "Phase: int32(max(0, phase-1)), Nodes: nodes",
	},
	{
		name:  "the phase not reset after a success, when skipping",
		claim: "simulator-controls", file: coinsDir + "slot.go",
		sound: "e.queues[position]--",
		faulty: `e.queues[position]--
			for j := range min(phase, len(e.phases)-2) {
				e.deepen(position, j)
				position = e.phases[j+1].end - 1
			}`,
	},
	{
		name:  "the phase not reset after a success, in the masked loop",
		claim: "simulator-saturated", file: coinsDir + "masked.go",
		sound:  "busy += e.removeWinnersHead(winner, busy)",
		faulty: "busy += e.removeWinnersHead(winner, busy); waiting = busy",
	},
	{
		name:  "the phase not reset after a success, in the calendar",
		claim: "simulator-controls", file: coinsDir + "calendar.go",
		sound:  "winner.phase = 0",
		faulty: "",
	},
	{
		name: "the follow-up packet one slot late", claim: "simulator-controls", file: coinsDir + "calendar.go",
		sound:  "c.due[slot+1] |= due",
		faulty: "c.due[min(slot+2, blockSlots)] |= due",
	},
	{
		name:  "a node drawn twice in a slot colliding with itself",
		claim: "simulator-controls", file: coinsDir + "slot.go",
		sound: "firstPosition, firstPhase = position, phase\n",
		faulty: `firstPosition, firstPhase = position, phase
			if hit < width-cell-1 {
				senders++
				if certain == 0 && phase != e.finalPhase {
					e.deepen(position, phase)
				}
			}
			`,
	},
	{
		name:  "one sender of each large collision not counted",
		claim: "simulator-saturated", file: coinsDir + "masked.go",
		sound:  "e.untossed += -hit - 1",
		faulty: "e.untossed += max(0, -hit-2)",
	},
}
