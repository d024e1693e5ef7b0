package diagnose

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func chainOf(network fastsim.Network, failure float64) phaseChain {
	network.Nodes = 10
	network.Traffic = "saturated"
	nodes := model.OfNetwork(network)
	return newPhaseChain(nodes, nodes.AttemptSlots, failureProbs{first: failure, retry: failure})
}

func TestTheSteadyChainGivesBianchisAttemptProbability(t *testing.T) {
	// This is equation (7) of Bianchi (2000). Without a cutoff, its last term is 0.
	const window, c = 32, 0.3
	for _, cutoff := range []int{1, 5, fastsim.Infinite} {
		want := 2 * (1 - 2*c) / ((1-2*c)*(window+1) + c*window*(1-math.Pow(2*c, float64(cutoff))))
		chain := chainOf(fastsim.Network{ContentionWindow: window, Q: 0.5, Cutoff: cutoff}, c)
		assert.InEpsilon(t, want, chain.steadyAttemptRate(), 1e-9, cutoff)
		assert.InEpsilon(t, want, chain.attemptRate(1e15, 1e15), 1e-6, cutoff)
	}
}

func TestARetryLimitEndsTheChain(t *testing.T) {
	// A packet makes its three attempts with probabilities 1, 1/2 and 1/4, and they take 1, 10 and 10 slots.
	chain := chainOf(fastsim.Network{Q: 0.1, Cutoff: 1, MaxAttempts: 3}, 0.5)
	assert.InEpsilon(t, 1.75/8.5, chain.steadyAttemptRate(), 1e-9)
}

func TestAChainOfTwoPhasesRelaxesExponentially(t *testing.T) {
	// The node enters phase 1 at the rate 0.5/100, and leaves it at the rate 0.5/1000.
	chain := chainOf(fastsim.Network{Q0: 0.01, Q: 0.1, Cutoff: 1}, 0.5)
	const enters, leaves, warmup, slots = 0.005, 0.0005, 200, 300
	const relaxation = enters + leaves
	meanUnrelaxed := (math.Exp(-relaxation*warmup) - math.Exp(-relaxation*(warmup+slots))) / (relaxation * slots)
	inPhaseOne := enters / relaxation * (1 - meanUnrelaxed)
	assert.InEpsilon(t, (1-inPhaseOne)/100+inPhaseOne/1000, chain.attemptRate(warmup, slots), 0.01)
}
