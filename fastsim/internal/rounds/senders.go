package rounds

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/formula"
)

const (
	// The number of senders is drawn by inversion if its mean is from leastMeanSenders to mostMeanSenders. With fewer,
	// gaps let whole rounds be skipped. With more, the terms of the distribution are many, and the first may underflow.
	leastMeanSenders = 1.0 / 64
	mostMeanSenders  = 8
	// Inversion also needs a probability of leastSend, so that little of it is lost in the rounding of its complement.
	leastSend = 0x1p-16
	// longestGap caps a gap between two senders, in tosses.
	longestGap = 1 << 62
)

// senderDraw chooses the senders of each round. Each head takes part with the same probability, as if it tossed a coin,
// but the work follows the senders and not the heads.
//
// Where a round has about one sender, the probability tends to change in every round. The number of senders is then
// drawn from its binomial distribution, which needs no logarithm. Otherwise the tosses of all the rounds are taken as
// one sequence, in which geometric gaps lead from one sender to the next.
type senderDraw struct {
	words    variate.Words
	uniforms *formula.Uniforms // has variates from the words, ready to use
	ticks    variate.Gaps      // exponential variates

	// picksOnlyLoneSenders may be set if two or more senders are sure to fail, and if that changes nothing at their
	// nodes. Any heads can then stand for them.
	picksOnlyLoneSenders bool

	gapSend       float64 // the probability that the present gap was drawn for, or 0 if there is no gap
	tossesPerTick float64
	gapLeft       int64 // the tosses before the one that ends the gap
	isCapped      bool  // the gap ends in no sender. Tosses have no memory, so another gap is drawn from there.
}

func newSenderDraw() *senderDraw {
	s := &senderDraw{ticks: variate.Gaps{Scale: variate.TicksPerUnit}}
	s.uniforms = formula.NewUniforms(s.words.FillUniform)
	return s
}

// rekey switches to one of a seed's random streams.
func (s *senderDraw) rekey(seed uint64, stream int) {
	s.words.Rekey(seed, stream, variate.ForFirstWaits)
	s.uniforms.Discard()
	s.ticks.Rekey(seed, stream, variate.ForWaits)
	s.gapSend = 0
}

// choose moves the heads that take part in a round to the front, and returns their number.
func (s *senderDraw) choose(heads []wheel.Packet, send float64) (senders int) {
	switch {
	case send == 1 || len(heads) == 0:
		return len(heads)
	case suitsInversion(len(heads), send):
		senders = s.binomial(len(heads), send)
		if senders > 1 && s.picksOnlyLoneSenders {
			return senders
		}
		for i := range senders {
			offset, drawn := s.words.TryBelow(uint32(len(heads) - i))
			if !drawn {
				offset = s.words.Below(int64(len(heads) - i))
			}
			chosen := i + int(offset)
			heads[i], heads[chosen] = heads[chosen], heads[i]
		}
		return senders
	case send == 0:
		return 0
	}
	return s.chooseByGaps(heads, send)
}

func suitsInversion(heads int, send float64) bool {
	mean := float64(heads) * send
	return mean >= leastMeanSenders && mean <= mostMeanSenders && send >= leastSend
}

// binomial draws the number of senders among some heads, by inverting its distribution function.
func (s *senderDraw) binomial(heads int, send float64) int {
	silent := 1 - send
	othersSilent := power(silent, uint(heads-1))
	mean := float64(float64(heads) * send)
	for {
		u := s.uniforms.Next()
		if u < othersSilent*silent {
			return 0
		}
		atMost := float64(othersSilent * (silent + mean)) // the probability of so many senders or fewer
		if u < atMost {
			return 1
		}
		term := othersSilent * mean
		for senders := 2; term > 0; senders++ {
			term = float64(term * (float64(heads+1-senders) * send / (float64(senders) * silent)))
			atMost += term
			if u < atMost {
				return senders
			}
		}
		// Rounding has left the sum of the terms a little below the variate.
	}
}

// power stands for variate.TimesPower. It has no branch on the low bits of the exponent, which change from round to
// round.
func power(base float64, exponent uint) float64 {
	square := base * base
	fourth := square * square
	eighth := fourth * fourth
	sixteenth := eighth * eighth
	low := [4]float64{1, base, square, square * base}
	high := [4]float64{1, fourth, eighth, eighth * fourth}
	return variate.TimesPower(low[exponent%4]*high[exponent/4%4], sixteenth, int64(exponent/16))
}

// chooseByGaps is choose, for a probability strictly between 0 and 1.
func (s *senderDraw) chooseByGaps(heads []wheel.Packet, send float64) (senders int) {
	if send != s.gapSend {
		s.gapSend = send
		s.tossesPerTick = 1 / variate.Hazard(send) / variate.TicksPerUnit
		s.gapLeft = s.drawGap()
	}
	next := s.gapLeft
	for ; next < int64(len(heads)); next += s.drawGap() {
		if !s.isCapped {
			heads[senders], heads[next] = heads[next], heads[senders]
			senders++
			next++
		}
	}
	s.gapLeft = next - int64(len(heads))
	return senders
}

// drawGap returns the tosses before the next sender's, or longestGap if they are more.
func (s *senderDraw) drawGap() int64 {
	gap := (float64(s.ticks.Next()) + 0.5) * s.tossesPerTick
	s.isCapped = gap >= longestGap
	if s.isCapped {
		return longestGap
	}
	return int64(gap)
}

// skipSilentRounds stands for calls to choose that would draw nothing and find no sender, up to a number of them. It
// returns how many calls it stood for.
func (s *senderDraw) skipSilentRounds(heads int, send float64, most int64) (rounds int64) {
	if heads == 0 || send == 0 {
		return most
	}
	if send != s.gapSend || suitsInversion(heads, send) {
		return 0
	}
	rounds = min(most, s.gapLeft/int64(heads))
	s.gapLeft -= rounds * int64(heads)
	return rounds
}
