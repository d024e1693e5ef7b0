package chain

import (
	"errors"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// AfterOutage returns the exact mean slots from the end of an outage until one ends with a backlog of at most a
// level, and the mean packets lost from its start until then. The network has cutoff 1 and a buffer of 1, and
// starts empty some slots before. A packet whose attempt fails in the outage has collided, as far as its node knows.
func AfterOutage(n fastsim.Network, warmup, outage, level int) (slots, lost float64, err error) {
	if !isSingle(n) || level < 0 || level >= n.Nodes {
		return 0, 0, errors.New("the exact outage needs cutoff 1, a buffer of 1, some load, no other limit, and a level below the nodes")
	}
	size, rate := n.Nodes+1, n.Load/float64(n.Nodes)
	up, down := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	losses := mat.NewVecDense(size, nil) // in a slot that begins with each backlog
	for backlog := range size {
		fresh, retries := distuv.Binomial{N: float64(n.Nodes - backlog), P: rate}, distuv.Binomial{N: float64(backlog), P: n.Q}
		for arrivals := range size - backlog {
			chance, success := fresh.Prob(float64(arrivals)), 0.0
			if arrivals <= 1 {
				success = retries.Prob(float64(1 - arrivals))
			}
			down.Set(backlog, backlog+arrivals, chance)
			if up.Set(backlog, backlog+arrivals, chance*(1-success)); success > 0 {
				up.Set(backlog, backlog+arrivals-1, up.At(backlog, backlog+arrivals-1)+chance*success)
			}
		}
		losses.SetVec(backlog, rate*float64(backlog))
	}
	shares := mat.NewVecDense(size, nil)
	shares.SetVec(0, 1)
	for range warmup {
		shares.MulVec(up.T(), shares)
	}
	for range outage {
		lost += mat.Dot(shares, losses)
		shares.MulVec(down.T(), shares)
	}

	// The mean visits to each backlog above the level are those at the start, and those that follow from such visits.
	above := size - level - 1
	leaving := mat.NewDense(above, above, nil)
	leaving.Apply(func(to, from int, _ float64) float64 { return -up.At(level+1+from, level+1+to) }, leaving)
	for i := range above {
		leaving.Set(i, i, leaving.At(i, i)+1)
	}
	var visits mat.VecDense
	err = visits.SolveVec(leaving, shares.SliceVec(level+1, size))
	return mat.Sum(&visits), lost + mat.Dot(&visits, losses.SliceVec(level+1, size)), err
}

// isSingle reports whether the backlog is a network's whole state.
func isSingle(n fastsim.Network) bool {
	return n.Validate() == nil && n == fastsim.Network{Nodes: n.Nodes, Load: n.Load, Q: n.Q, Cutoff: 1, Buffer: 1} && n.Load > 0
}
