package main

// unslottedFaults each affect one of the loops that pure Aloha takes with many nodes, and leave its plain loop sound.
var unslottedFaults = []fault{
	{
		name:   "0.3% of lone attempts overlapped, in a block",
		claim:  "simulator-crowds",
		file:   receiverDir + "block.go",
		sound:  "attempt.Signal.Others = overlaps",
		faulty: "attempt.Signal.Others = overlaps + int64(variate.OneIf(attempt.End%1000 < 3))",
	},
	{
		name:   "0.3% of successes missed, in a block with capture",
		claim:  "simulator-crowds",
		file:   receiverDir + "block.go",
		sound:  "ending.Heard = m.End(ending.Head, &ending.Signal, stretch)",
		faulty: "ending.Heard = m.End(ending.Head, &ending.Signal, stretch) && ending.End%1000 >= 3",
	},
	{
		name:   "delays 0.3% too long, for the packets that leave in advance",
		claim:  "simulator-crowds",
		file:   continuousDir + "unslotted_fast_path.go",
		sound:  "attempt.Arrival = stored.Stamp(now)",
		faulty: "attempt.Arrival = stored.Stamp(now - c.successTicks*35/10000)",
	},
	{
		name:   "waits 0.3% too long, in the calendar's ring",
		claim:  "simulator-crowds",
		file:   continuousDir + "timetable.go",
		sound:  "t.least = min(t.least, key)",
		faulty: "if len(t.ring.heads) > 0 { key += (key - t.lastKey) / 333 }; t.least = min(t.least, key)",
	},
}
