// Package chain solves the whole Markov chain of a network of up to four nodes.
// It draws no random numbers, which makes it the judge of the simulators.
package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// Solution holds the steady-state metrics.
type Solution struct {
	SuccessProb, AttemptRate, Throughput, BusyFraction, MeanBacklog, LossFraction float64
	IdleFraction, CollisionFraction, AttemptsPerPacket                            float64
	// MeanDelay is NaN under a retry limit, where Little's law would count the
	// time of packets that are never delivered.
	MeanDelay float64
	// Bound limits the relative error that truncating unlimited buffers leaves
	// in any metric. See Solve.
	Bound float64

	overflow float64 // the share of arrivals that met a full buffer
}

// Metrics returns the solution by the names of the simulator's metrics.
func (s Solution) Metrics() map[string]float64 {
	return map[string]float64{
		"success_prob": s.SuccessProb, "attempt_rate": s.AttemptRate, "throughput": s.Throughput,
		"busy_fraction": s.BusyFraction, "mean_backlog": s.MeanBacklog, "mean_delay": s.MeanDelay,
		"loss_fraction": s.LossFraction, "idle_fraction": s.IdleFraction, "collision_fraction": s.CollisionFraction,
		"attempts_per_packet": s.AttemptsPerPacket,
	}
}

const maxStates = 1 << 21

// Solve returns the steady state of a network with a load above 0 and a finite
// cutoff or retry limit.
//
// Unlimited buffers are cut off at growing depths, until one step changes no
// metric by more than tolerance and cuts the overflow at least fourfold. The
// tail of a stable queue is geometric, so all further steps together change a
// metric by less than that last one did, and that change is the Bound.
func Solve(network fastsim.Network, tolerance float64) (Solution, error) {
	if err := network.Validate(); err != nil {
		return Solution{}, err
	}
	if network.Nodes > MaxNodes || network.Load == 0 || network.Cutoff > 64 && (network.MaxAttempts == 0 || network.MaxAttempts > 64) {
		return Solution{}, fmt.Errorf("the exact chain needs up to %d nodes, some load, and a cutoff or retry limit up to 64", MaxNodes)
	}
	if network.Channels > maxChannels || network.Wait > maxWait || network.ContentionWindow > 0 && window(network, cmp.Or(network.MaxAttempts, 65)-1) > maxWait {
		return Solution{}, fmt.Errorf("the exact chain needs up to %d channels, and windows and waits up to %d", maxChannels, maxWait)
	}
	if network.Buffer > 0 {
		return solveFinite(network, tolerance)
	}
	var last Solution
	for network.Buffer = 4; ; network.Buffer += max(2, network.Buffer/3) {
		s, err := solveFinite(network, tolerance)
		if err != nil {
			return Solution{}, err
		}
		s.LossFraction -= s.overflow
		if s.Bound = s.changeFrom(last); s.Bound <= tolerance && 4*s.overflow <= last.overflow {
			return s, nil
		}
		last = s
	}
}

func (s Solution) changeFrom(last Solution) (largest float64) {
	for metric, value := range s.Metrics() {
		if value > 0 {
			largest = max(largest, math.Abs(last.Metrics()[metric]/value-1))
		}
	}
	return largest
}

// inflow is one entry in a column of the transition matrix.
type inflow struct {
	from   int
	chance float64
}

func solveFinite(network fastsim.Network, tolerance float64) (Solution, error) {
	states, index := []state{{}}, map[state]int{{}: 0}
	inflows := [][]inflow{nil}
	var means []expectation
	for from := 0; from < len(states); from++ {
		if len(states) > maxStates || states[from][0].packets == math.MaxUint16 {
			return Solution{}, errors.New("the exact chain has too many states; the network may be unstable")
		}
		means = append(means, transitions(network, states[from], func(next state, chance float64) {
			to, seen := index[next]
			if !seen {
				to, index[next] = len(states), len(states)
				states, inflows = append(states, next), append(inflows, nil)
			}
			if last := len(inflows[to]) - 1; last >= 0 && inflows[to][last].from == from {
				inflows[to][last].chance += chance
			} else {
				inflows[to] = append(inflows[to], inflow{from, chance})
			}
		}))
	}

	shares, err := steadyState(inflows, tolerance)
	if err != nil {
		return Solution{}, err
	}
	var e expectation
	for i, share := range shares {
		m := means[i]
		e = expectation{
			e.attempts + share*m.attempts, e.successes + share*m.successes, e.idle + share*m.idle, e.collisions + share*m.collisions, e.overflows + share*m.overflows,
			e.drops + share*m.drops, e.busy + share*m.busy, e.packets + share*m.packets,
		}
	}
	s := Solution{
		SuccessProb: e.successes / e.attempts, AttemptRate: e.attempts, Throughput: e.successes,
		BusyFraction: e.busy / float64(network.Nodes), MeanBacklog: e.packets, MeanDelay: e.packets / e.successes,
		AttemptsPerPacket: e.attempts / network.Load, overflow: e.overflows / network.Load,
	}
	channels := float64(max(1, network.Channels))
	s.IdleFraction, s.CollisionFraction = e.idle/channels, e.collisions/channels
	s.LossFraction = s.overflow + e.drops/network.Load
	if network.MaxAttempts > 0 {
		s.MeanDelay = math.NaN()
	}
	return s, nil
}

// steadyState sweeps the balance equations in place, until the change still to
// come, extrapolated from the rate of convergence, is far below the tolerance.
func steadyState(inflows [][]inflow, tolerance float64) ([]float64, error) {
	shares := make([]float64, len(inflows))
	for i := range shares {
		// A geometric start is much nearer the answer than a uniform one.
		shares[i] = math.Pow(float64(1+i), -3)
	}
	lastChange := math.Inf(1)
	for sweep := range 100_000 {
		var total, change float64
		for to, column := range inflows {
			var share float64
			for _, in := range column {
				share += shares[in.from] * in.chance
			}
			change += math.Abs(share - shares[to])
			shares[to], total = share, total+share
		}
		for i := range shares {
			shares[i] /= total
		}
		if change < 1e-15 || sweep > 20 && change < 1e-3*tolerance*(1-change/lastChange) {
			return shares, nil
		}
		lastChange = change
	}
	return nil, errors.New("the exact chain did not converge")
}
