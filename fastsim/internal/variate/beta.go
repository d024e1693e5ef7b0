package variate

import (
	"math"
	"math/bits"
)

// A table of the distribution is the quicker method up to these sizes.
const (
	maxTabulatedSlots  = 1 << 16
	maxTabulatedShapes = 24 // the sum of the two shapes
)

// Betas yields slots ⌊slots·X⌋, where X has a beta distribution with shapes a and b.
type Betas struct {
	a, b   float64
	slots  int64
	random Stream

	// These serve inversion with a guide table. Without a table, cumulative is nil.
	cumulative []uint64 // by slot: 2⁶³ times the probability of that slot or an earlier one
	guide      []uint16 // by the top bits of a 63-bit draw: the first slot that the draw can fall in
	guideShift uint     // leaves those top bits
}

// NewBetas returns a sampler that has yet to be keyed. Both shapes must be at least 0.1. The rough number of draws to
// come decides whether a table is worth making.
func NewBetas(a, b float64, slots, draws int64) Betas {
	s := Betas{a: a, b: b, slots: slots}
	smallWholeShapes := a == math.Floor(a) && b == math.Floor(b) && a+b <= maxTabulatedShapes
	if smallWholeShapes && slots <= min(draws, maxTabulatedSlots) {
		s.tabulate()
	}
	return s
}

// tabulate makes the table of the distribution, and a guide with at least four entries for each slot.
func (s *Betas) tabulate() {
	for slot := range s.slots {
		probability := wholeBetaCDF(int(s.a), int(s.b), float64(slot+1)/float64(s.slots))
		s.cumulative = append(s.cumulative, uint64(0x1p63*probability))
	}
	guideBits := bits.Len64(uint64(s.slots)) + 2
	s.guide = make([]uint16, 1<<guideBits)
	s.guideShift = uint(63 - guideBits)
	slot := 0
	for i := range s.guide {
		for s.cumulative[slot] <= uint64(i)<<s.guideShift {
			slot++
		}
		s.guide[i] = uint16(slot)
	}
}

// wholeBetaCDF returns the beta distribution function at x, for whole shapes. That is the probability that at least a
// of a+b−1 uniform variates fall below x. It sums over the number of variates that miss before the a-th one that hits.
func wholeBetaCDF(a, b int, x float64) float64 {
	term := 1.0
	for range a {
		term *= x
	}
	sum := 0.0
	for misses := range b {
		sum += float64(term)
		term = term * (1 - x) * float64(a+misses) / float64(misses+1)
	}
	return sum
}

// Rekey starts the sequence that belongs to one purpose in one replication.
func (s *Betas) Rekey(seed uint64, replication int, purpose Purpose) {
	s.random.Rekey(seed, replication, purpose)
}

// Next returns a slot in [0, slots).
func (s *Betas) Next() int64 {
	if s.cumulative != nil {
		draw := s.random.Next() >> 1
		slot := int64(s.guide[draw>>s.guideShift])
		for s.cumulative[slot] <= draw {
			slot++
		}
		return slot
	}
	if s.a == 1 && s.b == 1 {
		return s.random.below(s.slots)
	}
	// A beta variate is one gamma variate's share of the sum of two.
	left := s.random.gammaOfAnyShape(s.a)
	right := s.random.gammaOfAnyShape(s.b)
	return min(s.slots-1, int64(float64(s.slots)*(left/(left+right))))
}

// gammaOfAnyShape returns a gamma variate. Below a shape of 1 it uses Stuart's theorem: Γ(shape+1)·U^(1/shape) has the
// distribution Γ(shape).
func (s *Stream) gammaOfAnyShape(shape float64) float64 {
	if shape >= 1 {
		return s.gamma(shape)
	}
	return float64(s.gamma(shape+1) * ExpNeg(negLog(s.Uniform())/shape))
}
