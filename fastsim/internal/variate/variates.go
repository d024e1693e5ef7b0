package variate

import (
	"math"
	"math/bits"
)

// The variates of this file are drawn rarely. They are written here, on negLog, because the samplers of libraries do
// not give the same bits on every processor.

// Up to fewVariates uniform variates, drawing each of them costs less than the logarithms of a shortcut.
const fewVariates = 16

// Uniform returns a uniform variate in (0, 1).
func (s *Stream) Uniform() float64 { return toUniform(s.Next()) }

// below returns a uniform integer in [0, n).
func (s *Stream) below(n int64) int64 {
	for {
		if value, fair := scaleDown(s.Next(), uint64(n)); fair {
			return value
		}
	}
}

// scaleDown maps a word to [0, n) by Lemire's method. The few words that would make some values likelier than others
// are not fair, and the caller must draw again. The first comparison nearly always spares the division.
func scaleDown(word, n uint64) (value int64, fair bool) {
	high, fraction := bits.Mul64(word, n)
	return int64(high), fraction >= n || fraction >= -n%n
}

// normal returns a standard normal variate, by Marsaglia's polar method. The conversions to float64 keep the
// compiler from fusing a multiplication with an addition, which would round differently on some processors.
func (s *Stream) normal() float64 {
	for {
		x := float64(2*s.Uniform()) - 1
		y := float64(2*s.Uniform()) - 1
		if squaredRadius := float64(x*x) + float64(y*y); squaredRadius < 1 {
			return x * math.Sqrt(2*negLog(squaredRadius)/squaredRadius)
		}
	}
}

// gamma returns a gamma variate with a shape of at least 1, by the method of Marsaglia and Tsang (2000), in their
// notation.
func (s *Stream) gamma(shape float64) float64 {
	d := shape - 1.0/3
	for {
		x := s.normal()
		root := 1 + x/math.Sqrt(9*d)
		if root <= 0 {
			continue
		}
		v := float64(root * root * root)
		if negLog(s.Uniform()) > float64(d*(v-1+negLog(v)))-float64(x*x/2) {
			return float64(d * v)
		}
	}
}

// orderStatistic returns the rank-th smallest of n uniform variates, which has a beta distribution.
func (s *Stream) orderStatistic(rank, n int64) float64 {
	left := s.gamma(float64(rank))
	right := s.gamma(float64(n + 1 - rank))
	return left / (left + right)
}

// Binomial returns how many of n uniform variates fall below p. Drawing their median settles half of them at once, so
// the work grows with log n.
func (s *Stream) Binomial(n int64, p float64) int64 {
	var hits int64
	for n > fewVariates {
		rank := (n + 1) / 2
		median := s.orderStatistic(rank, n)
		if median < p {
			hits += rank
			n -= rank
			p = (p - median) / (1 - median)
		} else {
			n = rank - 1
			p /= median
		}
	}
	for range n {
		if s.Uniform() < p {
			hits++
		}
	}
	return hits
}

// MinOfSubset returns the least member of a uniformly chosen subset of [0, n) that has k members.
func (s *Stream) MinOfSubset(k, n int64) int64 {
	if k > fewVariates {
		return s.minOfLargeSubset(k, n)
	}
	// The least member is ≥ x with probability Π (n−j−x)/(n−j) over j < k, and so is the least of below(n−j) over
	// j < k. The second draw is made even if k is 1, which costs less than a branch; adding n then makes it lose.
	least := min(s.below(n), s.below(max(1, n-1))+n*max(0, 2-k))
	for j := int64(2); j < k; j++ {
		least = min(least, s.below(n-j))
	}
	return least
}

// minOfLargeSubset is MinOfSubset by thinning. Item x is a member with probability k/(n−x), if no earlier item is. The
// search jumps ahead at the highest such probability in the next eighth of the items, and accepts the item where it
// lands with the ratio of the true probability to that one.
func (s *Stream) minOfLargeSubset(k, n int64) int64 {
	for x := int64(0); ; x++ {
		fewestLeft := max(k, n-x-(n-x)/8)
		gap := negLog(s.Uniform()) / Hazard(float64(k)/float64(fewestLeft))
		if gap >= float64(n-x-fewestLeft+1) {
			x = n - fewestLeft
			continue
		}
		x += int64(gap)
		if s.below(n-x) < fewestLeft {
			return x
		}
	}
}

// MinOfUniforms returns the least of count uniform variates.
func (s *Stream) MinOfUniforms(count int64) float64 {
	if count <= fewVariates {
		least := s.Next()
		for range count - 1 {
			least = min(least, s.Next())
		}
		return toUniform(least)
	}
	return oneLessExpNeg(negLog(s.Uniform()) / float64(count)) // This inverts the distribution function.
}
