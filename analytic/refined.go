package analytic

import (
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// ErrNoSolution means that the refined model has no operating point for a valid
// network.
var ErrNoSolution = errors.New("the refined model has no solution")

// Refined is the operating point of the refined model.
type Refined struct {
	SuccessProb  float64
	AttemptRate  float64
	BusyFraction float64
	MeanBacklog  float64
	MeanDelay    float64
	// InRange means that the network lies where these values were measured to be
	// within 5% of the protocol's. Elsewhere the delay can be many times off.
	InRange bool
}

// Refine solves this project's refined model, which counts apart the follow-up
// packet that a node sends straight after a success. It needs a finite cutoff,
// many nodes and q ≪ 1, and it reaches loads up to 1/2. docs/refined.md derives
// it. The error wraps [ErrNoSolution] where there is no operating point.
func Refine(network Network) (Refined, error) {
	if err := network.validate(); err != nil {
		return Refined{}, err
	}
	switch {
	case network.Cutoff == Infinite:
		return Refined{}, fmt.Errorf("%w for an infinite cutoff", ErrNoSolution)
	case network.Load == 0:
		return Refined{SuccessProb: 1, MeanDelay: 1, InRange: true}, nil
	}
	point, ok := network.solveRefined()
	if !ok {
		return Refined{}, fmt.Errorf("%w at this load and q", ErrNoSolution)
	}
	point.InRange = network.inRefinedRange(point)
	return point, nil
}

func (n Network) solveRefined() (Refined, bool) {
	// There can be several roots, and the one with the fewest attempts is
	// wanted, so scan upwards. Past −ln p_S the busy fraction is negative.
	const step = 1.0 / 256
	limit := 1.0
	if _, unstable := attemptRates(n.Load); unstable > limit {
		limit = unstable
	}
	side := true
	for low := 0.0; low < limit && n.Load < 0.5; low += step {
		sameSide := func(others float64) bool { return n.channelAt(others).overBusy() == side }
		if sameSide(low + step) {
			continue
		}
		if point, ok := n.channelAt(root.Last(low, low+step, sameSide)).operatingPoint(); ok {
			return point, true
		}
		side = !side
	}
	return Refined{}, false
}

// channel is the state implied by H, the rate of attempts other than follow-ups.
type channel struct {
	Network
	others   float64 // H
	idle     float64 // 1 − ρ, from the balance of the load
	followUp odds    // s
	other    odds    // a
	busy     float64 // ρ, from the service time
}

func (n Network) channelAt(others float64) channel {
	c := channel{Network: n, others: others, followUp: oddsAt(others)}
	c.idle = (others*(1-n.Load) - n.Load*math.Expm1(others)) / ((1 - others) * n.Load)
	idle := min(1, max(0, c.idle))
	followUps := (1 - idle) * n.Load
	c.other = odds{(1 - followUps) * c.followUp.success, c.followUp.collision + followUps*c.followUp.success}

	firstCollides := idle*c.other.collision + (1-idle)*c.followUp.collision
	afterCollision := 1 / c.other.success
	if n.Cutoff > 1 {
		afterCollision = 1 + backoffSlots(c.other.collision/n.Q, c.other.success, n.Cutoff-1)
	}
	c.busy = n.rate() * (1 + firstCollides/n.Q*afterCollision)
	return c
}

// overBusy compares the two routes to ρ, which agree at a solution.
func (c channel) overBusy() bool { return 1-c.idle > c.busy }

func (c channel) operatingPoint() (Refined, bool) {
	// A queue is geometric with ratio r = load/(load + slack).
	k := float64(c.Cutoff)
	slack := c.size()*math.Pow(c.Q, k)*c.other.success - c.Load*c.followUp.collision*math.Pow(c.other.collision, k-1)
	// The two routes also change places at the pole H = 1, without agreeing.
	agree := math.Abs(1-c.idle-c.busy) < 1e-6
	if !agree || !(c.idle > 0 && c.busy < 1 && slack > 0) {
		return Refined{}, false
	}
	attempts, backlog := c.others+c.busy*c.Load, c.size()*c.busy*(1+c.Load/slack)
	return Refined{
		SuccessProb:  min(1, c.Load/attempts),
		AttemptRate:  attempts,
		BusyFraction: c.busy,
		MeanBacklog:  backlog,
		MeanDelay:    backlog / c.Load,
	}, true
}
