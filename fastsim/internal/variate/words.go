package variate

import "math"

// Words yields uniform integers, from a batch of random words. Each word serves two draws
// that need only half of it.
type Words struct {
	halves [2 * len(batch{})]uint32
	left   int // halves not yet taken, from the end
	source bulkStream
}

// Rekey starts the sequence that belongs to one use in one replication.
func (w *Words) Rekey(seed uint64, replication int, use Purpose) {
	w.source.rekey(seed, replication, use)
	w.left = 0
}

//go:noinline
func (w *Words) refill() {
	var words batch
	w.source.fill(&words)
	for i, word := range &words {
		w.halves[2*i], w.halves[2*i+1] = uint32(word), uint32(word>>32)
	}
	w.left = len(w.halves)
}

func (w *Words) half() uint64 {
	if w.left == 0 {
		w.refill()
	}
	w.left--
	return uint64(w.halves[uint(w.left)%uint(len(w.halves))])
}

// Next returns 64 random bits.
func (w *Words) Next() uint64 { return w.half()<<32 | w.half() }

// Below returns a uniform integer in [0, n).
func (w *Words) Below(n int64) int64 {
	for n <= math.MaxUint32 {
		// Lemire's method, as in scaleDown, on 32 bits.
		product, bound := w.half()*uint64(n), uint32(n)
		if fraction := uint32(product); fraction >= bound || fraction >= -bound%bound {
			return int64(product >> 32)
		}
	}
	for {
		if value, fair := scaleDown(w.Next(), uint64(n)); fair {
			return value
		}
	}
}

// PeekBelow returns what Below would, unless that might take more than the next half word.
// It takes nothing, and is small enough to be inlined.
func (w *Words) PeekBelow(n uint32) (value int64, ready bool) {
	product := uint64(w.halves[uint(w.left-1)%uint(len(w.halves))]) * uint64(n)
	return int64(product >> 32), uint32(product) >= n && w.left > 0
}

// Pass takes the half word that was peeked at, if a mask is all ones.
func (w *Words) Pass(mask int64) { w.left += int(mask) }
