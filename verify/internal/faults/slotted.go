package main

// restoreSlottedControls is the restoreControls of wrongModel, for the slotted engine.
const restoreSlottedControls = "e.standbyControls = newControls(truth)"

// inSlotted returns a wrongModel fault of the slotted engine, with any traffic but a burst.
func inSlotted(name, claim, change string) fault {
	change = "if spec.Traffic.Arrivals != model.OnePacketEach {" + change + "}"
	return wrongModel(name+", in the slotted engine", claim, slottedDir, change, restoreSlottedControls)
}

// inBurst returns a wrongModel fault of the slotted engine, with a burst.
func inBurst(name, change string) fault {
	change = "if spec.Traffic.Arrivals == model.OnePacketEach {" + change + "}"
	return wrongModel(name+", in a burst", "simulator-bursts", slottedDir, change, restoreSlottedControls)
}

// slottedFaults are in the slotted engine, its backoff and its timing wheel.
var slottedFaults = []fault{
	inSlotted("a window one slot too wide", "simulator-windows", "if b.Window > 0 { b.Window++ }"),
	inSlotted("a wait one slot too long", "simulator-windows", "if b.Wait > 0 { b.Wait++ }"),
	inSlotted("a wait one slot too short", "simulator-windows", "if b.Wait > 0 { b.Wait-- }"),
	inSlotted("q 0.5% too small without a window", "simulator-errors", "if b.Window == 0 { b.Factor *= 0.995 }"),
	inSlotted("arrivals 0.3% too frequent", "simulator-windows", "spec.Traffic.Load *= 1.003"),
	inSlotted("a buffer one too large", "simulator-windows", "if spec.Buffer > 0 { spec.Buffer++ }"),
	inSlotted("the retry limit off by one", "simulator-windows", "if spec.MaxAttempts > 0 { spec.MaxAttempts++ }"),
	inSlotted("an error rate 0.3% too large", "simulator-errors", "spec.Receiver.ErrorRate *= 1.003"),
	inSlotted("a window rule 0.3% too wide", "simulator-rules",
		"if b.Window > 0 { for i := range b.Rule { b.Rule[i] = float64(int(1.003*b.Rule[i] + 0.5)) } }"),
	inSlotted("a period 0.3% too short", "simulator-timers", "if spec.HasTimers() { spec.Traffic.Load *= 1.003 }"),
	inSlotted("a jitter 0.3% too short", "simulator-timers", "spec.Traffic.Jitter *= 0.997"),
	inSlotted("a deadline 0.3% too long", "simulator-timers", "spec.Deadline *= 1.003"),
	inSlotted("a class's load 0.3% too large", "simulator-classes",
		"if spec.OtherClasses > 0 { spec.Traffic.Load *= 1.003 }"),
	inSlotted("a saturated class 0.3% too eager", "simulator-classes",
		"if spec.OtherClasses > 0 && spec.IsSaturated() { b.First = min(1, 1.003*b.First) }"),
	{
		name:  "deep windows one slot too narrow, in the slotted engine",
		claim: "simulator-windows", file: backoffDir + "backoff.go",
		sound:  "phase{window: int64(window)}",
		faulty: "phase{window: int64(window) - int64(min(1, len(r.phases)/2))}",
	},
	{
		name:   "windows rounded down, in the slotted engine",
		claim:  "simulator-windows",
		file:   backoffDir + "backoff.go",
		sound:  "r.factorPower + 0.5 + 1e-9",
		faulty: "r.factorPower + 1e-9",
	},
	{
		name:  "a first wait one slot too long, in the slotted fast path",
		claim: "simulator-controls", file: slottedDir + "fast_path.go",
		sound:  "due := now + wait",
		faulty: "due := now + wait + 1",
	},
	{
		name:  "0.3% of timed delays doubled, in the slotted fast path",
		claim: "simulator-windows", file: slottedDir + "fast_path.go",
		sound:  "c.HeadDelay(node, end)",
		faulty: "c.HeadDelay(node, end) * (2 - min(1, end%333))",
	},
	{
		name:  "a far attempt 64 slots late, in the slotted engine",
		claim: "simulator-windows", file: "fastsim/internal/wheel/wheel.go",
		sound:  "= Packet(slot)",
		faulty: "= Packet(slot + Span/64)",
	},
}

// burstFaults affect only bursts.
var burstFaults = []fault{
	inBurst("q 1% too large", "b.Factor *= 1.01"),
	inBurst("one grant too many", "if spec.Receiver.Grants > 0 { spec.Receiver.Grants++ }"),
	inBurst("the barring rate 2% too high", "b.Barring = min(1, 1.02*b.Barring)"),
	inBurst("arrivals bunched 5% too late",
		"if shape := &spec.Traffic.Shape; shape.A > 1 { shape.A *= 1.05; shape.B *= 0.95 }"),
	{
		name: "the background warms up for only 5 slots", claim: "simulator-bursts", file: nodesDir + "class.go",
		sound:  "return c.Spec.BurstStart\n\t}\n\treturn 0",
		faulty: "return c.Spec.BurstStart\n\t}\n\treturn max(0, c.Spec.BurstStart-5)",
	},
	{
		name: "the ramp one attempt ahead, in a burst", claim: "simulator-bursts", file: receiverDir + "stages.go",
		sound:  "float64(failures+1)",
		faulty: "float64(failures+2)",
	},
	{
		name: "delays one slot short, in a burst", claim: "simulator-bursts", file: nodesDir + "attempt.go",
		sound:  "return stamp - c.HeadArrival(node)",
		faulty: "if c.isBurst { stamp-- }; return stamp - c.HeadArrival(node)",
	},
}
