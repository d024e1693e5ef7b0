package main

// fastPathFaults each affect one specialised loop, and leave the plain loop that it stands for sound. The gate can
// catch such a fault only if one of its runs takes that loop. The other loops have their faults with their engines.
var fastPathFaults = []fault{
	{
		name:   "miniatures that run 0.3% too long, in takeHeadStart",
		claim:  "simulator-identities",
		file:   "fastsim/head_start.go",
		sound:  "r.config.Warmup) >> halvings",
		faulty: "r.config.Warmup) * 1003 / 1000 >> halvings",
	},
	{
		name:   "a retry a slot late after a long skip, in skipQuietSlots",
		claim:  "simulator-chain",
		file:   coinsDir + "skip.go",
		sound:  "e.nextHit -= quiet * e.cells",
		faulty: "e.nextHit -= quiet * e.cells; if quiet > 4 { e.nextHit += e.cells }",
	},
	{
		name:   "a second arrival overlooked at the last node, in absorbArrivals",
		claim:  "simulator-chain",
		file:   coinsDir + "skip.go",
		sound:  "position+toNextArrival, nodes)",
		faulty: "position+toNextArrival, nodes-1)",
	},
	{
		name:   "the winner not counted as busy, in retryAlone",
		claim:  "simulator-chain",
		file:   coinsDir + "skip.go",
		sound:  "stretch.BusySlots += int64(e.busyNodes())",
		faulty: "stretch.BusySlots += int64(e.busyNodes()) - 1",
	},
	{
		name:   "a second fresh packet stamped early, in stepMaskedReporting",
		claim:  "simulator-identities",
		file:   coinsDir + "masked_reporting.go",
		sound:  "stamps[busy+1] = now",
		faulty: "stamps[busy+1] = now - 1",
	},
	{
		name:   "arrivals held a slot too briefly, in drawBlock",
		claim:  "simulator-identities",
		file:   coinsDir + "arrival_block.go",
		sound:  "sumOfSlots += slot",
		faulty: "sumOfSlots += slot + 1",
	},
	{
		name:   "the retries of 1 slot in 32 a slot late, in retryFew",
		claim:  "simulator-windows",
		file:   slottedDir + "slot.go",
		sound:  "from := now + 1 + int64(c.Spec.Backoff.Wait)",
		faulty: "from := now + 1 + int64(c.Spec.Backoff.Wait); if now%32 == 0 { from++ }",
	},
	{
		name:   "the 65th wait a slot too long, in drawFromWindows",
		claim:  "simulator-windows",
		file:   backoffDir + "backoff.go",
		sound:  "r.later.tryWindow(r.quickWindows[packets[i].Failures()])",
		faulty: "r.later.tryWindow(r.quickWindows[packets[i].Failures()]); if i == 64 { waits[i]++ }",
	},
	{
		name:   "waits 1% too long, in drawFromCoins",
		claim:  "simulator-controls",
		file:   backoffDir + "backoff.go",
		sound:  "* phases[depth].slotsPerTick)",
		faulty: "* phases[depth].slotsPerTick * 1.01)",
	},
	{
		name:   "the 65th packet a slot late, in ScheduleAll",
		claim:  "simulator-windows",
		file:   "fastsim/internal/wheel/wheel.go",
		sound:  "index := uint64(from+waits[i]) % Span",
		faulty: "index := uint64(from+waits[i]) % Span; if i == 64 { index = (index + 1) % Span }",
	},
	{
		name:   "a gap that begins in the cell of the last arrival, in followGaps",
		claim:  "simulator-windows",
		file:   trafficDir + "bernoulli.go",
		sound:  "cell++",
		faulty: "",
	},
	{
		name:   "queued packets held a slot too briefly, in admitCounts",
		claim:  "simulator-controls",
		file:   nodesDir + "batch.go",
		sound:  "float64(queued) * c.intoStretch(now)",
		faulty: "float64(queued) * c.intoStretch(now+1)",
	},
	{
		name:   "the phase not reset after a success, in deliverCounts",
		claim:  "simulator-windows",
		file:   nodesDir + "batch.go",
		sound:  "heads[followed] = c.Head(head.Node())",
		faulty: "heads[followed] = head",
	},
	{
		name:   "a jitter 0.3% too short, when timers are fired",
		claim:  "simulator-timers",
		file:   trafficDir + "clocks.go",
		sound:  "c.arrivalInRound(jitterShare)",
		faulty: "c.arrivalInRound(0.997 * jitterShare)",
	},
	{
		name:   "variates 0.3% too small, in FillUniform",
		claim:  "simulator-timers",
		file:   variateDir + "words.go",
		sound:  "values[i] = toUniform(",
		faulty: "values[i] = 0.997 * toUniform(",
	},
	{
		name:   "1 variate in 64 zero, in FillBelow",
		claim:  "simulator-windows",
		file:   variateDir + "words.go",
		sound:  "out[done] = uint32(product >> 32)",
		faulty: "out[done] = uint32(product >> 32); if unused[done]%64 == 0 { out[done] = 0 }",
	},
	{
		name:   "an airtime 0.3% too long, in deliverAlone",
		claim:  "simulator-unslotted",
		file:   continuousDir + "unslotted.go",
		sound:  "end := e.now + c.successTicks",
		faulty: "end := e.now + c.successTicks + c.successTicks*3/1000",
	},
}

// kernelFaults are planted around the calls of the assembly kernels. They have no effect unless the processor is an
// amd64 with AVX2.
var kernelFaults = []fault{
	{
		name:   "one word of each batch zero, in the kernel for words",
		claim:  "simulator-saturated",
		file:   variateDir + "gaps_amd64.go",
		sound:  "fillAMD64((*[2]uint64)(s), (*[256]uint64)(words))",
		faulty: "fillAMD64((*[2]uint64)(s), (*[256]uint64)(words)); words[1] = 0",
	},
	{
		name:   "gaps 0.3% too long, in the vector kernels",
		claim:  "simulator-saturated",
		file:   variateDir + "gaps_amd64.go",
		sound:  "(lanes int) {",
		faulty: "(lanes int) { if cpu.X86.HasAVX2 { scale *= 1.003 }",
	},
	{
		name:   "a slot of each batch not counted, in the kernel of the journal",
		claim:  "simulator-chain",
		file:   "fastsim/internal/journal/replay_amd64.go",
		sound:  "\treplayAVX2(",
		faulty: "clock.Time++; replayAVX2(",
	},
}
