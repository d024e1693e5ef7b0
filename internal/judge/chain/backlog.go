package chain

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// hasBacklogChain reports whether the backlog is a network's whole state. That is so with cutoff 1, a buffer of one
// packet, some load and no other feature: every packet that is left at the end of a slot is then retried with
// probability Q.
func hasBacklogChain(network fastsim.Network) bool {
	bare := fastsim.Network{Nodes: network.Nodes, Load: network.Load, Q: network.Q, Cutoff: 1, Buffer: 1}
	return network.Validate() == nil && network == bare && network.Load > 0
}

// backlogSlot describes a slot that begins with a given backlog, by the two kinds of attempt that are made in it.
type backlogSlot struct {
	arrivals distuv.Binomial // the new packets at idle nodes, which are all sent at once
	retries  distuv.Binomial // the backlogged packets that are sent
}

func newBacklogSlot(network fastsim.Network, backlog int) backlogSlot {
	return backlogSlot{
		arrivals: distuv.Binomial{N: float64(network.Nodes - backlog), P: network.Load / float64(network.Nodes)},
		retries:  distuv.Binomial{N: float64(backlog), P: network.Q},
	}
}

// fallProbability returns the probability that the backlog falls by one, which is the most that it can fall. That
// takes no arrival and exactly one retry.
func (s backlogSlot) fallProbability() float64 { return s.arrivals.Prob(0) * s.retries.Prob(1) }

// riseProbability returns the probability that the backlog rises by a number of packets, from 1.
func (s backlogSlot) riseProbability(rise int) float64 {
	probability := s.arrivals.Prob(float64(rise))
	if rise == 1 {
		probability *= s.retries.Survival(0) // A lone new packet gets through, unless a retry collides with it.
	}
	return probability
}

// SolveSingle returns the exact throughput, loss_fraction, mean_backlog and mean_delay, under those names, of any
// number of nodes with cutoff 1 and a buffer of one packet.
func SolveSingle(network fastsim.Network) (map[string]float64, error) {
	if !hasBacklogChain(network) || network.Load == float64(network.Nodes) {
		return nil, errors.New("this solution needs cutoff 1, a buffer of 1, no other limit, " +
			"and arrivals that are neither impossible nor certain")
	}
	weights := stationaryBacklogWeights(network)
	var carriedOver float64 // the mean backlog before a slot's arrivals
	for backlog, weight := range weights {
		carriedOver += weight * float64(backlog)
	}
	carriedOver /= floats.Sum(weights)

	// A packet is lost if its node is still busy. Any other packet is delivered in the end, and also counts towards
	// the backlog and the delay in the slot of its arrival. The delay follows from Little's law.
	lossFraction := carriedOver / float64(network.Nodes)
	throughput := network.Load * (1 - lossFraction)
	return map[string]float64{
		"throughput":    throughput,
		"loss_fraction": lossFraction,
		"mean_backlog":  carriedOver + throughput,
		"mean_delay":    carriedOver/throughput + 1,
	}, nil
}

// stationaryBacklogWeights returns the stationary probability of each backlog, relative to that of backlog 0.
//
// The backlog falls by at most one in a slot. So the flow down from a level balances all the flow from below that
// reaches or passes the level. This recurrence never subtracts, and so keeps its precision however rare a jam is.
func stationaryBacklogWeights(network fastsim.Network) []float64 {
	weights := make([]float64, network.Nodes+1)
	weights[0] = 1
	flowUpTo := make([]float64, network.Nodes+1) // the flow from below each level, to that level or above
	for backlog := range weights {
		slot := newBacklogSlot(network, backlog)
		if backlog > 0 {
			weights[backlog] = flowUpTo[backlog] / slot.fallProbability()
		}
		var flow float64
		for level := network.Nodes; level > backlog; level-- {
			flow += weights[backlog] * slot.riseProbability(level-backlog)
			flowUpTo[level] += flow
		}
	}
	return weights
}
