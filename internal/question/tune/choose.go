package tune

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// nearTie is how many times the least delay counts as the same.
const nearTie = 1.02

// ample is the saturated throughput beyond which more is not sought. Over 1/2 a channel it
// comes from one node holding the channel while the others wait.
func (r Request) ample() float64 { return max(0.5*float64(max(1, r.Channels)), r.Load*(1+r.Safety)) }

// choice returns the search's offer: among its near ties with the least delay of all
// cutoffs, the one with the most spare capacity, and with none, its own least delay.
func (s *search) choice(ctx context.Context) (Choice, error) {
	if len(s.trials) == 0 {
		return Choice{Cutoff: s.cutoff, Q: math.NaN(), Delay: math.NaN(), SaturatedThroughput: s.most}, nil
	}
	// Go down from the best until capacity is ample. It rises as q falls, but with a window
	// only up to a point, so the largest q that recovers is the last resort.
	best := s.best()
	offers := slices.DeleteFunc(slices.Clone(s.trials), func(t trial) bool { return t.Q != best.Q && (t.Q > best.Q || !s.ties(t.Choice)) })
	slices.SortFunc(offers, func(a, b trial) int { return cmp.Compare(b.Q, a.Q) })
	chosen, most := s.trials[0].Choice, s.Load*(1+s.Safety)
	for _, offer := range offers {
		throughput, err := s.saturatedThroughput(ctx, offer.Q)
		if err != nil {
			return Choice{}, err
		}
		if throughput.Mean >= most {
			chosen, most = offer.Choice, throughput.Mean
		}
		if throughput.Mean >= s.ample() {
			break
		}
	}
	throughput, err := s.saturatedThroughput(ctx, chosen.Q)
	chosen.SaturatedThroughput = throughput.Mean
	return chosen, err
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
