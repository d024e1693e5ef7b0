package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// When most slots have an event, it is quicker to visit every slot than to look for the next
// event. Both sweeps make the very draws that steps would, so they change no count.

// sweep simulates the rest of a stretch that nothing follows.
func (s *scheduler) sweep() {
	if window := s.backoffs.table[0].window; s.lasting && window > 1 && window <= wheel.Span && s.channels == nil && !s.config.Start.Saturated {
		s.sweepWithMasks(uint32(window))
	}
	nodes := int64(s.config.Nodes)
	for t := &s.stretch; !t.over(); t.slots++ {
		if s.nextArrival < nodes {
			s.receive()
		} else {
			s.nextArrival -= nodes
		}
		t.busySlots += s.busy
		t.addedSlots += t.added()
		if first := s.due.Take(); first != wheel.None {
			s.contend(first)
		}
	}
}

// sweepWithMasks spares the usual slot the branches that no processor could predict. In that
// slot at most one packet comes, to an idle node, and at most one is sent, its node's last.
// If none comes, the work is done on the last station, and if none is sent, on the first.
func (s *scheduler) sweepWithMasks(window uint32) {
	t, due, nodes := &s.stretch, s.due, int64(s.config.Nodes)
	all, since := s.all, s.since
	for s.used = int32(nodes); !t.over(); t.slots++ {
		cell := s.nextArrival
		arrives := less(cell, nodes)
		id := nodes + 1 + (cell-nodes)&arrives
		gap, gapReady := s.arrivalGaps.Peek()
		wait, waitReady := s.backoffs.words.PeekBelow(window)
		if cell+1+gap < nodes || all[id].packets&uint32(arrives) != 0 || !gapReady || !waitReady {
			s.receive()
		} else {
			s.nextArrival = cell + (1+gap)&arrives - nodes
			s.arrivalGaps.At -= uint8(arrives)
			s.backoffs.words.Pass(arrives)
			t.arrivals -= arrives
			s.busy -= arrives
			if all[id] = (station{packets: 1}); since != nil {
				since[id] = s.now()
			}
			due.BookIf(int32(id), wait, arrives)
		}
		t.busySlots += s.busy
		t.addedSlots += t.added()

		first := due.Take()
		if due.After(first) != wheel.None || all[first].packets > 1 {
			s.contend(first)
			continue
		}
		sent := less(0, int64(first))
		t.attempts -= sent
		t.successes -= sent
		s.busy += sent
		if all[first].packets = 0; since != nil {
			s.delays.record((s.now()-since[first]+1)&sent, -sent)
		}
	}
}
