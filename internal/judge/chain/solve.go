package chain

import (
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// These limits keep the chain of the nodes small enough to list.
const (
	maxNodes    = 4
	maxChannels = 4
	maxPhases   = 64   // the highest cutoff or retry limit
	maxWait     = 1000 // the longest window or wait, in slots
	maxStates   = 1 << 21
)

// Solution holds a network's metrics in the steady state.
type Solution struct {
	SuccessProb       float64 // the successes per attempt
	AttemptRate       float64 // the attempts per slot
	Throughput        float64 // the successes per slot
	BusyFraction      float64 // the fraction of nodes that have a packet
	MeanBacklog       float64 // the packets in the network, after a slot's arrivals
	LossFraction      float64 // the fraction of arrivals that meet a full buffer or the retry limit
	IdleFraction      float64 // the fraction of channels with no sender
	CollisionFraction float64 // the fraction of channels with two senders or more
	AttemptsPerPacket float64 // the attempts per arrival
	// MeanDelay is in slots, and comes from Little's law. It is NaN under a retry limit, where that law would count
	// the time of packets that are never delivered.
	MeanDelay float64
	// Bound limits the relative error that truncating unlimited buffers leaves in any metric. See [Solve].
	Bound float64

	overflowFraction float64 // the fraction of arrivals that meet a full buffer
}

// Metrics returns the solution's values by the names that the simulator gives its metrics.
func (s Solution) Metrics() map[string]float64 {
	return map[string]float64{
		"success_prob":        s.SuccessProb,
		"attempt_rate":        s.AttemptRate,
		"throughput":          s.Throughput,
		"busy_fraction":       s.BusyFraction,
		"mean_backlog":        s.MeanBacklog,
		"mean_delay":          s.MeanDelay,
		"loss_fraction":       s.LossFraction,
		"idle_fraction":       s.IdleFraction,
		"collision_fraction":  s.CollisionFraction,
		"attempts_per_packet": s.AttemptsPerPacket,
	}
}

// Solve returns the steady state of a slotted network of up to four nodes, to a relative tolerance. The network needs
// a load above 0, and a finite cutoff or retry limit. The chain knows of buffers, windows, waits, channels and channel
// errors. It takes no account of rules, classes, capture, decoding, or traffic that is not random.
//
// Unlimited buffers are truncated, and the solution's Bound limits the error that this leaves.
func Solve(network fastsim.Network, tolerance float64) (Solution, error) {
	if err := network.Validate(); err != nil {
		return Solution{}, err
	}
	if err := checkSize(network); err != nil {
		return Solution{}, err
	}
	if network.Buffer > 0 {
		return solveFinite(network, tolerance)
	}
	return solveUnlimited(network, tolerance)
}

// checkSize refuses a network whose chain is empty, infinite or plainly too large.
func checkSize(network fastsim.Network) error {
	hasRetryLimit := network.MaxAttempts > 0
	hasFewPhases := network.Cutoff <= maxPhases || hasRetryLimit && network.MaxAttempts <= maxPhases
	if network.Nodes > maxNodes || network.Load == 0 || !hasFewPhases {
		return fmt.Errorf("the exact chain needs up to %d nodes, some load, and a cutoff or retry limit up to %d",
			maxNodes, maxPhases)
	}
	mostFailures := maxPhases
	if hasRetryLimit {
		mostFailures = network.MaxAttempts - 1
	}
	hasLongWindow := network.ContentionWindow > 0 && windowSlots(network, mostFailures) > maxWait
	if network.Channels > maxChannels || network.Wait > maxWait || hasLongWindow {
		return fmt.Errorf("the exact chain needs up to %d channels, and windows and waits up to %d",
			maxChannels, maxWait)
	}
	return nil
}

// solveUnlimited truncates unlimited buffers at growing depths. It stops when one step changes no metric by more than
// the tolerance, and cuts the overflow at least fourfold. The tail of a stable queue is geometric, so all further
// steps together would change a metric by less than that last step did. The last change is therefore the Bound.
func solveUnlimited(network fastsim.Network, tolerance float64) (Solution, error) {
	const firstDepth = 4
	var previous Solution
	for network.Buffer = firstDepth; ; network.Buffer += max(2, network.Buffer/3) {
		solution, err := solveFinite(network, tolerance)
		if err != nil {
			return Solution{}, err
		}
		solution.LossFraction -= solution.overflowFraction // The real buffers never overflow.
		solution.Bound = largestRelativeChange(previous, solution)
		tailIsFalling := 4*solution.overflowFraction <= previous.overflowFraction
		if solution.Bound <= tolerance && tailIsFalling {
			return solution, nil
		}
		previous = solution
	}
}

// largestRelativeChange compares two solutions over the metrics that are positive in the current one.
func largestRelativeChange(previous, current Solution) float64 {
	previousValues := previous.Metrics()
	var largest float64
	for name, value := range current.Metrics() {
		if value > 0 {
			largest = max(largest, math.Abs(previousValues[name]/value-1))
		}
	}
	return largest
}

// solveFinite solves a network with finite buffers. It weights each state's expected counts by the state's
// stationary probability.
func solveFinite(network fastsim.Network, tolerance float64) (Solution, error) {
	matrix, meansByState, err := listStates(network)
	if err != nil {
		return Solution{}, err
	}
	probabilities, err := matrix.stationaryDistribution(tolerance)
	if err != nil {
		return Solution{}, err
	}
	var means slotMeans
	for i, probability := range probabilities {
		means.addWeighted(probability, meansByState[i])
	}
	return newSolution(network, means), nil
}

// listStates numbers the states that can be reached from the empty network, breadth first. It returns the transition
// matrix, and the expected counts of a slot that begins in each state.
func listStates(network fastsim.Network) (transitionMatrix, []slotMeans, error) {
	var empty state
	states := []state{empty}
	numbers := map[state]int{empty: 0}
	matrix := transitionMatrix{nil}
	var meansByState []slotMeans
	for from := 0; from < len(states); from++ {
		longestQueue := states[from][0].packets
		if len(states) > maxStates || longestQueue == math.MaxUint16 {
			return nil, nil, errors.New("the exact chain has too many states; the network may be unstable")
		}
		means := listTransitions(network, states[from], func(next state, probability float64) {
			to, seen := numbers[next]
			if !seen {
				to = len(states)
				numbers[next] = to
				states = append(states, next)
				matrix = append(matrix, nil)
			}
			matrix.add(from, to, probability)
		})
		meansByState = append(meansByState, means)
	}
	return matrix, meansByState, nil
}

// newSolution turns the mean counts of a slot in the steady state into metrics.
func newSolution(network fastsim.Network, means slotMeans) Solution {
	channels := float64(max(1, network.Channels))
	overflowFraction := means.overflows / network.Load
	solution := Solution{
		SuccessProb:       means.successes / means.attempts,
		AttemptRate:       means.attempts,
		Throughput:        means.successes,
		BusyFraction:      means.busyNodes / float64(network.Nodes),
		MeanBacklog:       means.packets,
		LossFraction:      overflowFraction + means.drops/network.Load,
		IdleFraction:      means.idleChannels / channels,
		CollisionFraction: means.collisions / channels,
		AttemptsPerPacket: means.attempts / network.Load,
		MeanDelay:         means.packets / means.successes,
		overflowFraction:  overflowFraction,
	}
	if network.MaxAttempts > 0 {
		solution.MeanDelay = math.NaN()
	}
	return solution
}
