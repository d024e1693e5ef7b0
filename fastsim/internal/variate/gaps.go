package variate

// MaxGap caps a gap. A gap of this length does not end in a hit. Gaps have no memory, so the caller draws again, at the
// cap or sooner, and the cap changes no probability.
const MaxGap = 1 << 51

// TicksPerUnit is the Scale at which gaps stand for exponential variates: (gap+0.5)/TicksPerUnit has a mean of 1. The
// ticks are as fine as they can be while no gap reaches MaxGap.
const TicksPerUnit = 0x1p45

// LastIndex is the last index of a batch, and the largest uint8.
const LastIndex = 255

type batch [LastIndex + 1]uint64

// Gaps yields geometric variates: the number of misses before each hit, in a sequence of trials that each hit with
// probability 1 − exp(−1/Scale). Batch and Index are exported so that hot loops can read gaps without a call.
type Gaps struct {
	Batch  batch
	Index  uint8 // of the last gap taken; it wraps to 0 when the batch is used up
	Scale  float64
	source bulkStream
}

// Rekey starts the sequence that belongs to one purpose in one replication.
func (g *Gaps) Rekey(seed uint64, replication int, purpose Purpose) {
	g.source.rekey(seed, replication, purpose)
	g.Index = LastIndex
}

// Next returns a gap.
func (g *Gaps) Next() int64 {
	g.Index++
	if g.Index == 0 {
		g.Refill()
	}
	return int64(g.Batch[g.Index])
}

// Take returns what the next calls to Next would, at least one gap and at most the given number. The result is valid
// until more gaps are taken.
func (g *Gaps) Take(most int) []uint64 {
	g.Next()
	first := int(g.Index)
	end := min(first+most, len(g.Batch))
	g.Index = uint8(end - 1)
	return g.Batch[first:end]
}

// Refill draws a new batch. The caller must set Index.
//
//go:noinline
func (g *Gaps) Refill() {
	g.source.fill(&g.Batch)
	toGaps(&g.Batch, g.Scale)
}

// toGapsGo turns random words into gaps, in place, by inversion. The vector kernels must match it bit for bit.
func toGapsGo(words *batch, scale float64) {
	for i, word := range words {
		gap := negLog(toUniform(word)) * scale
		if gap > MaxGap {
			gap = MaxGap
		}
		words[i] = uint64(int64(gap))
	}
}
