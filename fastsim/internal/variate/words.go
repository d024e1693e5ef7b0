package variate

import "math"

// Words yields uniform integers, from a batch of random words. Each word serves two draws
// that need only half of it.
type Words struct {
	halves halves
	taken  int
	source bulkStream
}

type halves [2 * len(batch{})]uint32

// Rekey starts the sequence that belongs to one use in one replication.
func (w *Words) Rekey(seed uint64, replication int, use Purpose) {
	w.source.rekey(seed, replication, use)
	w.taken = len(w.halves)
}

//go:noinline
func (w *Words) refill() {
	w.source.fillHalves(&w.halves)
	w.taken = 0
}

func (w *Words) half() uint32 {
	if w.taken == len(w.halves) {
		w.refill()
	}
	w.taken++
	return w.halves[w.taken-1]
}

// Next returns 64 random bits.
func (w *Words) Next() uint64 { return uint64(w.half())<<32 | uint64(w.half()) }

// Uniform returns a variate in (0, 1).
func (w *Words) Uniform() float64 { return toUniform(w.Next()) }

// FillUniform is Uniform for many draws.
func (w *Words) FillUniform(values []float64) {
	for len(values) > 0 {
		ready := w.halves[w.taken:]
		count := min(len(values), len(ready)/2)
		for i := range values[:count] {
			values[i] = toUniform(uint64(ready[2*i])<<32 | uint64(ready[2*i+1]))
		}
		if w.taken, values = w.taken+2*count, values[count:]; len(values) > 0 {
			values[0], values = w.Uniform(), values[1:]
		}
	}
}

// Below returns a uniform integer in [0, n).
func (w *Words) Below(n int64) int64 {
	for bound := uint32(n); n <= math.MaxUint32; {
		// This is scaleDown, on half a word.
		if product := uint64(w.half()) * uint64(n); uint32(product) >= bound || uint32(product) >= -bound%bound {
			return int64(product >> 32)
		}
	}
	for {
		if value, fair := scaleDown(w.Next(), uint64(n)); fair {
			return value
		}
	}
}

// TryBelow is the usual case of Below, and is small enough to be inlined. If it is not ok,
// it has taken nothing, and Below must be called.
func (w *Words) TryBelow(n uint32) (value int64, ok bool) {
	if uint(w.taken) < uint(len(w.halves)) {
		if product := uint64(w.halves[w.taken]) * uint64(n); uint32(product) >= n {
			w.taken++
			return int64(product >> 32), true
		}
	}
	return 0, false
}

// FillBelow is Below for many draws, with a bound of 32 bits.
func (w *Words) FillBelow(values []uint32, n uint32) {
	for len(values) > 0 {
		ready := w.halves[w.taken:min(len(w.halves), w.taken+len(values))]
		done, out := 0, values[:len(ready)]
		for ; done < len(ready); done++ {
			product := uint64(ready[done]) * uint64(n)
			if uint32(product) < n {
				break
			}
			out[done] = uint32(product >> 32)
		}
		if w.taken, values = w.taken+done, values[done:]; len(values) > 0 {
			values[0], values = uint32(w.Below(int64(n))), values[1:]
		}
	}
}
