package variate

import "math"

// Words yields uniform variates from a batch of random words. One word serves two draws that need only 32 bits.
type Words struct {
	halves halves
	taken  int // the halves that have been used
	source bulkStream
}

// halves is a batch of words, split into their 32-bit halves.
type halves [2 * len(batch{})]uint32

// Rekey starts the sequence that belongs to one purpose in one replication.
func (w *Words) Rekey(seed uint64, replication int, purpose Purpose) {
	w.source.rekey(seed, replication, purpose)
	w.taken = len(w.halves)
}

//go:noinline
func (w *Words) refill() {
	w.source.fillHalves(&w.halves)
	w.taken = 0
}

// half returns 32 random bits.
func (w *Words) half() uint32 {
	if w.taken == len(w.halves) {
		w.refill()
	}
	w.taken++
	return w.halves[w.taken-1]
}

// Next returns 64 random bits.
func (w *Words) Next() uint64 { return uint64(w.half())<<32 | uint64(w.half()) }

// Uniform returns a uniform variate in (0, 1).
func (w *Words) Uniform() float64 { return toUniform(w.Next()) }

// FillUniform sets each value as a call to Uniform would, but more quickly.
func (w *Words) FillUniform(values []float64) {
	for len(values) > 0 {
		unused := w.halves[w.taken:]
		count := min(len(values), len(unused)/2)
		for i := range values[:count] {
			values[i] = toUniform(uint64(unused[2*i])<<32 | uint64(unused[2*i+1]))
		}
		w.taken += 2 * count
		values = values[count:]
		if len(values) > 0 {
			values[0] = w.Uniform() // This starts the next batch.
			values = values[1:]
		}
	}
}

// Below returns a uniform integer in [0, n).
func (w *Words) Below(n int64) int64 {
	if n <= math.MaxUint32 {
		// This is scaleDown, on half a word.
		bound := uint32(n)
		for {
			product := uint64(w.half()) * uint64(n)
			if fraction := uint32(product); fraction >= bound || fraction >= -bound%bound {
				return int64(product >> 32)
			}
		}
	}
	for {
		if value, fair := scaleDown(w.Next(), uint64(n)); fair {
			return value
		}
	}
}

// TryBelow is the usual case of Below, and is small enough to be inlined: the batch is not used up, and its next half
// is plainly fair. Otherwise it takes nothing and returns false, and the caller must call Below.
func (w *Words) TryBelow(n uint32) (value int64, ok bool) {
	if uint(w.taken) < uint(len(w.halves)) {
		if product := uint64(w.halves[w.taken]) * uint64(n); uint32(product) >= n {
			w.taken++
			return int64(product >> 32), true
		}
	}
	return 0, false
}

// FillBelow sets each value as a call to Below would, but more quickly.
func (w *Words) FillBelow(values []uint32, n uint32) {
	for len(values) > 0 {
		unused := w.halves[w.taken:min(len(w.halves), w.taken+len(values))]
		out := values[:len(unused)]
		done := 0
		for ; done < len(unused); done++ {
			product := uint64(unused[done]) * uint64(n)
			if uint32(product) < n {
				break
			}
			out[done] = uint32(product >> 32)
		}
		w.taken += done
		values = values[done:]
		if len(values) > 0 {
			values[0] = uint32(w.Below(int64(n))) // The batch is used up, or its next half may be unfair.
			values = values[1:]
		}
	}
}
