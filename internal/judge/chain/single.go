package chain

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// SolveSingle returns the exact throughput, loss, backlog and delay, by name, of any number
// of nodes with cutoff 1 and a buffer of 1.
//
// The backlog falls by at most one a slot, so the flow down from each level balances
// all that passes it upwards. That never subtracts, however rare a jam is.
func SolveSingle(n fastsim.Network) (map[string]float64, error) {
	if !isSingle(n) || n.Load == float64(n.Nodes) {
		return nil, errors.New("this solution needs cutoff 1, a buffer of 1, no other limit, and arrivals that are neither impossible nor certain")
	}
	rate := n.Load / float64(n.Nodes)
	shares, rising := make([]float64, n.Nodes+1), make([]float64, n.Nodes+2) // the flow into each level or above, from below it
	var waiting float64
	for backlog := range shares {
		fresh, retries := distuv.Binomial{N: float64(n.Nodes - backlog), P: rate}, distuv.Binomial{N: float64(backlog), P: n.Q}
		if shares[backlog] = 1; backlog > 0 {
			shares[backlog] = rising[backlog] / (fresh.Prob(0) * retries.Prob(1))
		}
		flow := 0.0
		for rise := n.Nodes - backlog; rise >= 1; rise-- {
			chance := fresh.Prob(float64(rise))
			if rise == 1 {
				chance *= retries.Survival(0) // a lone fresh packet gets through
			}
			flow += shares[backlog] * chance
			rising[backlog+rise] += flow
		}
		waiting += shares[backlog] * float64(backlog)
	}
	waiting /= floats.Sum(shares)
	// A packet is lost if its node is still busy, and is counted in the slot of its arrival if not.
	loss := waiting / float64(n.Nodes)
	throughput := n.Load * (1 - loss)
	return map[string]float64{"throughput": throughput, "loss_fraction": loss, "mean_backlog": waiting + throughput, "mean_delay": waiting/throughput + 1}, nil
}
