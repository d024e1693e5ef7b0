package plain

import (
	"cmp"
	"slices"
)

// nextStep is one of carrier sensing. It reports whether that ended within the horizon. A node's
// silent counts idle slots if it has a window, and otherwise steps.
func (n *network) nextStep(horizon float64) bool {
	if n.time >= horizon {
		return false
	}
	n.senders = n.senders[:0]
	for i := range n.nodes {
		if at := &n.nodes[i]; len(at.arrivals) > 0 && at.silent == 0 && (at.hasWindow() || n.chance(at.chance)) {
			n.senders = append(n.senders, i)
		}
	}
	heard, length := n.hearSenders(), 1.0
	for _, i := range n.senders {
		success := cmp.Or(n.nodes[i].SuccessTime, 1)
		if slices.Contains(heard, i) {
			length = max(length, success)
		} else {
			length = max(length, cmp.Or(n.nodes[i].CollisionTime, success))
		}
	}
	for i := range n.nodes {
		if at := &n.nodes[i]; at.silent > 0 && (!at.hasWindow() || len(n.senders) == 0) {
			at.silent--
		}
	}
	end := n.time + length
	if n.arriveBefore(min(end, horizon)); end > horizon {
		return false
	}
	n.passTo(end)
	for _, i := range n.senders {
		n.conclude(i, slices.Contains(heard, i))
	}
	return true
}

func (n *network) hearSenders() (heard []int) {
	n.pickChannels()
	for _, i := range n.senders {
		if !n.stopped(i) {
			heard, n.counts.Captured = append(heard, i), n.counts.Captured+int64(min(1, len(n.senders)-1))
		}
	}
	unstopped := len(heard)
	heard = slices.DeleteFunc(heard, func(i int) bool { return n.undetected(&n.nodes[i]) })
	n.draws.Shuffle(len(heard), func(i, j int) { heard[i], heard[j] = heard[j], heard[i] })
	heard = slices.DeleteFunc(heard[:min(len(heard), cmp.Or(n.Burst.Grants, len(heard)))], func(int) bool { return n.garbled() })
	n.counts.Missed += int64(unstopped - len(heard))
	return heard
}

// arriveBefore takes the arrivals of a step, in order.
func (n *network) arriveBefore(end float64) {
	for {
		first := &n.nodes[0]
		for i := range n.nodes {
			if n.nodes[i].due < first.due {
				first = &n.nodes[i]
			}
		}
		if first.due >= end {
			return
		}
		if wasEmpty := len(first.arrivals) == 0; n.takeArrival(first) && wasEmpty && first.silent == 0 && len(n.senders) > 0 {
			n.backOff(first, 0)
		}
	}
}
