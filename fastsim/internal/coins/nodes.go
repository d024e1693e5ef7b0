package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// nodes holds the state of a network. Nodes differ only by their state, so one
// array of queue lengths, kept sorted by phase, describes them all:
//
//	| deepest phase | … | phase 1 | phase 0 | idle, all zero |
//
// Phase i takes the positions from phases[i+1].end up to phases[i].end. A node
// is busy exactly when its position is below phases[0].end.
type nodes struct {
	queue  []uint32 // the packets waiting behind the head
	phases []phase
	line   int64    // the cells covered by all busy nodes
	names  []uint32 // the node at each position, if the run tells nodes apart
	since  []int64  // the slot in which each head arrived, if packets are timed
	// lasting means that a node keeps its name while idle. Otherwise any idle node's will do.
	lasting bool
}

func (n *nodes) busy() int { return n.phases[0].end }

func (n *nodes) size(i int) int { return n.phases[i].end - n.phases[i+1].end }

// each yields the phase of every busy node, and the packets behind its head.
func (n *nodes) each(yield func(phase int, behind uint32) bool) {
	for phase := 0; n.phases[phase].end > 0; phase++ {
		for _, behind := range n.queue[n.phases[phase+1].end:n.phases[phase].end] {
			if !yield(phase, behind) {
				return
			}
		}
	}
}

// reset gives every node the same number of packets, with the head in phase i.
func (n *nodes) reset(packets uint32, i int) {
	n.vacateAll()
	for position := range n.names {
		n.names[position] = uint32(position)
	}
	if packets == 0 {
		return
	}
	for position := range n.queue {
		n.queue[position] = packets - 1
	}
	clear(n.since)
	for j := range i + 1 {
		n.phases[j].end = len(n.queue)
	}
	n.line = int64(len(n.queue)) * n.phases[i].width
}

// vacateAll makes every node idle.
func (n *nodes) vacateAll() {
	// Touching only what was used keeps idle nodes out of physical memory.
	clear(n.queue[:n.busy()])
	for j := 0; j < len(n.phases) && n.phases[j].end > 0; j++ {
		n.phases[j].end = 0
	}
	n.line = 0
}

// nameAt returns 0 if the run does not tell nodes apart.
func (n *nodes) nameAt(position int) uint32 {
	if n.names == nil {
		return 0
	}
	return n.names[position]
}

func (n *nodes) swap(a, b int) {
	n.queue[a], n.queue[b] = n.queue[b], n.queue[a]
	if n.names != nil {
		n.names[a], n.names[b] = n.names[b], n.names[a]
	}
	if n.since != nil {
		n.since[a], n.since[b] = n.since[b], n.since[a]
	}
}

// wake makes an idle node busy, in phase 0, and returns its new position.
func (n *nodes) wake(position int) int {
	first := n.busy()
	if n.lasting {
		n.swap(position, first)
	}
	n.phases[0].end++
	n.line += n.phases[0].width
	return first
}

// rest makes a node in phase 0 idle.
func (n *nodes) rest(position int) {
	n.phases[0].end--
	n.swap(position, n.busy())
	n.line -= n.phases[0].width
}

// deepen moves a node from phase i to the next. It disturbs no later position.
func (n *nodes) deepen(position, i int) {
	next := &n.phases[i+1]
	n.swap(position, next.end)
	next.end++
	n.line += next.width - n.phases[i].width
}

// surface moves a node from phase i to phase 0 and returns its new position.
// The i steps are paid for by the i collisions that took it there.
func (n *nodes) surface(position, i int) int {
	n.line += n.phases[0].width - n.phases[i].width
	for ; i > 0; i-- {
		n.phases[i].end--
		last := n.phases[i].end
		n.swap(position, last)
		position = last
	}
	return position
}

// depart is surface and then the departure of the head packet, for a run that keeps
// nothing but queue lengths. It shifts the nodes between, where surface would swap them.
func (n *nodes) depart(position, i int) {
	queue, phases := n.queue, n.phases[:i+1]
	behind := queue[position]
	n.line -= phases[i].width
	for ; i > 0; i-- {
		last := phases[i].end - 1
		phases[i].end, queue[position], position = last, queue[last], last
	}
	// With q0 = 1 no other node is in phase 0, or this one would have collided.
	stays := -variate.Less(0, int64(behind))
	queue[position] = behind - uint32(stays)
	phases[0].end += int(stays) - 1
}

// phaseAt returns the phase of the busy node at a position.
func (n *nodes) phaseAt(position int) int {
	low, high := 0, len(n.phases)-1
	for low < high {
		if middle := (low + high) / 2; n.phases[middle+1].end <= position {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
