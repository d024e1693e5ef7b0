package main

// A fault of a LoRaWAN cell is named by what it does to the quantity that its claim checks. That is about 0.3% for an
// exact check, and at least seven standard errors for a comparison with the plain simulator. A fault that strikes now and
// then goes by the last digits of a tick, or of a device's number.

// cellFaults affect which attempts the gateways of a cell receive, decode and answer.
var cellFaults = []fault{
	{
		name:  "0.3% of a cell's packets lost, as other spreading factors collide",
		claim: "simulator-factors",
		file:  cellDir + "attempt.go",
		sound: "	decoders := a.gateways[:0]\n",
		faulty: `
			othersSend := r.gateways[0].freeDemodulators < r.cell.Demodulators-1
			isClear = isClear && !(r.air == nil && othersSend && a.start%1000 < 14)
			decoders := a.gateways[:0]
		`,
	},
	{
		name:   "0.3% fewer of a cell's attempts get a demodulator",
		claim:  "simulator-demodulators",
		file:   cellDir + "attempt.go",
		sound:  "case g.freeDemodulators == 0:",
		faulty: "case g.freeDemodulators == 0 || a.start%10000 < 45:",
	},
	{
		name:   "0.3% more of a cell's packets decoded, as the look back for interference stops short",
		claim:  "simulator-interference",
		file:   cellDir + "air.go",
		sound:  "	energy := 0.0\n",
		faulty: "if attempt.start%1000 < 26 { tooEarly = attempt.start }; energy := 0.0\n",
	},
	{
		name:   "0.3% more of a cell's packets decoded, as another spreading factor seems silent",
		claim:  "simulator-interference",
		file:   cellDir + "air.go",
		sound:  "channel[sf].lastEnd > attempt.start &&",
		faulty: "channel[sf].lastEnd > attempt.start && attempt.start%1000 >= 36 &&",
	},
	{
		name:  "0.3% more of a cell's packets decoded, as the log of attempts forgets too soon",
		claim: "simulator-interference",
		file:  cellDir + "air.go",
		sound: "kept := copy(",
		faulty: `if len(recent.list) > 0 && recent.list[0].sf == 0 {
			recent.list = recent.list[:1]
			old = 0
		}
		kept := copy(`,
	},
	{
		name:   "1.3% fewer of a cell's packets acknowledged, as a gateway's duty cycle is too strict",
		claim:  "simulator-confirmed",
		file:   cellDir + "gateway.go",
		sound:  "now + c.bandBusy[window][a.device.sf]",
		faulty: "now + c.bandBusy[window][a.device.sf]*1017/1000",
	},
	{
		name:   "1.4% more airtime for a cell's packets, as the search for decoders stops at the first",
		claim:  "simulator-confirmed",
		file:   cellDir + "attempt.go",
		sound:  "len(decoders) == 0 || d.isConfirmed",
		faulty: "len(decoders) == 0 || d.isConfirmed && a.start%100 >= 50",
	},
	{
		name:   "1.5% fewer of a cell's packets acknowledged, as the first receive window is skipped",
		claim:  "simulator-confirmed",
		file:   cellDir + "attempt.go",
		sound:  "if a.outcome != decoded {",
		faulty: "if a.outcome != decoded || a.start%100 < 40 {",
	},
	{
		name:   "0.5% fewer of a cell's attempts decoded, as near gateways are passed over",
		claim:  "simulator-confirmed",
		file:   cellDir + "attempt.go",
		sound:  "for hearers := d.nearHearers; hearers != 0;",
		faulty: "for hearers := d.nearHearers; hearers != 0 && a.start%100 >= 10;",
	},
	{
		name:   "1.4% fewer of a cell's attempts decoded, as gateways beyond the first 64 are passed over",
		claim:  "simulator-confirmed",
		file:   cellDir + "attempt.go",
		sound:  "for rank := nearRanks; rank < len(list);",
		faulty: "for rank := nearRanks; rank < len(list) && a.start%100 >= 7;",
	},
}

// linkFaults affect which gateways can hear a device of a cell.
var linkFaults = []fault{
	{
		name:   "0.3% more of a cell covered, by the table of the path's gain",
		claim:  "simulator-coverage",
		file:   cellDir + "links.go",
		sound:  "l.gain.at(squaredDistance(s.place(), l.gateways[gateway]))",
		faulty: "l.gain.at(max(1, 0.997*squaredDistance(s.place(), l.gateways[gateway])))",
	},
	{
		name:   "0.3% more of a cell covered, at a step that the table cannot follow",
		claim:  "simulator-coverage",
		file:   cellDir + "curve.go",
		sound:  "min(c.exact(x), c.ceilings[piece])",
		faulty: "min(c.exact(0.997*x), c.ceilings[piece])",
	},
	{
		name:   "0.3% fewer of a cell's devices at SF7, as a tile's bound ends the search for gateways",
		claim:  "simulator-coverage",
		file:   cellDir + "links.go",
		sound:  "rank < len(list) && list[rank].ceiling < leastGain {",
		faulty: "rank < len(list) && (list[rank].ceiling < leastGain || s.id%250 == 0) {",
	},
	{
		name:   "0.3% less of a cell covered, as the bound on shadowing passes over gateways",
		claim:  "simulator-coverage",
		file:   cellDir + "shadowing.go",
		sound:  "return s.byHighByte[word>>56]",
		faulty: "if word%1000 < 10 { return 0 }; return s.byHighByte[word>>56]",
	},
	{
		name:   "0.3% more of a cell covered, by the table of shadowing",
		claim:  "simulator-coverage",
		file:   cellDir + "shadowing.go",
		sound:  "fromDecibels(deviation * quantiles.at(x))",
		faulty: "fromDecibels(1.009 * deviation * quantiles.at(x))",
	},
	{
		name:   "0.3% fewer of a cell's devices at SF7, as a better gateway leaves the spreading factor as it was",
		claim:  "simulator-coverage",
		file:   cellDir + "deploy.go",
		sound:  "if rank == 0 || d.sf > 0 {",
		faulty: "if rank == 0 || d.sf > 0 && d.id%250 != 0 {",
	},
	{
		name:   "0.3% more of a cell's devices at its edge",
		claim:  "simulator-coverage",
		file:   cellDir + "deploy.go",
		sound:  "selectRank(r.powers, (len(r.powers)-1)/edgeOneIn)",
		faulty: "selectRank(r.powers, len(r.powers)/edgeOneIn)",
	},
}
