package variate

import (
	"math"
	"math/bits"
)

// These variates are drawn rarely. They are written here, on negLog, because
// library samplers do not give the same bits on every processor.

// Uniform returns a variate in (0, 1).
func (s *Stream) Uniform() float64 { return toUniform(s.Next()) }

// below returns a uniform integer in [0, n).
func (s *Stream) below(n int64) int64 {
	for {
		if value, fair := scaleDown(s.Next(), uint64(n)); fair {
			return value
		}
	}
}

// scaleDown maps a word to [0, n). By Lemire's method, the words that would make some
// values likelier than others are not fair, and must be drawn again.
func scaleDown(word, n uint64) (value int64, fair bool) {
	high, fraction := bits.Mul64(word, n)
	return int64(high), fraction >= n || fraction >= -n%n
}

// normal uses Marsaglia's polar method.
func (s *Stream) normal() float64 {
	for {
		x, y := float64(2*s.Uniform())-1, float64(2*s.Uniform())-1
		if r := float64(x*x) + float64(y*y); r < 1 {
			return x * math.Sqrt(2*negLog(r)/r)
		}
	}
}

// gamma uses the method of Marsaglia and Tsang, for a shape of at least 1.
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

// ordered returns the rank-th smallest of n uniform variates.
func (s *Stream) ordered(rank, n int64) float64 {
	left, right := s.gamma(float64(rank)), s.gamma(float64(n+1-rank))
	return left / (left + right)
}

// Binomial counts how many of n uniform variates fall below p. Drawing their
// median settles half of them at once, so the work grows with log n.
func (s *Stream) Binomial(n int64, p float64) int64 {
	var hits int64
	for n > 16 {
		rank := (n + 1) / 2
		if median := s.ordered(rank, n); median < p {
			hits, n, p = hits+rank, n-rank, (p-median)/(1-median)
		} else {
			n, p = rank-1, p/median
		}
	}
	for range n {
		if s.Uniform() < p {
			hits++
		}
	}
	return hits
}

// To draw each of fewMembers costs less than two logarithms.
const fewMembers = 16

// FirstOfSubset returns the least member of a uniform k-subset of [0, n).
func (s *Stream) FirstOfSubset(k, n int64) int64 {
	if k > fewMembers {
		return s.firstOfMany(k, n)
	}
	// The least member is ≥ x with probability Π (n−j−x)/(n−j) over j < k.
	// The second draw is made even if it is not needed, which costs less than to ask.
	first := min(s.below(n), s.below(max(1, n-1))+n*max(0, 2-k))
	for j := int64(2); j < k; j++ {
		first = min(first, s.below(n-j))
	}
	return first
}

// firstOfMany goes up the items, of which x is a member with probability k/(n−x) if none before it was. It
// jumps ahead by the highest such chance in the next eighth of them, and thins where it lands to the true one.
func (s *Stream) firstOfMany(k, n int64) int64 {
	for x := int64(0); ; x++ {
		fewest := max(k, n-x-(n-x)/8)
		gap := negLog(s.Uniform()) / Hazard(float64(k)/float64(fewest))
		if gap >= float64(n-x-fewest+1) {
			x = n - fewest
		} else if x += int64(gap); s.below(n-x) < fewest {
			return x
		}
	}
}

// Least returns the least of some uniform variates.
func (s *Stream) Least(count int64) float64 {
	if count <= fewMembers {
		least := s.Uniform()
		for range count - 1 {
			least = min(least, s.Uniform())
		}
		return least
	}
	x := negLog(s.Uniform()) / float64(count)
	if x < 1e-4 {
		return x * (1 - float64(x/2*(1-x/3))) // where the difference below would lose its digits
	}
	return 1 - Decay(x)
}
