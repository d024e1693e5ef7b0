package chain

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// MaxNodes is the size of the largest network that can be solved.
const MaxNodes = 4

// The most channels, and the longest window or wait, that a chain may have.
const (
	maxChannels = 4
	maxWait     = 1000
)

type node struct {
	packets, collisions uint16
	// age counts the slots of a window that have passed. It is negative during a wait.
	age int16
}

// state is the network before a slot's arrivals. Nodes are alike, so they are
// kept sorted, which divides the number of states by up to n!.
type state [MaxNodes]node

func (s state) sorted() state {
	slices.SortFunc(s[:], func(a, b node) int {
		return cmp.Or(cmp.Compare(b.packets, a.packets), cmp.Compare(b.collisions, a.collisions), cmp.Compare(b.age, a.age))
	})
	return s
}

// expectation holds the means of one slot's counts.
type expectation struct{ attempts, successes, idle, collisions, overflows, drops, busy, packets float64 }

// transitions lists the slot's outcomes from a state, and returns its means.
func transitions(network fastsim.Network, from state, emit func(to state, chance float64)) (e expectation) {
	rate := network.Load / float64(network.Nodes)
	for arriving := range uint(1) << network.Nodes {
		s, chance := from, 1.0
		var overflows, busy, packets float64
		for i := range network.Nodes {
			switch {
			case arriving>>i&1 == 0:
				chance *= 1 - rate
			case int(s[i].packets) == network.Buffer:
				chance *= rate
				overflows++
			default:
				chance *= rate
				s[i].packets++
			}
			busy += float64(min(1, s[i].packets))
			packets += float64(s[i].packets)
		}
		e.overflows += chance * overflows
		e.busy += chance * busy
		e.packets += chance * packets
		contend(network, s, chance, &e, emit)
	}
	return e
}

func window(network fastsim.Network, collisions int) float64 {
	return math.Round(float64(network.ContentionWindow)/math.Pow(network.Q, float64(min(collisions, network.Cutoff))) + 1e-9)
}

// sendChance is given that the node has not yet sent in this phase.
func sendChance(network fastsim.Network, at node) float64 {
	switch {
	case at.packets == 0, at.age < 0:
		return 0
	case network.ContentionWindow > 0:
		return 1 / (window(network, int(at.collisions)) - float64(at.age))
	}
	return cmp.Or(network.Q0, 1) * math.Pow(network.Q, float64(min(int(at.collisions), network.Cutoff)))
}

// choices holds each node's channel, from 1, or 0 if it is silent.
type choices [MaxNodes]int

func contend(network fastsim.Network, from state, given float64, e *expectation, emit func(state, float64)) {
	var choose func(i int, chosen choices, chance float64)
	choose = func(i int, chosen choices, chance float64) {
		switch {
		case chance == 0:
		case i == network.Nodes:
			// A bit marks each sender whose attempt would be lost to an error.
			for errors := range uint(1) << network.Nodes {
				if weight := chance * errorChance(network, chosen, errors); weight > 0 {
					emit(settle(network, from, chosen, errors, weight, e).sorted(), weight)
				}
			}
		default:
			send, channels := sendChance(network, from[i]), max(1, network.Channels)
			choose(i+1, chosen, chance*(1-send))
			for chosen[i] = 1; chosen[i] <= channels; chosen[i]++ {
				choose(i+1, chosen, chance*send/float64(channels))
			}
		}
	}
	choose(0, choices{}, given)
}

func errorChance(network fastsim.Network, chosen choices, errors uint) float64 {
	chance := 1.0
	for i, channel := range chosen {
		switch marked := errors>>i&1 == 1; {
		case channel == 0 && marked:
			return 0
		case marked:
			chance *= network.ErrorRate
		case channel > 0:
			chance *= 1 - network.ErrorRate
		}
	}
	return chance
}

func settle(network fastsim.Network, s state, chosen choices, errors uint, chance float64, e *expectation) state {
	var users [maxChannels + 1]int
	for _, channel := range chosen {
		if users[channel]++; channel > 0 && users[channel] == 2 {
			e.collisions += chance
		}
	}
	for _, senders := range users[1 : 1+max(1, network.Channels)] {
		e.idle += chance * float64(1-min(1, senders))
	}
	e.attempts += chance * float64(MaxNodes-users[0])
	for i, channel := range chosen {
		switch at := &s[i]; {
		case channel == 0:
			if at.age < 0 || at.packets > 0 && network.ContentionWindow > 0 {
				at.age++
			}
		case users[channel] == 1 && errors>>i&1 == 0:
			e.successes += chance
			*at = node{packets: at.packets - 1}
		case int(at.collisions)+1 == network.MaxAttempts:
			e.drops += chance
			*at = node{packets: at.packets - 1}
		default:
			if at.age = -int16(network.Wait); network.MaxAttempts > 0 || int(at.collisions) < network.Cutoff {
				at.collisions++
			}
		}
	}
	return s
}
