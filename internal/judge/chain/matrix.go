package chain

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// These constants decide when the iteration for a stationary distribution stops.
const (
	maxSweeps = 100_000
	// maxDenseStates is the largest chain that is solved directly if the iteration fails.
	maxDenseStates = 4000
	// settlingSweeps must pass before the ratio of two changes is trusted as the rate of convergence.
	settlingSweeps = 20
	// roundingNoise is a change so small that float64 can do no better.
	roundingNoise = 1e-15
	// toleranceShare is the part of a metric's tolerance that the iteration may use. It is small, because a metric
	// such as the backlog magnifies an error in the probability of a rare state.
	toleranceShare = 1e-3
	// solvedShare is the part of a state's flow into itself that a sweep solves for. The rest damps the iteration,
	// which could otherwise oscillate.
	solvedShare = 0.9
)

// transitionMatrix is a sparse matrix, stored by column. It lists the transitions into each state.
type transitionMatrix [][]inflow

// inflow is a transition into a state.
type inflow struct {
	from        int
	probability float64
}

// add adds to the probability of a transition. All the transitions from one state must be added one after another.
func (m transitionMatrix) add(from, to int, probability float64) {
	column := m[to]
	if last := len(column) - 1; last >= 0 && column[last].from == from {
		column[last].probability += probability
		return
	}
	m[to] = append(column, inflow{from: from, probability: probability})
}

// stationaryDistribution solves the balance equations by Gauss–Seidel iteration. If each sweep's change is r times
// the one before, the changes still to come sum to less than change/(1−r). The iteration stops when that sum is far
// below the tolerance.
func (m transitionMatrix) stationaryDistribution(tolerance float64) ([]float64, error) {
	probabilities := make([]float64, len(m))
	for i := range probabilities {
		// States are numbered outwards from the empty one, so a falling guess is much nearer than a uniform one.
		probabilities[i] = math.Pow(float64(1+i), -3)
	}
	previousChange := math.Inf(1)
	for sweep := range maxSweeps {
		change := m.sweep(probabilities)
		rate := change / previousChange
		withinTolerance := sweep > settlingSweeps && change < toleranceShare*tolerance*(1-rate)
		if withinTolerance || change < roundingNoise {
			return probabilities, nil
		}
		previousChange = change
	}
	return m.solveDirectly()
}

// solveDirectly solves the balance equations by LU decomposition. It is for a small chain whose
// states last so long that the iteration does not converge.
func (m transitionMatrix) solveDirectly() ([]float64, error) {
	if len(m) > maxDenseStates {
		return nil, errors.New("the exact chain did not converge")
	}
	balance := mat.NewDense(len(m), len(m), nil)
	for to, column := range m {
		for _, transition := range column {
			balance.Set(to, transition.from, transition.probability)
		}
		balance.Set(to, to, balance.At(to, to)-1)
	}
	// One equation follows from the others, and gives way to the sum of the probabilities.
	balance.SetRow(0, slices.Repeat([]float64{1}, len(m)))
	sums := mat.NewVecDense(len(m), nil)
	sums.SetVec(0, 1)

	var probabilities mat.VecDense
	if err := probabilities.SolveVec(balance, sums); err != nil {
		return nil, fmt.Errorf("the exact chain has no single solution: %w", err)
	}
	return probabilities.RawVector().Data, nil
}

// sweep balances each state's probability in turn with the flow into that state, and then scales the probabilities to
// sum to 1. It returns the sum of the absolute changes before the scaling.
//
// A state's flow into itself would slow the iteration, so solvedShare of it is moved to the other side of the equation.
func (m transitionMatrix) sweep(probabilities []float64) (change float64) {
	var total float64
	for to, column := range m {
		var flow, stay float64
		for _, transition := range column {
			flow += probabilities[transition.from] * transition.probability
			if transition.from == to {
				stay = solvedShare * transition.probability
			}
		}
		flow = (flow - stay*probabilities[to]) / (1 - stay)
		change += math.Abs(flow - probabilities[to])
		probabilities[to] = flow
		total += flow
	}
	for i := range probabilities {
		probabilities[i] /= total
	}
	return change
}
