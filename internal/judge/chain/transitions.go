package chain

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// node is one node's part of a state.
type node struct {
	packets uint16
	// failures counts the failed attempts of the head-of-line packet. Without a retry limit it stops at the cutoff.
	failures uint16
	// elapsed counts the slots of the contention window that have passed. It is negative during the wait that
	// follows a failure.
	elapsed int16
}

// state is the network before a slot's arrivals. Places beyond the network's nodes stay empty.
type state [maxNodes]node

// sorted returns the state with its longest queue first. Nodes are alike, so their order does not matter, and
// keeping them sorted divides the number of states by up to n!.
func (s state) sorted() state {
	slices.SortFunc(s[:], func(a, b node) int { return cmp.Compare(b.rank(), a.rank()) })
	return s
}

// rank orders nodes by their packets, then by their failures, and then by their elapsed slots.
func (n node) rank() int64 { return int64(n.packets)<<32 + int64(n.failures)<<16 + int64(n.elapsed) }

// slotMeans holds the expected counts of one slot.
type slotMeans struct {
	attempts, successes      float64
	idleChannels, collisions float64 // the channels with no sender, and with two or more
	overflows, drops         float64 // the packets lost to a full buffer, and to the retry limit
	busyNodes, packets       float64 // both counted after the slot's arrivals
}

func (m *slotMeans) addWeighted(weight float64, other slotMeans) {
	m.attempts += weight * other.attempts
	m.successes += weight * other.successes
	m.idleChannels += weight * other.idleChannels
	m.collisions += weight * other.collisions
	m.overflows += weight * other.overflows
	m.drops += weight * other.drops
	m.busyNodes += weight * other.busyNodes
	m.packets += weight * other.packets
}

// nodeSet has a bit for each node. Counting from 0 up to 2ⁿ − 1 lists every subset of n nodes.
type nodeSet uint

func (s nodeSet) has(node int) bool { return s>>node&1 == 1 }

// channelChoices holds the channel that each node sends on, counted from 1, or silent.
type channelChoices [maxNodes]int

const silent = 0

// slotTree walks through all that can happen in one slot: first which nodes get a packet, then which nodes send and
// on what channel, and last which attempts meet a channel error. Each step is given the probability of the path so far.
type slotTree struct {
	network fastsim.Network
	visit   func(next state, probability float64)
	means   slotMeans
}

// listTransitions calls visit for each outcome of a slot that begins in a state, and returns the slot's expected
// counts. Several outcomes may lead to the same next state.
func listTransitions(network fastsim.Network, from state, visit func(next state, probability float64)) slotMeans {
	tree := slotTree{network: network, visit: visit}
	for arrivals := range nodeSet(1) << network.Nodes {
		afterArrivals, probability := tree.arrive(from, arrivals)
		tree.branchOnSenders(afterArrivals, 0, channelChoices{}, probability)
	}
	return tree.means
}

// arrive gives a packet to each node of a set. It returns the new state, and the probability of just those arrivals.
func (t *slotTree) arrive(s state, arrivals nodeSet) (state, float64) {
	rate := t.network.Load / float64(t.network.Nodes)
	probability := 1.0
	var counts slotMeans
	for i := range t.network.Nodes {
		switch {
		case !arrivals.has(i):
			probability *= 1 - rate
		case int(s[i].packets) == t.network.Buffer:
			probability *= rate
			counts.overflows++
		default:
			probability *= rate
			s[i].packets++
		}
		if s[i].packets > 0 {
			counts.busyNodes++
		}
		counts.packets += float64(s[i].packets)
	}
	t.means.addWeighted(probability, counts)
	return s, probability
}

// branchOnSenders tries every choice of node i and of the nodes after it, given the choices of the nodes before it.
func (t *slotTree) branchOnSenders(s state, i int, choices channelChoices, probability float64) {
	if probability == 0 {
		return
	}
	if i == t.network.Nodes {
		t.branchOnErrors(s, choices, probability)
		return
	}
	send := t.sendProbability(s[i])
	t.branchOnSenders(s, i+1, choices, probability*(1-send))
	channels := max(1, t.network.Channels)
	for channel := 1; channel <= channels; channel++ {
		choices[i] = channel
		t.branchOnSenders(s, i+1, choices, probability*send/float64(channels))
	}
}

// sendProbability returns the probability that a node sends in this slot. A uniform draw from a window is the same
// as sending with probability 1/k when k slots of the window are left, so the draw need not be part of the state.
func (t *slotTree) sendProbability(n node) float64 {
	if n.packets == 0 || n.elapsed < 0 {
		return 0
	}
	if t.network.ContentionWindow > 0 {
		return 1 / (windowSlots(t.network, int(n.failures)) - float64(n.elapsed))
	}
	phase := min(int(n.failures), t.network.Cutoff)
	return cmp.Or(t.network.Q0, 1) * math.Pow(t.network.Q, float64(phase))
}

// windowSlots returns the size of the contention window of a packet that has failed some number of times.
func windowSlots(network fastsim.Network, failures int) float64 {
	// The nudge makes a half round up, even if the division came out a little short of it.
	const nudge = 1e-9
	phase := min(failures, network.Cutoff)
	return math.Round(float64(network.ContentionWindow)/math.Pow(network.Q, float64(phase)) + nudge)
}

// branchOnErrors tries every set of senders whose attempts meet a channel error, and visits each outcome.
func (t *slotTree) branchOnErrors(s state, choices channelChoices, probability float64) {
	sets := nodeSet(1) << t.network.Nodes
	if t.network.ErrorRate == 0 {
		sets = 1 // Only the empty set can occur.
	}
	for corrupted := range sets {
		outcomeProbability := probability * t.errorProbability(choices, corrupted)
		if outcomeProbability > 0 {
			next := t.endSlot(s, choices, corrupted, outcomeProbability)
			t.visit(next.sorted(), outcomeProbability)
		}
	}
}

// errorProbability returns the probability that channel errors strike just the nodes of a set. It is 0 if one of
// those nodes is silent.
func (t *slotTree) errorProbability(choices channelChoices, corrupted nodeSet) float64 {
	probability := 1.0
	for i, channel := range choices {
		switch {
		case corrupted.has(i) && channel == silent:
			return 0
		case corrupted.has(i):
			probability *= t.network.ErrorRate
		case channel != silent:
			probability *= 1 - t.network.ErrorRate
		}
	}
	return probability
}

// endSlot returns the state that one outcome of the slot leads to, and adds the outcome's counts to the means.
func (t *slotTree) endSlot(s state, choices channelChoices, corrupted nodeSet, probability float64) state {
	senders := t.countSenders(choices, probability)
	for i, channel := range choices {
		switch {
		case channel == silent:
			s[i] = t.afterSilence(s[i])
		case senders[channel] == 1 && !corrupted.has(i):
			t.means.successes += probability
			s[i] = node{packets: s[i].packets - 1}
		case int(s[i].failures)+1 == t.network.MaxAttempts:
			t.means.drops += probability
			s[i] = node{packets: s[i].packets - 1}
		default:
			s[i] = t.afterFailure(s[i])
		}
	}
	return s
}

// countSenders returns the senders on each channel, and adds an outcome's use of the channels to the means.
func (t *slotTree) countSenders(choices channelChoices, probability float64) (senders [1 + maxChannels]int) {
	for _, channel := range choices {
		senders[channel]++
	}
	t.means.attempts += probability * float64(maxNodes-senders[silent])
	for channel := 1; channel <= max(1, t.network.Channels); channel++ {
		if senders[channel] == 0 {
			t.means.idleChannels += probability
		}
		if senders[channel] >= 2 {
			t.means.collisions += probability
		}
	}
	return senders
}

// afterSilence returns a node after a slot in which it did not send.
func (t *slotTree) afterSilence(n node) node {
	isWaiting := n.elapsed < 0
	isInWindow := n.packets > 0 && t.network.ContentionWindow > 0
	if isWaiting || isInWindow {
		n.elapsed++
	}
	return n
}

// afterFailure returns a node after a failed attempt that will be retried. Failures past the cutoff matter only to a
// retry limit, so without one they are not counted, which keeps the chain finite.
func (t *slotTree) afterFailure(n node) node {
	n.elapsed = -int16(t.network.Wait)
	if t.network.MaxAttempts > 0 || int(n.failures) < t.network.Cutoff {
		n.failures++
	}
	return n
}
