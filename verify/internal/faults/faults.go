package main

// fault is one deliberate mistake: text that occurs once in a file, and what
// takes its place.
type fault struct{ name, file, sound, faulty string }

const (
	coinsDir    = "fastsim/internal/coins/"
	eventsDir   = "fastsim/internal/slotted/"
	realtimeDir = "fastsim/internal/continuous/"
	receiverDir = "fastsim/internal/receiver/"
	// A fault after start is not seen by the controls, which are given the true spec.
	start   = "func New(spec record.Spec) *Engine {"
	changed = "truth := spec; load, b, r := &spec.Traffic.Load, &spec.Backoff, &spec.Receiver; _, _, _ = load, b, r\n"
)

// misconfigure makes the fast path simulate another network than it was given.
func misconfigure(name, change string) fault {
	return fault{name, coinsDir + "engine.go", start, start + changed + change + "\ne := misled(spec); e.controls = newControls(truth, len(e.phases), e.final); return e }\nfunc misled(spec record.Spec) *Engine {"}
}

// mislead is misconfigure for the general engine, with some kind of traffic.
func mislead(name, burst, change string) fault {
	return fault{name, eventsDir + "engine.go", start, start + changed + "if (spec.Traffic.Arrivals == model.OneEach) == " + burst + " {" + change +
		"}\ne := misled(spec); if e.follower != nil { e.follower.controls = newControls(truth) }; return e }\nfunc misled(spec record.Spec) *Engine {"}
}

func misschedule(name, change string) fault {
	return mislead(name+", in the general engine", "false", change)
}

func misburst(name, change string) fault { return mislead(name+", in a burst", "true", change) }

// The fast path has three methods, so some faults are planted in each apart.
var faults = []fault{
	misconfigure("arrivals 1% too frequent", "*load *= 1.01"),
	misconfigure("q^(i+1) for q^i", "b.First *= b.Factor"),
	misconfigure("q 1% too large", "b.Factor *= 1.01"),
	misconfigure("the cutoff off by one", "if b.Cutoff != 1<<63-1 { b.Cutoff++ }"),
	misconfigure("an infinite cutoff capped at 12", "if b.Cutoff == 1<<63-1 { b.Cutoff = 12 }"),
	misconfigure("one node never chosen", "*load -= *load / float64(spec.Nodes); spec.Nodes--"),
	misconfigure("a buffer one too large", "if spec.Buffer > 0 { spec.Buffer++ }"),
	misconfigure("the retry limit off by one", "if spec.MaxAttempts > 0 { spec.MaxAttempts++ }"),
	{"the warm-up skipped", "fastsim/replicate.go", "r.advance(ctx, r.config.Warmup, accounts)", "r.advance(ctx, 0, accounts)"},
	misconfigure("arrivals 0.3% too frequent", "*load *= 1.003"),
	misconfigure("q 0.3% too large", "b.Factor *= 1.003"),
	misconfigure("q0 0.3% too small", "if b.First < 1 { b.First *= 0.997 }"),
	misconfigure("q 0.3% too large when packets are timed", "if spec.Observe.Delays { b.Factor *= 1.003 }"),
	misconfigure("q 0.3% too small with a retry limit", "if spec.MaxAttempts > 0 { b.Factor *= 0.997 }"),
	misconfigure("arrivals 0.3% too rare with a buffer", "if spec.Buffer > 0 { *load *= 0.997 }"),
	misconfigure("q 0.3% too large when nothing is observed", "if spec.Observe == (model.Observe{}) && b.Cutoff > 1 { b.Factor *= 1.003 }"),
	misconfigure("q0 0.3% too small when nothing is observed", "if spec.Observe == (model.Observe{}) { if b.First < 1 { b.First *= 0.997 } }"),
	misconfigure("a buffer one too small when packets are timed", "if spec.Observe.Delays && spec.Buffer > 1 { spec.Buffer-- }"),
	misschedule("a window one slot too wide", "if b.Window > 0 { b.Window++ }"),
	misschedule("a wait one slot too long", "if b.Wait > 0 { b.Wait++ }"),
	misschedule("a wait one slot too short", "if b.Wait > 0 { b.Wait-- }"),
	misschedule("q 0.5% too small without a window", "if b.Window == 0 { b.Factor *= 0.995 }"),
	misschedule("arrivals 0.3% too frequent", "*load *= 1.003"),
	misschedule("a buffer one too large", "if spec.Buffer > 0 { spec.Buffer++ }"),
	misschedule("the retry limit off by one", "if spec.MaxAttempts > 0 { spec.MaxAttempts++ }"),
	misschedule("an error rate 0.3% too large", "r.ErrorRate *= 1.003"),
	misconfigure("a send rule 0.3% too eager", "b.Rule = append([]float64(nil), b.Rule...); for i := range b.Rule { b.Rule[i] = min(1, 1.003*b.Rule[i]) }; if b.Rule != nil { b.First = b.Rule[0] }"),
	misschedule("a window rule 0.3% too wide", "if b.Window > 0 { b.Rule = append([]float64(nil), b.Rule...); for i := range b.Rule { b.Rule[i] = float64(int(1.003*b.Rule[i] + 0.5)) } }"),
	misschedule("a period 0.3% too short", "if spec.HasTimers() { *load *= 1.003 }"),
	misschedule("a jitter 0.3% too short", "spec.Traffic.Jitter *= 0.997"),
	misschedule("a deadline 0.3% too long", "spec.Deadline *= 1.003"),
	misschedule("a class's load 0.3% too large", "if spec.Others > 0 { *load *= 1.003 }"),
	misschedule("a saturated class 0.3% too eager", "if spec.Others > 0 && spec.IsSaturated() { b.First = min(1, 1.003*b.First) }"),
	{"the capture ratio 0.3% too large", receiverDir + "overlap.go", "ratio: Ratio(m.Receiver.Threshold)", "ratio: 1.003 * Ratio(m.Receiver.Threshold)"},
	{"a class's power 0.3% too large", receiverDir + "overlap.go", "len(m.Each())].Power)", "len(m.Each())].Power); if m.Each()[class%len(m.Each())].Power > 0 { f.mean[class] *= 1.003 }"},
	{"0.3% of decoded senders lost", receiverDir + "overlap.go", "users[channel] > r.decoded", "users[channel] > r.decoded || r.luck.Below(1000) < 3"},
	{"an airtime 0.3% too long", realtimeDir + "nodes.go", "ticksOf(spec.Airtime),", "ticksOf(spec.Airtime * (1 + 0.003*float64(spec.Access&model.Unslotted))),"},
	{"busy steps 0.3% too long", realtimeDir + "nodes.go", "ticksOf(spec.Airtime), failure: ticksOf(spec.CollisionTime)", "ticksOf(spec.Airtime * (1 + 0.003*float64(spec.Access/model.Sensing))), failure: ticksOf(1.003 * spec.CollisionTime)"},
	{
		"a counter that runs on through a busy step", realtimeDir + "sensing.go", "	s.steps++\n",
		"	s.steps++\n	s.idleSlots = s.windows.Advance(s.idleSlots+1-s.lag) + s.lag\n",
	},
	{"no wait after a collision in a busy step, when gliding", realtimeDir + "sensing_glide.go", "node.ready += int64(c.spec.Backoff.Wait)", "node.ready += 0"},
	{"a class that drains never making room", "internal/pipeline/recovery/turns.go", "!slices.ContainsFunc(each, finding.Recovery.Returns)", "slices.ContainsFunc(each, finding.Recovery.Stuck)"},
	misburst("q 1% too large", "b.Factor *= 1.01"),
	misburst("one grant too many", "if r.Grants > 0 { r.Grants++ }"),
	misburst("the barring rate 2% too high", "b.Barring = min(1, 1.02*b.Barring)"),
	misburst("arrivals bunched 5% too late", "if spec.Traffic.Shape.A > 1 { spec.Traffic.Shape.A *= 1.05; spec.Traffic.Shape.B *= 0.95 }"),
	{"the ramp one attempt ahead, in a burst", receiverDir + "receiver.go", "float64(failures+1)", "float64(failures+2)"},
	{"delays one slot short, in a burst", "fastsim/internal/traffic/burst.go", "log.Now()+1-", "log.Now()-"},
	{"deep windows one slot too narrow, in the general engine", "fastsim/internal/backoff/backoff.go", "phase{window: int64(window)}", "phase{window: int64(window) - int64(min(1, len(r.table)/2))}"},
	{"windows rounded down, in the general engine", "fastsim/internal/backoff/backoff.go", "r.power+0.5+1e-9", "r.power+1e-9"},
	{"a first wait one slot too long, when gliding", eventsDir + "glide.go", "wait := e.rule.First()", "wait := 1 + e.rule.First()"},
	{"a far booking 64 slots late, in the general engine", "fastsim/internal/wheel/wheel.go", "p, Packet(slot)", "p, Packet(slot+Span/64)"},
	{"1 sender in 16 keeping to the first channel, in the general engine", receiverDir + "receiver.go", "picks[i] = uint32(channel)", "if r.luck.Below(16) == 0 { channel = 0 }\npicks[i] = uint32(channel)"},
	{"collisions not counted, when masking", coinsDir + "step.go", "e.Stretch.Collisions -= variate.Less(1, senders)", ""},
	{"waits 0.3% too long, when booking", coinsDir + "calendar.go", "* in.slotsPerTick;", "* in.slotsPerTick * 1.003;"},
	{"q0 0.3% too small, when booking", coinsDir + "engine.go", "variate.Hazard(spec.Backoff.First)", "variate.Hazard(spec.Backoff.First*0.997)"},
	{"send probabilities 0.3% too large, when skipping", coinsDir + "phases.go", "variate.Hazard(send) * scale", "variate.Hazard(send*1.003) * scale"},
	{"q 0.3% too large, when masking", coinsDir + "phases.go", "scale := 1 / variate.Hazard(network.Backoff.Factor)", "scale := 1 / variate.Hazard(network.Backoff.Factor*1.003)"},
	{"the senders of a collapse 0.3% too many", coinsDir + "engine.go", "e.phases[e.final].send)", "e.phases[e.final].send*1.003)"},
	{"a buffer one too small, when booking", coinsDir + "calendar_full.go", "node.behind == e.arrivals.Room {", "node.behind >= max(1, e.arrivals.Room)-1 {"},
	{"a buffer one too small, when skipping", coinsDir + "slot.go", "case e.queue[position] == e.arrivals.Room:", "case e.queue[position] >= max(1, e.arrivals.Room)-1:"},
	{"the retry limit one too small, when booking", coinsDir + "calendar_full.go", "int(node.phase) == e.exhausted {", "e.exhausted > 1 && int(node.phase) >= e.exhausted-1 {"},
	{"a follow-up packet's arrival one slot early", "fastsim/internal/traffic/ages.go", "return since + 1 + a.Random", "return since + a.Random"},
	{"a buffered packet's arrival one slot late", "fastsim/internal/traffic/ages.go", "stamp{slot: now,", "stamp{slot: now + 1,"},
	{"the controls count a node's new phase one slot early", coinsDir + "classes.go", "m.to.expose(w, amount(journal.Slots, w, m.after),", "m.to.expose(w, amount(journal.Slots, w, m.after).Plus(amount(journal.Held, w, m.after), -1),"},
	{"events weighed by the state after their slot", coinsDir + "classes.go", "seen.Plus(amount(journal.Held, w, m.held), 1)", "seen.Plus(amount(journal.Held, w, m.held), 1).Plus(amount(journal.Held, unweighted, m.held), t.Gain[w])"},
	{"a walk that goes on at its level", coinsDir + "walk.go", "s.Added() < high;", "s.Added() <= high;"},
	{"a toll that does not raise the weight", "internal/pipeline/hittingtime/stage.go", "= 2*weight, tolls[1:]", "= weight, tolls[1:]"},
	{"saved nodes restored one phase too shallow", coinsDir + "walk.go", "Phase: int32(phase), Nodes: nodes", "Phase: int32(max(0, phase-1)), Nodes: nodes"},
	{"an outage 0.3% too long", "internal/question/outage/trial.go", "during := t.pass(t.For)", "t.For += t.For * 3 / 1000; during := t.pass(t.For)"},
	{"recovery from an outage one packet too early", "fastsim/outage.go", "	log := o.engine.Books()\n", "	log := o.engine.Books()\n	if level >= 0 { level++ }\n"},
	{"controlled estimates 0.3% too large", "internal/base/infer/controlled.go", "return Jackknife(means[above]/", "return Jackknife(1.003*means[above]/"},
	{
		"the phase not reset after a success, when skipping", coinsDir + "slot.go",
		"e.queue[position]--",
		"e.queue[position]--; for j := range min(i, len(e.phases)-2) { e.deepen(position, j); position = e.phases[j+1].end - 1 }",
	},
	{
		"the phase not reset after a success, when masking", coinsDir + "step.go",
		"busy += e.retire(busy+(first-busy)&retried, busy)",
		"busy += e.retire(busy+(first-busy)&retried, busy); waiting = busy",
	},
	{"the phase not reset after a success, when booking", coinsDir + "calendar.go", "winner.behind-1+c.endless, 0", "winner.behind-1+c.endless, winner.phase"},
	{"the follow-up packet one slot late", coinsDir + "calendar.go", "c.due[slot+1] |= due", "c.due[min(slot+2, blockSlots)] |= due"},
	{
		"a node drawn twice in a slot colliding with itself", coinsDir + "slot.go",
		"first, firstPhase = position, i\n",
		"first, firstPhase = position, i\nif hit < width-cell-1 { senders++; if certain == 0 && i != e.final { e.deepen(position, i) } }\n",
	},
	{"one sender of each large collision not counted", coinsDir + "step.go", "unexamined += -hit - 1", "unexamined += max(0, -hit-2)"},
	{"timed delays one slot short", "fastsim/internal/record/delays.go", "d.sum += float64(delay * packets)", "d.sum += float64((delay - 1) * packets)"},
	{"all replications on one stream", "fastsim/internal/variate/pcg.go", "uint64(replication)", "0"},
	{
		"the Lambert branches swapped", "analytic/analysis.go",
		"math.Abs(LambertW0(-load)), -LambertWMinus1(-load)", "-LambertWMinus1(-load), math.Abs(LambertW0(-load))",
	},
	{"q_u off by 2%", "analytic/analysis.go", "unstable / network.size(),", "1.02 * unstable / network.size(),"},
	{"p_A solved for n−1 nodes", "analytic/analysis.go", "attemptRate*g <= n.size()", "attemptRate*g <= n.size()-1"},
	{"the refined backlog without its queues", "analytic/refined.go", "(1+c.Load/slack)", "1"},
}
