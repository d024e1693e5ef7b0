package main

// fault is one deliberate mistake: text that occurs once in a file, and what
// takes its place.
type fault struct{ name, file, sound, faulty string }

const engineStart = "func newEngine(config Config) *engine {"

// misconfigure makes the engine simulate another network than it was given.
func misconfigure(name, change string) fault {
	return fault{name, "fastsim/engine.go", engineStart, engineStart + change + "\n"}
}

const schedulerStart = "func newScheduler(config Config) *scheduler {"

// misschedule is misconfigure for the scheduler.
func misschedule(name, change string) fault {
	return fault{name + ", in the scheduler", "fastsim/scheduler.go", schedulerStart, schedulerStart + change + "\n"}
}

const bursterStart = "func newBurster(config Config) *burster {"

// misburst is misconfigure for bursts.
func misburst(name, change string) fault {
	return fault{name + ", in a burst", "fastsim/burst.go", bursterStart, bursterStart + change + "\n"}
}

// The engine has three methods, so some faults are planted in each apart.
var faults = []fault{
	misconfigure("arrivals 1% too frequent", "config.Load *= 1.01"),
	misconfigure("q^(i+1) for q^i", "config.Q0 = config.firstSend() * config.Q"),
	misconfigure("q 1% too large", "config.Q *= 1.01"),
	misconfigure("the cutoff off by one", "if config.Cutoff != Infinite { config.Cutoff++ }"),
	misconfigure("an infinite cutoff capped at 12", "if config.Cutoff == Infinite { config.Cutoff = 12 }"),
	misconfigure("one node never chosen", "config.Load -= config.Load / float64(config.Nodes); config.Nodes--"),
	misconfigure("a buffer one too large", "if config.Buffer > 0 { config.Buffer++ }"),
	misconfigure("the retry limit off by one", "if config.MaxAttempts > 0 { config.MaxAttempts++ }"),
	misconfigure("the warm-up skipped", "config.Warmup = 0"),
	misconfigure("arrivals 0.3% too frequent", "config.Load *= 1.003"),
	misconfigure("q 0.3% too large", "config.Q *= 1.003"),
	misconfigure("q0 0.3% too small", "config.Q0 *= 0.997"),
	misconfigure("q 0.3% too large when packets are timed", "if config.Observe.Delays { config.Q *= 1.003 }"),
	misconfigure("q 0.3% too small with a retry limit", "if config.MaxAttempts > 0 { config.Q *= 0.997 }"),
	misconfigure("arrivals 0.3% too rare with a buffer", "if config.Buffer > 0 { config.Load *= 0.997 }"),
	misconfigure("q 0.3% too large when nothing is observed", "if config.Observe == (Observe{}) && config.Cutoff > 1 { config.Q *= 1.003 }"),
	misconfigure("q0 0.3% too small when nothing is observed", "if config.Observe == (Observe{}) { config.Q0 *= 0.997 }"),
	misconfigure("a buffer one too small when packets are timed", "if config.Observe.Delays && config.Buffer > 1 { config.Buffer-- }"),
	misschedule("a window one slot too wide", "if config.ContentionWindow > 0 { config.ContentionWindow++ }"),
	misschedule("a wait one slot too long", "if config.Wait > 0 { config.Wait++ }"),
	misschedule("a wait one slot too short", "if config.Wait > 0 { config.Wait-- }"),
	misschedule("q 0.5% too small without a window", "if config.ContentionWindow == 0 { config.Q *= 0.995 }"),
	misschedule("arrivals 0.3% too frequent", "config.Load *= 1.003"),
	misschedule("a buffer one too large", "if config.Buffer > 0 { config.Buffer++ }"),
	misschedule("the retry limit off by one", "if config.MaxAttempts > 0 { config.MaxAttempts++ }"),
	misburst("q 1% too large", "config.Q *= 1.01"),
	misburst("one grant too many", "if config.Burst.Grants > 0 { config.Burst.Grants++ }"),
	misburst("the barring rate 2% too high", "config.Burst.Barring *= 1.02"),
	misburst("arrivals bunched 5% too late", "config.Burst.Shape.A *= 1.05; config.Burst.Shape.B *= 0.95"),
	{"the ramp one attempt ahead, in a burst", "fastsim/burst_slot.go", "float64(failures+1)", "float64(failures+2)"},
	{"delays one slot short, in a burst", "fastsim/burst_slot.go", "c.Slots - int64(p.Arrival)", "c.Slots - 1 - int64(p.Arrival)"},
	{"deep windows one slot too narrow, in the scheduler", "fastsim/backoff.go", "backoff{window: int64(window)}", "backoff{window: int64(window) - int64(min(1, len(b.table)/2))}"},
	{"windows rounded down, in the scheduler", "fastsim/backoff.go", "b.power + 0.5 + 1e-9", "b.power + 1e-9"},
	{"a first wait one slot too long in a block, in the scheduler", "fastsim/scheduler_block.go", "now + slot + wait", "now + slot + wait + 1"},
	{"a far booking 64 slots late, in the scheduler", "fastsim/internal/wheel/wheel.go", "w.now + min(wait, Never)", "w.now + min(wait, Never) + Span/64"},
	{"1 sender in 16 keeping to the first channel, in the scheduler", "fastsim/channels.go", "used -= less(", "if c.choices.Below(16) == 0 { channel = 0 }\nused -= less("},
	{"collisions not counted, when masking", "fastsim/step.go", "e.stretch.collisions -= less(1, senders)", ""},
	{"waits 0.3% too long, when booking", "fastsim/calendar.go", "* in.slotsPerTick;", "* in.slotsPerTick * 1.003;"},
	{"q0 0.3% too small, when booking", "fastsim/engine.go", "variate.Hazard(config.firstSend())", "variate.Hazard(config.firstSend()*0.997)"},
	{"send probabilities 0.3% too large, when skipping", "fastsim/phases.go", "variate.Hazard(send) * scale", "variate.Hazard(send*1.003) * scale"},
	{"q 0.3% too large, when masking", "fastsim/phases.go", "scale := 1 / variate.Hazard(network.Q)", "scale := 1 / variate.Hazard(network.Q*1.003)"},
	{"the senders of a collapse 0.3% too many", "fastsim/engine.go", "e.phases[e.final].send)", "e.phases[e.final].send*1.003)"},
	{"a buffer one too small, when booking", "fastsim/calendar_full.go", "node.behind == e.room {", "node.behind >= max(1, e.room)-1 {"},
	{"a buffer one too small, when skipping", "fastsim/slot.go", "case e.queue[position] == e.room:", "case e.queue[position] >= max(1, e.room)-1:"},
	{"the retry limit one too small, when booking", "fastsim/calendar_full.go", "int(node.phase) == e.exhausted {", "e.exhausted > 1 && int(node.phase) >= e.exhausted-1 {"},
	{"a follow-up packet's arrival one slot early", "fastsim/delay.go", "return since + 1 + d.random", "return since + d.random"},
	{"a buffered packet's arrival one slot late", "fastsim/delay.go", "stamp{slot: now,", "stamp{slot: now + 1,"},
	{"the controls count a node's new phase one slot early", "fastsim/classes.go", "to.slots.add(-time, after)", "to.slots.add(1-time, after)"},
	{"a walk that goes on at its level", "fastsim/walker.go", "s.added() < high;", "s.added() <= high;"},
	{"a toll that does not raise the weight", "internal/answer/passage/stage.go", "= 2*weight, tolls[1:]", "= weight, tolls[1:]"},
	{"saved nodes restored one phase too shallow", "fastsim/snapshot.go", "nodes, uint32(behind), 0})\n\t\t\t}\n\t\t}\n\t\tclear", "nodes, uint32(behind), 0}); groups[len(groups)-1].phase = int32(max(0, phase-1)) } }; clear"},
	{"controlled estimates 0.3% too large", "internal/base/infer/controlled.go", "return Jackknife(means[above]/", "return Jackknife(1.003*means[above]/"},
	{
		"the phase not reset after a success, when skipping", "fastsim/slot.go",
		"e.queue[position]--",
		"e.queue[position]--; for j := range min(i, len(e.phases)-2) { e.deepen(position, j); position = e.phases[j+1].end - 1 }",
	},
	{
		"the phase not reset after a success, when masking", "fastsim/step.go",
		"busy += e.retire(busy+(first-busy)&retried, busy)",
		"busy += e.retire(busy+(first-busy)&retried, busy); waiting = busy",
	},
	{"the phase not reset after a success, when booking", "fastsim/calendar.go", "winner.behind-1+c.endless, 0", "winner.behind-1+c.endless, winner.phase"},
	{"the follow-up packet one slot late", "fastsim/calendar.go", "c.due[slot+1] |= due", "c.due[min(slot+2, blockSlots)] |= due"},
	{
		"a node drawn twice in a slot colliding with itself", "fastsim/slot.go",
		"first, firstPhase = position, i\n",
		"first, firstPhase = position, i\nif hit < width-cell-1 { senders++; if certain == 0 && i != e.final { e.deepen(position, i) } }\n",
	},
	{"one sender of each large collision not counted", "fastsim/step.go", "unexamined += -hit - 1", "unexamined += max(0, -hit-2)"},
	{"timed delays one slot short", "fastsim/delay.go", "d.sum += float64(delay * packets)", "d.sum += float64((delay - 1) * packets)"},
	{"all replications on one stream", "fastsim/internal/variate/pcg.go", "uint64(replication)", "0"},
	{
		"the Lambert branches swapped", "analytic/analysis.go",
		"math.Abs(LambertW0(-load)), -LambertWMinus1(-load)", "-LambertWMinus1(-load), math.Abs(LambertW0(-load))",
	},
	{"q_u off by 2%", "analytic/analysis.go", "unstable / network.size(),", "1.02 * unstable / network.size(),"},
	{"p_A solved for n−1 nodes", "analytic/analysis.go", "attemptRate*g <= n.size()", "attemptRate*g <= n.size()-1"},
	{"the refined backlog without its queues", "analytic/refined.go", "(1+c.Load/slack)", "1"},
}
