package figures

import (
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
)

// The cutoffs K of the paper's two kinds of backoff.
const (
	geometric   = 1
	exponential = fastsim.Infinite
)

// heavyLoad is the load of largeNetwork, in packets per slot.
const heavyLoad = 0.3

// deepBacklog is the number of packets in each node's queue when a run starts from a backlog.
const deepBacklog = 100

// smallNetwork returns the lightly loaded network of the paper's Section VI, without a value for q.
func smallNetwork(cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: 10, Load: 0.1, Cutoff: cutoff}
}

// largeNetwork returns the heavily loaded network of the paper's Section VI, without a value for q.
func largeNetwork(cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: 50, Load: heavyLoad, Cutoff: cutoff}
}

func cutoffName(cutoff int) string {
	if cutoff == exponential {
		return "K = ∞"
	}
	return "K = " + strconv.Itoa(cutoff)
}
