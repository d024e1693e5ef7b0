package fastsim

// maxGap caps a gap. No stretch is long enough to reach a capped one, and each
// stretch draws its first gaps afresh, so the cap is never felt.
const maxGap = 1 << 51

// lastGap is the last index of a batch.
const lastGap = 255

type batch [lastGap + 1]uint64

// gaps yields geometric variates: the misses before each hit, in a sequence of
// cells that are each hit with probability 1 − exp(−1/scale).
type gaps struct {
	ready  batch
	at     uint8 // the last gap taken; wraps when the batch is used up
	scale  float64
	source stream
}

func (g *gaps) rekey(seed uint64, replication int, use purpose) {
	g.source.rekey(seed, replication, use)
	g.at = lastGap
}

func (g *gaps) next() int64 {
	g.at++
	if g.at == 0 {
		g.refill()
	}
	return int64(g.ready[g.at])
}

//go:noinline
func (g *gaps) refill() {
	g.source.fill(&g.ready)
	toGaps(&g.ready, g.scale)
}

// toGapsGo turns random words into gaps, in place. It defines the result that
// the vector kernels must match bit for bit.
func toGapsGo(words *batch, scale float64) {
	for i, word := range words {
		gap := negLog(toUniform(word)) * scale
		if gap > maxGap {
			gap = maxGap
		}
		words[i] = uint64(int64(gap))
	}
}
