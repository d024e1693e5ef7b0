package claims

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/root"
)

// This file finds the paper's quantities by independent routes. It uses nothing from package analytic,
// and none of the paper's closed forms. Each route starts from a defining equation.

// solveStablePoints brackets the roots of (9), of which one lies on each side of 1/e.
func solveStablePoints(load float64) (pL, pS float64) {
	isBetweenRoots := func(p float64) bool { return math.Exp(-load/p) >= p }
	pL = root.Last(1/math.E, 1, isBetweenRoots)
	pS = root.Last(0, 1/math.E, func(p float64) bool { return !isBetweenRoots(p) })
	return pL, pS
}

// solvePhaseChain returns the share of each phase, by solving the balance equations (1) and (2) as a
// linear system.
func solvePhaseChain(p, q float64, cutoff int) []float64 {
	phases := cutoff + 1
	system := mat.NewDense(phases, phases, nil)
	rightSide := mat.NewVecDense(phases, nil)

	// The first row says that the shares sum to 1.
	for phase := range phases {
		system.Set(0, phase, 1)
	}
	rightSide.SetVec(0, 1)
	// Row i balances the flows into and out of phase i. It is divided by q^(i−1), to keep it well scaled.
	for phase := 1; phase <= cutoff; phase++ {
		outflow := q
		if phase == cutoff {
			outflow *= p // A packet leaves the last phase only by succeeding.
		}
		system.Set(phase, phase-1, 1-p)
		system.Set(phase, phase, -outflow)
	}

	var shares mat.VecDense
	if err := shares.SolveVec(system, rightSide); err != nil {
		return make([]float64, phases) // No check can hold on shares of 0.
	}
	return shares.RawVector().Data
}

// sumServiceTime returns a packet's mean service time in slots, which is 1/f₀. For each phase it adds
// the chance of getting there times the mean stay. With r = (1−p)/q, that is 1 + r + … + r^(K−1) + r^K/p.
//
// It goes through the bits of K, and doubles the phases that it has summed at each bit. So it reaches
// even an infinite cutoff, which is the largest int.
func sumServiceTime(p, q float64, cutoff int) float64 {
	sum := 0.0   // The terms of the phases so far.
	power := 1.0 // The term of the next phase.
	for bit := bits.Len(uint(cutoff)) - 1; bit >= 0; bit-- {
		if math.IsInf(power, 1) {
			return power
		}
		sum *= 1 + power
		power *= power
		if cutoff>>bit&1 == 1 {
			sum += power
			power = power * (1 - p) / q
		}
	}
	return sum + power/p
}

// sumOfferedLoad returns ρ at p_L: a node's arrival rate times the mean service time.
func sumOfferedLoad(net fastsim.Network, pL float64) float64 {
	return net.Load / float64(net.Nodes) * sumServiceTime(pL, net.Q, net.Cutoff)
}

// solveLowerBound finds q_l, at which ρ = 1. The formula for it may give a q above 1.
func solveLowerBound(net fastsim.Network) float64 {
	pL, _ := solveStablePoints(net.Load)
	return root.Last(0, 10, func(q float64) bool {
		net.Q = q
		return sumOfferedLoad(net, pL) > 1
	})
}

// solveUpperBound finds q_u, at which n nodes in phase 1 reach the ceiling (19).
func solveUpperBound(net fastsim.Network) float64 {
	_, pS := solveStablePoints(net.Load)
	return root.Last(0, math.Inf(1), func(q float64) bool { return math.Exp(-float64(net.Nodes)*q) >= pS })
}

// solveAsymptoticBound finds q_u* from (40). A backlogged packet makes (1−p)/p attempts in the slots
// that it spends beyond phase 0.
func solveAsymptoticBound(net fastsim.Network) float64 {
	pL, pS := solveStablePoints(net.Load)
	return root.Last(0, 1e3, func(q float64) bool {
		slotsBackedOff := sumServiceTime(pL, q, net.Cutoff) - 1
		attemptRate := float64(net.Nodes) * (1 - pL) / pL / slotsBackedOff
		return attemptRate <= -math.Log(pS)
	})
}

// solveMaxThroughput finds the largest load with q_l ≤ q_u. That is where ρ reaches 1 at q_u.
func solveMaxThroughput(nodes, cutoff int) float64 {
	return root.Last(1e-12, 1/math.E, func(load float64) bool {
		pL, _ := solveStablePoints(load)
		net := network(nodes, load, unset, cutoff)
		net.Q = solveUpperBound(net)
		return sumOfferedLoad(net, pL) <= 1
	})
}

// undesiredMap is the right side of (68), whose fixed point is p_A.
func undesiredMap(net fastsim.Network, p float64) float64 {
	return math.Exp(-float64(net.Nodes) / (p * sumServiceTime(p, net.Q, net.Cutoff)))
}

// solveUndesiredPoint brackets p_A.
func solveUndesiredPoint(net fastsim.Network) float64 {
	return root.Last(0, 1, func(p float64) bool { return undesiredMap(net, p) >= p })
}

// taylorCoefficient finds the coefficient of a power in the Taylor series of f, by Cauchy's integral
// around a circle. The radius must be well below that of the series' convergence.
func taylorCoefficient(f func(complex128) complex128, radius float64, power int) float64 {
	const points = 64
	var sum complex128
	for i := range points {
		z := cmplx.Rect(radius, 2*math.Pi*float64(i)/points)
		sum += f(z) / cmplx.Pow(z, complex(float64(power), 0))
	}
	return real(sum) / points
}

// iterate applies a map often enough for any of those here that contract to converge.
func iterate[T float64 | complex128](value T, next func(T) T) T {
	const steps = 2000
	for range steps {
		value = next(value)
	}
	return value
}
