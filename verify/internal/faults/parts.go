package main

// receiverFaults are in the receiver's channels, capture and decoding.
var receiverFaults = []fault{
	{
		name: "the capture ratio 0.3% too large", claim: "simulator-radio", file: receiverDir + "overlap.go",
		sound:  "powerRatio(network.Receiver.Threshold)",
		faulty: "1.003 * powerRatio(network.Receiver.Threshold)",
	},
	{
		name: "a class's power 0.3% too large", claim: "simulator-radio", file: receiverDir + "overlap.go",
		sound:  "f.meanPower[class] = powerRatio(decibels)",
		faulty: "f.meanPower[class] = powerRatio(decibels); if decibels > 0 { f.meanPower[class] *= 1.003 }",
	},
	{
		name: "0.3% of decoded senders lost", claim: "simulator-radio", file: receiverDir + "overlap.go",
		sound:  "users[channel] > r.maxDecoded",
		faulty: "users[channel] > r.maxDecoded || r.random.Below(1000) < 3",
	},
	{
		name:  "1 sender in 16 keeping to the first channel, in the slotted engine",
		claim: "simulator-windows", file: receiverDir + "receiver.go",
		sound:  "picks[i] = uint32(channel)",
		faulty: "if r.random.Below(16) == 0 { channel = 0 }; picks[i] = uint32(channel)",
	},
}

// continuousFaults are in the engine for pure Aloha and carrier sensing.
var continuousFaults = []fault{
	{
		name:   "an airtime 0.3% too long",
		claim:  "simulator-unslotted",
		file:   continuousDir + "class.go",
		sound:  "if c.ReadyAt != nil {",
		faulty: "c.successTicks = record.FineTicks(1.003 * spec.Airtime); if c.ReadyAt != nil {",
	},
	{
		name: "busy steps 0.3% too long", claim: "simulator-sensing", file: continuousDir + "class.go",
		sound: "if spec.Access == model.Unslotted {",
		faulty: `if spec.Access == model.Sensing {
			c.successTicks = record.FineTicks(1.003 * spec.Airtime)
			c.failureTicks = record.FineTicks(1.003 * spec.CollisionTime)
		} else {`,
	},
	{
		name:  "a counter that runs on through a busy step",
		claim: "simulator-sensing", file: continuousDir + "sensing.go",
		sound:  "s.steps++",
		faulty: "s.steps++; s.idleSlots = s.windows.Advance(s.idleSlots+1-s.wheelOffset) + s.wheelOffset",
	},
	{
		name:  "no wait after a collision in a busy step, in the sensing fast path",
		claim: "simulator-sensing", file: continuousDir + "sensing_fast_path.go",
		sound:  "ready += int64(c.Spec.Backoff.Wait)",
		faulty: "",
	},
}

// recordFaults are in what all the engines share: the warm-up, the timing of packets and the random streams.
var recordFaults = []fault{
	{
		name: "the warm-up skipped", claim: "simulator-identities", file: "fastsim/replicate.go",
		sound:  "r.warmUp(ctx, warmup, collectors)",
		faulty: "r.warmUp(ctx, 0*warmup, collectors)",
	},
	{
		name:  "a follow-up packet's arrival one slot early",
		claim: "simulator-identities", file: trafficDir + "bernoulli.go",
		sound:  "return from + random",
		faulty: "return headArrival + random",
	},
	{
		name:  "a buffered packet's arrival one slot late",
		claim: "simulator-plain", file: trafficDir + "arrival_times.go",
		sound:  "stamp{time: now,",
		faulty: "stamp{time: now + 1,",
	},
	{
		name: "timed delays one slot short", claim: "simulator-identities", file: "fastsim/internal/record/delays.go",
		sound:  "d.sum += float64(delay * packets)",
		faulty: "d.sum += float64((delay - 1) * packets)",
	},
	{
		name:   "timed access delays 0.3% too long",
		claim:  "simulator-access-delay",
		file:   "fastsim/internal/record/access.go",
		sound:  "unitsPerSlot: spec.DelayUnits()",
		faulty: "unitsPerSlot: spec.DelayUnits() / 1.003",
	},
	{
		name: "all replications on one stream", claim: "simulator-saturated", file: "fastsim/internal/variate/pcg.go",
		sound:  "uint64(replication)",
		faulty: "0",
	},
}
