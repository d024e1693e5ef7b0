package chain

import (
	"errors"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// descent describes the way from one backlog until it is first lower, or at the level.
type descent struct {
	down, up float64 // the chance of each end, kept apart as either may be all but 1
	slots    float64 // the mean time to either
}

// then continues a descent that came down with another.
func (d descent) then(next descent) descent {
	return descent{d.down * next.down, d.up + d.down*next.up, d.slots + d.down*next.slots}
}

// TimeToLevel returns the exact mean slots from empty until one ends with a backlog of
// level or more, for any number of nodes with cutoff 1 and a buffer of 1.
//
// The backlog is then the whole state, and falls by at most one a slot. The recurrence
// runs down from the level and never subtracts, so it keeps its precision at any rarity.
func TimeToLevel(n fastsim.Network, level int) (float64, error) {
	if !isSingle(n) || level < 1 || level > n.Nodes {
		return 0, errors.New("the exact time needs cutoff 1, a buffer of 1, some load, no other limit, and a level from 1 to the nodes")
	}
	from := make([]descent, level)
	for backlog := level - 1; backlog >= 0; backlog-- {
		fresh := distuv.Binomial{N: float64(n.Nodes - backlog), P: n.Load / float64(n.Nodes)}
		retries := distuv.Binomial{N: float64(backlog), P: n.Q}
		step, back := descent{down: fresh.Prob(0) * retries.Prob(1), slots: 1}, descent{down: 1}
		for rise := 1; backlog+rise <= n.Nodes; rise++ {
			chance := fresh.Prob(float64(rise))
			if rise == 1 {
				chance *= retries.Survival(0) // a lone fresh packet gets through
			}
			if backlog+rise < level {
				back = from[backlog+rise].then(back)
			} else {
				back = descent{up: 1}
			}
			step.up, step.slots = step.up+chance*back.up, step.slots+chance*back.slots
		}
		ends := step.down + step.up
		from[backlog] = descent{step.down / ends, step.up / ends, step.slots / ends}
	}
	return from[0].slots, nil
}
