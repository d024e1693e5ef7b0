package claims

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/root"
)

// The routes in this file use nothing from package analytic, and none of the
// paper's closed forms. They start from its defining equations.

// solveStablePoints brackets the roots of (9) on each side of 1/e.
func solveStablePoints(load float64) (pL, pS float64) {
	above := func(p float64) bool { return math.Exp(-load/p) >= p }
	return root.Last(1/math.E, 1, above), root.Last(0, 1/math.E, func(p float64) bool { return !above(p) })
}

// solvePhaseChain solves the balance equations (1) and (2) as a linear system.
func solvePhaseChain(p, q float64, cutoff int) []float64 {
	size := cutoff + 1
	system, sums := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for i := range size {
		system.Set(0, i, 1)
	}
	sums.SetVec(0, 1)
	for i := 1; i <= cutoff; i++ {
		// Each row is divided by q^(i−1), to keep the system well scaled.
		leaves := q
		if i == cutoff {
			leaves *= p
		}
		system.Set(i, i-1, 1-p)
		system.Set(i, i, -leaves)
	}
	var shares mat.VecDense
	if err := shares.SolveVec(system, sums); err != nil {
		return make([]float64, size) // no check can hold on these
	}
	return shares.RawVector().Data
}

// sumServiceTime adds up, phase by phase, the chance of getting there times the
// mean stay. Doubling the phases summed reaches even an infinite cutoff, 2⁶³.
func sumServiceTime(p, q float64, cutoff int) float64 {
	total, term := 0.0, 1.0
	for bit := bits.Len(uint(cutoff)) - 1; bit >= 0; bit-- {
		if math.IsInf(term, 1) {
			return term
		}
		total, term = total*(1+term), term*term
		if cutoff>>bit&1 == 1 {
			total, term = total+term, term*(1-p)/q
		}
	}
	return total + term/p
}

// solveLowerBound finds where ρ = 1.
func solveLowerBound(n fastsim.Network) float64 {
	pL, _ := solveStablePoints(n.Load)
	return root.Last(0, 10, func(q float64) bool { return n.Load/float64(n.Nodes)*sumServiceTime(pL, q, n.Cutoff) > 1 })
}

// solveUpperBound finds where n nodes in phase 1 reach the ceiling (19).
func solveUpperBound(n fastsim.Network) float64 {
	_, pS := solveStablePoints(n.Load)
	return root.Last(0, math.Inf(1), func(q float64) bool { return math.Exp(-float64(n.Nodes)*q) >= pS })
}

// solveAsymptoticBound solves (40). A backlogged packet makes (1−p)/p attempts
// in the slots that it spends past phase 0.
func solveAsymptoticBound(n fastsim.Network) float64 {
	pL, pS := solveStablePoints(n.Load)
	return root.Last(0, 1e3, func(q float64) bool {
		return float64(n.Nodes)*(1-pL)/pL/(sumServiceTime(pL, q, n.Cutoff)-1) <= -math.Log(pS)
	})
}

// solveMaxThroughput finds the largest load with q_l ≤ q_u, which is where the
// offered load at q_u reaches 1.
func solveMaxThroughput(nodes, cutoff int) float64 {
	return root.Last(1e-12, 1/math.E, func(load float64) bool {
		pL, _ := solveStablePoints(load)
		return load/float64(nodes)*sumServiceTime(pL, solveUpperBound(network(nodes, load, 0, cutoff)), cutoff) <= 1
	})
}

// undesiredMap is the right side of (68).
func undesiredMap(n fastsim.Network, p float64) float64 {
	return math.Exp(-float64(n.Nodes) / (p * sumServiceTime(p, n.Q, n.Cutoff)))
}

func solveUndesiredPoint(n fastsim.Network) float64 {
	return root.Last(0, 1, func(p float64) bool { return undesiredMap(n, p) >= p })
}

// coefficient finds a Taylor coefficient by Cauchy's integral round a circle.
func coefficient(f func(complex128) complex128, radius float64, power int) float64 {
	const points = 64
	var sum complex128
	for i := range points {
		z := cmplx.Rect(radius, 2*math.Pi*float64(i)/points)
		sum += f(z) / cmplx.Pow(z, complex(float64(power), 0))
	}
	return real(sum) / points
}

// iterate applies a map often enough for any that contracts to converge.
func iterate[T float64 | complex128](start T, next func(T) T) T {
	for range 2000 {
		start = next(start)
	}
	return start
}

// describe labels a calculated point, leaving out the fields that are zero.
func describe(n fastsim.Network) (label string) {
	if n.Nodes != 0 {
		label += fmt.Sprintf(" n=%d", n.Nodes)
	}
	if n.Load != 0 {
		label += fmt.Sprintf(" load=%.6g", n.Load)
	}
	if n.Q != 0 {
		label += fmt.Sprintf(" q=%.6g", n.Q)
	}
	if n.Cutoff != 0 {
		label += " K=" + input.FormatLimit(n.Cutoff)
	}
	return label[1:]
}
