package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// These figures bound the work on a phaseChain.
const (
	// A chain ends at a phase whose mean stay is over longestStay slots, which no run could outlast,
	// or that under rarestReach of the packets come to.
	longestStay = 1e18
	rarestReach = 1e-30
	// chainSteps is the number of time steps for a warm-up, and for the measured slots.
	chainSteps = 64
)

// failureProbs are the chances that an attempt fails. A first attempt has its own, since a node that
// has just succeeded often has the channel to itself.
type failureProbs struct{ first, retry float64 }

// phaseChain is the Markov chain of one node's phase, if its attempts fail with fixed probabilities.
// That is the decoupling assumption of Bianchi (2000), with exponential stays. It is too rough to
// predict a metric, but it tells how much of the steady state a run has not had time to reach.
type phaseChain struct {
	stays []float64 // the mean slots up to an attempt, by phase
	// deeper is the chance that an attempt leads to the next phase, or from the last phase back to
	// that phase. Any other attempt ends its packet, and leads to phase 0.
	deeper []float64
	start  int // the phase in which the node begins
}

// newPhaseChain returns the chain of some nodes, given the mean slots of an attempt in each phase.
func newPhaseChain(nodes model.Model, stay func(phase int) float64, failure failureProbs) phaseChain {
	var chain phaseChain
	reach := 1.0
	for phase := 0; phase <= min(nodes.DeepestPhase(), mostPhases) && reach > rarestReach; phase++ {
		fails := failure.retry
		if phase == 0 {
			fails = failure.first
		}
		slots := min(stay(phase), longestStay)
		chain.stays = append(chain.stays, slots)
		chain.deeper = append(chain.deeper, fails)
		reach *= fails
		if slots == longestStay {
			break
		}
	}

	last := len(chain.stays) - 1
	if nodes.Traffic.Backlog > 0 {
		chain.start = min(nodes.StartingFailures(), last)
	}
	if nodes.MaxAttempts > last {
		// The retry limit cuts short the attempts in the last phase. The chain keeps their mean number.
		fails := chain.deeper[last]
		meanAttempts := (1 - math.Pow(fails, float64(nodes.MaxAttempts-last))) / (1 - fails)
		chain.deeper[last] = 1 - 1/meanAttempts
	}
	return chain
}

// steadyAttemptRate returns the node's attempts per slot in the steady state. That is the mean
// attempts of a packet, divided by the mean slots that they take.
func (c phaseChain) steadyAttemptRate() float64 {
	var attempts, slots float64
	reach := 1.0
	for phase, stay := range c.stays {
		visits := reach
		if phase == len(c.stays)-1 {
			visits /= 1 - c.deeper[phase]
		}
		attempts += visits
		slots += visits * stay
		reach *= c.deeper[phase]
	}
	return attempts / slots
}

// attemptRate returns the node's mean attempts per slot in some slots that follow a warm-up.
func (c phaseChain) attemptRate(warmup, slots float64) float64 {
	shares := make([]float64, len(c.stays))
	shares[c.start] = 1
	fromPhaseZero := make([]float64, len(c.stays))
	for range chainSteps {
		c.advance(shares, fromPhaseZero, warmup/chainSteps)
	}
	var sum float64
	for range chainSteps {
		c.advance(shares, fromPhaseZero, slots/chainSteps)
		for phase, share := range shares {
			sum += share / c.stays[phase]
		}
	}
	return sum / chainSteps
}

// advance moves the chance of each phase on by some slots. It takes one step of the implicit Euler
// method, which is stable however much longer the step is than a stay.
//
// Each new share is a known part plus a multiple of the new share of phase 0. The function finds the
// parts and the multiples phase by phase, and then the share of phase 0 that makes all sum to 1.
// The multiples go in fromPhaseZero, which is scratch space.
func (c phaseChain) advance(shares, fromPhaseZero []float64, slots float64) {
	last := len(shares) - 1
	unplaced := shares[0] // 1 less the known parts
	multiples := 1.0
	shares[0] = 0
	fromPhaseZero[0] = 1
	for phase := 1; phase <= last; phase++ {
		entering := slots / c.stays[phase-1] * c.deeper[phase-1]
		ending := slots / c.stays[phase] * (1 - c.deeper[phase])
		leaving := slots / c.stays[phase]
		if phase == last {
			leaving = ending
		}
		shares[phase] = (shares[phase] + entering*shares[phase-1]) / (1 + leaving)
		fromPhaseZero[phase] = entering * fromPhaseZero[phase-1] / (1 + leaving)
		unplaced += ending * shares[phase]
		multiples += fromPhaseZero[phase]
	}
	for phase := range shares {
		shares[phase] += fromPhaseZero[phase] * unplaced / multiples
	}
}
