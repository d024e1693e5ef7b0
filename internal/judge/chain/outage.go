package chain

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/alohabench/alohabench/fastsim"
)

// AfterOutage returns the exact mean cost of an outage of the receiver, for any number of nodes with cutoff 1 and a
// buffer of one packet. The network starts empty, runs for warmupSlots, and then has an outage of outageSlots. Every
// attempt in the outage fails, which its node takes for a collision.
//
// The network has recovered once its backlog at the end of a slot is at most the level. recoverySlots counts from the
// end of the outage until then, and lostPackets from the start of the outage until then.
func AfterOutage(
	network fastsim.Network,
	warmupSlots, outageSlots, level int,
) (recoverySlots, lostPackets float64, err error) {
	if !hasBacklogChain(network) || level < 0 || level >= network.Nodes {
		return 0, 0, errors.New("the exact outage needs cutoff 1, a buffer of 1, some load, no other limit, " +
			"and a level below the nodes")
	}
	inService, inOutage := backlogMatrices(network)
	losses := lossesByBacklog(network)

	distribution := mat.NewVecDense(network.Nodes+1, nil) // the probability of each backlog
	distribution.SetVec(0, 1)
	for range warmupSlots {
		distribution.MulVec(inService.T(), distribution)
	}
	for range outageSlots {
		lostPackets += mat.Dot(distribution, losses)
		distribution.MulVec(inOutage.T(), distribution)
	}

	visits, err := visitsAbove(level, inService, distribution)
	if err != nil {
		return 0, 0, err
	}
	lostPackets += mat.Dot(visits, losses.SliceVec(level+1, losses.Len()))
	return mat.Sum(visits), lostPackets, nil
}

// backlogMatrices returns the backlog's transition matrices, with a row for each backlog before the slot: one for
// a receiver that works, and one for a receiver that hears nothing.
func backlogMatrices(network fastsim.Network) (inService, inOutage *mat.Dense) {
	size := network.Nodes + 1
	inService = mat.NewDense(size, size, nil)
	inOutage = mat.NewDense(size, size, nil)
	for backlog := range size {
		slot := newBacklogSlot(network, backlog)
		for arrivals := range size - backlog {
			probability := slot.arrivals.Prob(float64(arrivals))
			queued := backlog + arrivals
			inOutage.Set(backlog, queued, probability)

			// A success takes exactly one attempt, of a new packet or of an old one.
			var success float64
			if arrivals <= 1 {
				success = slot.retries.Prob(float64(1 - arrivals))
			}
			inService.Set(backlog, queued, probability*(1-success))
			if success > 0 {
				inService.Set(backlog, queued-1, inService.At(backlog, queued-1)+probability*success)
			}
		}
	}
	return inService, inOutage
}

// lossesByBacklog returns the mean packets lost in a slot that begins with each backlog. They are the packets that
// arrive at busy nodes.
func lossesByBacklog(network fastsim.Network) *mat.VecDense {
	rate := network.Load / float64(network.Nodes)
	losses := mat.NewVecDense(network.Nodes+1, nil)
	for backlog := range losses.Len() {
		losses.SetVec(backlog, rate*float64(backlog))
	}
	return losses
}

// visitsAbove returns the mean number of slots that begin with each backlog above a level, from an initial
// distribution until the backlog first is at most the level. A visit is either the initial state or follows another
// visit. So the visits v solve (I − Pᵀ)·v = initial, where P holds the transitions among those backlogs.
func visitsAbove(level int, transitions *mat.Dense, initial *mat.VecDense) (*mat.VecDense, error) {
	first := level + 1
	size := initial.Len() - first
	system := mat.NewDense(size, size, nil)
	for to := range size {
		for from := range size {
			system.Set(to, from, -transitions.At(first+from, first+to))
		}
		system.Set(to, to, system.At(to, to)+1)
	}
	var visits mat.VecDense
	err := visits.SolveVec(system, initial.SliceVec(first, initial.Len()))
	return &visits, err
}
