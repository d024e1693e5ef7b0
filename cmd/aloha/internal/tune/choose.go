package tune

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// nearTie is how many times the least delay counts as the same.
const nearTie = 1.02

// ample is the saturated throughput beyond which more is not sought. Over 1/2 it
// comes from one node holding the channel while the others wait.
func (r Request) ample() float64 { return max(0.5, r.Load*(1+r.Safety)) }

// choice returns the search's offer: among its near ties with the least delay of all
// cutoffs, the one with the most spare capacity, and with none, its own least delay.
func (s *search) choice(ctx context.Context) (Choice, error) {
	if len(s.trials) == 0 {
		return Choice{Cutoff: s.cutoff, Q: math.NaN(), Delay: math.NaN(), SaturatedThroughput: s.most}, nil
	}
	// Capacity rises as q falls, so go down from the best until it is ample.
	best := s.best()
	offers := slices.DeleteFunc(slices.Clone(s.trials), func(t trial) bool { return t.Q != best.Q && (t.Q > best.Q || !s.ties(t.Choice)) })
	slices.SortFunc(offers, func(a, b trial) int { return cmp.Compare(b.Q, a.Q) })
	for _, best = range offers {
		throughput, err := s.saturatedThroughput(ctx, best.Q)
		if best.SaturatedThroughput = throughput.Mean; err != nil || throughput.Mean >= s.ample() {
			return best.Choice, err
		}
	}
	return best.Choice, nil
}

func (t *tuning) ties(c Choice) bool { return c.Settled && c.Delay <= nearTie*t.least }

// pick takes choices in rising order of cutoff. Among near ties it prefers spare
// capacity, and then the shallower cutoff, whose delays have the shorter tail.
func (t *tuning) pick(choices []Choice) (best *Choice) {
	for _, c := range choices {
		switch {
		case math.IsNaN(c.Q):
		case best == nil, t.ties(c) && !t.ties(*best):
			best = &c
		case t.ties(c) && min(c.SaturatedThroughput, t.ample()) > min(best.SaturatedThroughput, t.ample()):
			best = &c
		case math.IsInf(t.least, 1) && c.Delay < best.Delay:
			best = &c // nothing settled
		}
	}
	return best
}
