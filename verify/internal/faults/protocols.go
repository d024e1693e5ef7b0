package main

// waitFaults affect only protocols in which each node decides for itself.
var waitFaults = []fault{
	{
		name:   "a protocol's waits 0.3% too long, in slots",
		claim:  "simulator-waits",
		file:   nodesDir + "protocol.go",
		sound:  "int64(c.protocol.Wait(",
		faulty: "int64(1.003 * c.protocol.Wait(",
	},
	{
		name:   "a protocol's waits 0.3% too long, without slots",
		claim:  "simulator-waits",
		file:   nodesDir + "protocol.go",
		sound:  "wait := c.protocol.Wait(",
		faulty: "wait := 1.003 * c.protocol.Wait(",
	},
	{
		name:   "0.3% of a protocol's lone senders unheard, in the slotted fast path",
		claim:  "simulator-waits",
		file:   slottedDir + "fast_path.go",
		sound:  "c.EndAttempt(head, true, end)",
		faulty: "c.EndAttempt(head, end%333 != 0, end)",
	},
}

// roundFaults affect only protocols that the receiver steers. Each way to draw the senders, and each way to decode a
// frame, has its own.
var roundFaults = []fault{
	{
		name:   "a protocol's send 0.3% too large, for senders drawn by inversion",
		claim:  "simulator-rounds",
		file:   roundsDir + "senders.go",
		sound:  "s.binomial(len(heads), send)",
		faulty: "s.binomial(len(heads), min(1, 1.003*send))",
	},
	{
		name:   "a protocol's send 0.3% too large, for senders drawn by gaps",
		claim:  "simulator-rounds",
		file:   roundsDir + "senders.go",
		sound:  "variate.Hazard(send)",
		faulty: "(1.003 * variate.Hazard(send))",
	},
	{
		name:   "0.3% too many idle rounds skipped",
		claim:  "simulator-rounds",
		file:   roundsDir + "repeat.go",
		sound:  "e.now += skipped * roundTicks",
		faulty: "e.now += min(most, (skipped*1003+e.now%1000)/1000) * roundTicks",
	},
	{
		name:   "0.3% of lone senders unheard, in the fast path of rounds",
		claim:  "simulator-rounds",
		file:   roundsDir + "fast_path.go",
		sound:  "e.SettleEach(e.heads, loneSender, e.now)",
		faulty: "e.SettleEach(e.heads, []uint8{uint8(min(1, e.now%333))}, e.now)",
	},
	{
		name:   "delays 0.3% too long, for the arrivals of rounds in a batch",
		claim:  "simulator-rounds",
		file:   nodesDir + "batch.go",
		sound:  "c.Wake(node, lastTick)",
		faulty: "c.Wake(node, lastTick-1)",
	},
	{
		name:   "delays 0.3% too long, for the only packet of a node in rounds",
		claim:  "simulator-rounds",
		file:   nodesDir + "batch.go",
		sound:  "c.Stamp(now)-c.headArrivals[node]",
		faulty: "c.Stamp(now)-c.headArrivals[node]+1",
	},
	{
		name:   "0.3% too many attempts, for the colliders that rounds leave unpicked",
		claim:  "simulator-rounds",
		file:   roundsDir + "fast_path.go",
		sound:  "e.Stretch.Attempts += int64(senders)",
		faulty: "e.Stretch.Attempts += int64(senders) + 1 - min(1, e.now%97)",
	},
	{
		name:   "0.3% too many copies, drawn from a table",
		claim:  "simulator-cancellation",
		file:   "internal/base/protocol/machine.go",
		sound:  "table.Pick(m.uniforms.Next())",
		faulty: "table.Pick(min(1.009*m.uniforms.Next(), 0.9999))",
	},
	{
		name:   "timed rounds 0.3% too long",
		claim:  "simulator-rounds",
		file:   receiverDir + "frame.go",
		sound:  "record.FineTicks(class.Airtime)",
		faulty: "record.FineTicks(class.Airtime + 0.0045*(class.Airtime-1))", // Successes take most of the time.
	},
	{
		name:   "0.3% of packets lost for want of cancellation, by counts",
		claim:  "simulator-cancellation",
		file:   receiverDir + "frame_counts.go",
		sound:  "if f.cancels {",
		faulty: "if f.cancels && f.countedRounds%42 != 0 {", // Cancellation delivers an eighth of that check's packets.
	},
	{
		name:   "0.3% of decoded packets left out of cancellation, by passes",
		claim:  "simulator-cancellation",
		file:   receiverDir + "frame_passes.go",
		sound:  "if !d.cancels {",
		faulty: "if !d.cancels || d.receiver.random.Below(1000) < 3 {",
	},
}

// freshnessFaults are in the age of information, in dropping the oldest packet, and in repeats.
var freshnessFaults = []fault{
	{
		name:   "the age of information 0.3% too large",
		claim:  "simulator-age",
		file:   "fastsim/internal/record/ages.go",
		sound:  "return sum / (a.unitsPerSlot * a.unitsPerSlot)",
		faulty: "return 1.003 * sum / (a.unitsPerSlot * a.unitsPerSlot)",
	},
	{
		name:   "0.3% of displacing packets dropped in place of the oldest",
		claim:  "simulator-age",
		file:   nodesDir + "displace.go",
		sound:  "sparesHead := c.isOnAir(node)",
		faulty: "sparesHead := c.isOnAir(node) || now%333 == 0",
	},
	{
		name:   "0.3% of the packets that repeats deliver counted as lost",
		claim:  "simulator-repeats",
		file:   nodesDir + "repeats.go",
		sound:  "return c.takeFirstHeard(node)",
		faulty: "if now%333 == 0 { c.firstHeard[node] = noStamp }; return c.takeFirstHeard(node)",
	},
}
