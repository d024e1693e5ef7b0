package chain

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// MaxNodes is the size of the largest network that can be solved.
const MaxNodes = 4

type node struct{ packets, collisions uint16 }

// state is the network before a slot's arrivals. Nodes are alike, so they are
// kept sorted, which divides the number of states by up to n!.
type state [MaxNodes]node

func (s state) sorted() state {
	slices.SortFunc(s[:], func(a, b node) int {
		return cmp.Or(cmp.Compare(b.packets, a.packets), cmp.Compare(b.collisions, a.collisions))
	})
	return s
}

// expectation holds the means of one slot's counts.
type expectation struct{ attempts, successes, overflows, drops, busy, packets float64 }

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

func contend(network fastsim.Network, from state, given float64, e *expectation, emit func(state, float64)) {
	var send [MaxNodes]float64
	for i, at := range from {
		if at.packets > 0 {
			send[i] = cmp.Or(network.Q0, 1) * math.Pow(network.Q, float64(min(int(at.collisions), network.Cutoff)))
		}
	}
	for sending := range uint(1) << network.Nodes {
		chance := given
		for i := range network.Nodes {
			if sending>>i&1 == 1 {
				chance *= send[i]
			} else {
				chance *= 1 - send[i]
			}
		}
		if chance == 0 {
			continue
		}
		s, senders := from, bits.OnesCount(sending)
		e.attempts += chance * float64(senders)
		for i := range network.Nodes {
			switch at := &s[i]; {
			case sending>>i&1 == 0:
			case senders == 1:
				e.successes += chance
				*at = node{packets: at.packets - 1}
			case int(at.collisions)+1 == network.MaxAttempts:
				e.drops += chance
				*at = node{packets: at.packets - 1}
			case network.MaxAttempts > 0 || int(at.collisions) < network.Cutoff:
				at.collisions++
			}
		}
		emit(s.sorted(), chance)
	}
}
