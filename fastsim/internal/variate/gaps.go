package variate

// MaxGap caps a gap. A capped one ends in no hit. Gaps have no memory, so the caller
// draws again, there or sooner, and the cap is never felt.
const MaxGap = 1 << 51

// TicksPerUnit is the Scale of gaps that stand for waits of any length. It is as fine as MaxGap allows.
const TicksPerUnit = 0x1p45

// LastGap is the last index of a batch.
const LastGap = 255

type batch [LastGap + 1]uint64

// Gaps yields geometric variates: the misses before each hit, in a sequence of
// cells that are each hit with probability 1 − exp(−1/scale).
type Gaps struct {
	Ready  batch
	At     uint8 // the last gap taken; wraps when the batch is used up
	Scale  float64
	source bulkStream
}

// Rekey starts the sequence that belongs to one use in one replication.
func (g *Gaps) Rekey(seed uint64, replication int, use Purpose) {
	g.source.rekey(seed, replication, use)
	g.At = LastGap
}

// Next returns a gap.
func (g *Gaps) Next() int64 {
	g.At++
	if g.At == 0 {
		g.Refill()
	}
	return int64(g.Ready[g.At])
}

// Refill draws a new batch, and leaves At to the caller.
//
//go:noinline
func (g *Gaps) Refill() {
	g.source.fill(&g.Ready)
	toGaps(&g.Ready, g.Scale)
}

// toGapsGo turns random words into gaps, in place. It defines the result that
// the vector kernels must match bit for bit.
func toGapsGo(words *batch, scale float64) {
	for i, word := range words {
		gap := negLog(toUniform(word)) * scale
		if gap > MaxGap {
			gap = MaxGap
		}
		words[i] = uint64(int64(gap))
	}
}
