//go:build !amd64 || purego

package variate

import "math/bits"

func toGaps(words *batch, scale float64) { toGapsGo(words, scale) }

// The halves of the multiplier and the increment of O'Neill's 128-bit generator.
const (
	multiplierHigh, multiplierLow = 0x2360ed051fc65da4, 0x4385df649fccf645
	incrementHigh, incrementLow   = 0x5851f42d4c957f2d, 0x14057b7ef767814f
)

func (s *bulkStream) fill(words *batch) {
	high, low := s[0], s[1]
	for i := range words {
		over, product := bits.Mul64(low, multiplierLow)
		over += low * multiplierHigh
		sum, carry := bits.Add64(product, incrementLow, 0)
		over, _ = bits.Add64(over, incrementHigh, carry)
		high, low = high*multiplierLow+over, sum
		words[i] = bits.RotateLeft64(high^low, -int(high>>58))
	}
	s[0], s[1] = high, low
}

func (s *bulkStream) fillHalves(h *halves) {
	var words batch
	s.fill(&words)
	for i, word := range &words {
		h[2*i], h[2*i+1] = uint32(word), uint32(word>>32)
	}
}
