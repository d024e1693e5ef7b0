//go:build !amd64 || purego

package variate

func toGaps(words *batch, scale float64) { toGapsGo(words, scale) }

func (s *bulkStream) fill(words *batch) { s.fillGo(words) }

func (s *bulkStream) fillHalves(h *halves) {
	var words batch
	s.fill(&words)
	for i, word := range &words {
		h[2*i], h[2*i+1] = uint32(word), uint32(word>>32)
	}
}
