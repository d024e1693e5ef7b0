//go:build !amd64 || purego

package variate

import "math/bits"

// toGaps turns random words into gaps, in place.
func toGaps(words *batch, scale float64) { toGapsGo(words, scale) }

// These are the halves of the multiplier and the increment of O'Neill's 128-bit generator.
const (
	multiplierHigh = 0x2360ed051fc65da4
	multiplierLow  = 0x4385df649fccf645
	incrementHigh  = 0x5851f42d4c957f2d
	incrementLow   = 0x14057b7ef767814f
)

// fill draws a batch of words. Each step sets state = state·multiplier + increment, modulo 2¹²⁸. Its word is the
// exclusive or of the state's halves, rotated right by the state's top six bits.
func (s *bulkStream) fill(words *batch) {
	high, low := s[0], s[1]
	for i := range words {
		overflow, product := bits.Mul64(low, multiplierLow)
		overflow += low * multiplierHigh
		sum, carry := bits.Add64(product, incrementLow, 0)
		overflow, _ = bits.Add64(overflow, incrementHigh, carry)
		high = high*multiplierLow + overflow
		low = sum
		words[i] = bits.RotateLeft64(high^low, -int(high>>58))
	}
	s[0], s[1] = high, low
}

// fillHalves draws a batch of words, each as its low half and then its high half.
func (s *bulkStream) fillHalves(h *halves) {
	var words batch
	s.fill(&words)
	for i, word := range &words {
		h[2*i] = uint32(word)
		h[2*i+1] = uint32(word >> 32)
	}
}
