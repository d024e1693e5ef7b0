package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// A small network with a window, on one busy channel, is simulated in blocks of slots. Their
// arrivals are drawn ahead, each with the wait that it will have if its node is idle. In the
// usual slot at most one packet comes, to an idle node, and at most one is sent, its node's
// last. That takes a few stores, and no branch that a processor could not predict: where
// there is no packet, the stores go to station 0.

// suitsBlocks reports whether a run can be simulated so.
func suitsBlocks(c Config) bool {
	return c.Nodes <= cachedStations && c.ContentionWindow > 1 && c.ContentionWindow <= wheel.Span && c.Channels <= 1 && c.Load <= maxSteppedLoad && !c.Start.Saturated
}

// crowded stands for the station in a slot with several arrivals. It is always busy.
const crowded = wheel.Span - 1

type block struct {
	slots    [blockSlots]blockSlot
	arrivals []drawnArrival
	// The packets that were sent in usual slots: in which, and with what delay.
	sentIn, delays [blockSlots]int64
}

// blockSlot is all zero if no packet comes.
type blockSlot struct {
	station uint16
	due     wheel.Place
	packets uint16 // that come
	end     uint16 // of those, in block.arrivals
}

type drawnArrival struct{ station, wait int32 }

// drawBlock returns the packet-slots that its arrivals would have, if all stayed to its end.
//
//go:noinline
func (s *scheduler) drawBlock(slots int64) (stays int64) {
	b, nodes, cell, now := s.block, int64(s.config.Nodes), s.nextArrival, s.now()
	clear(b.slots[:slots])
	arrivals, gaps := b.arrivals[:0], &s.arrivalGaps
	at := gaps.At // kept out of memory, as in fillInbox
	for ; cell < slots*nodes; cell += 1 + int64(gaps.Ready[at]) {
		wait, ok := s.backoffs.words.TryBelow(uint32(s.config.ContentionWindow))
		if !ok {
			wait = s.backoffs.words.Below(int64(s.config.ContentionWindow))
		}
		slot := s.slotOf.divide(cell)
		id, in := cell-slot*nodes+1, &b.slots[slot]
		arrivals = append(arrivals, drawnArrival{int32(id), int32(wait)})
		*in = blockSlot{uint16(id | crowded&less(0, int64(in.packets))), wheel.PlaceOf(now + slot + wait), in.packets + 1, uint16(len(arrivals))}
		stays += slots - slot
		if at++; at == 0 {
			gaps.Refill()
		}
	}
	s.nextArrival, b.arrivals, gaps.At = cell-slots*nodes, arrivals, at
	return stays
}

// receiveDrawn is receive, for a slot of the block.
func (s *scheduler) receiveDrawn(in blockSlot) {
	for _, arrival := range s.block.arrivals[in.end-in.packets : in.end] {
		if id := arrival.station; s.all[id].packets > 0 {
			s.enqueue(id)
		} else {
			s.claim(id)
			s.seat(id)
			s.bookDrawn(id, 0, int64(arrival.wait))
		}
	}
}

// nextBlock returns the length of one, which ends with a turn of the wheel at the latest.
func (s *scheduler) nextBlock() int64 {
	return min(blockSlots, s.stretch.limit-s.stretch.slots, wheel.Span-s.now()%wheel.Span)
}

// followBlock simulates a block by the full rules. It makes the same draws as sweepBlock.
func (s *scheduler) followBlock() {
	t, slots := &s.stretch, s.nextBlock()
	s.drawBlock(slots)
	for _, in := range s.block.slots[:slots] {
		s.noteArrivals(int64(in.packets))
		t.arrivals += int64(in.packets)
		s.receiveDrawn(in)
		s.count(1)
		if first := s.due.Take(); first != wheel.None {
			s.contend(first)
		}
		t.slots++
	}
}

// sweepBlock counts each change of the state at once for the rest of the block. It begins
// as if every arrival woke a node, and none left.
func (s *scheduler) sweepBlock() {
	t, b, slots, origin := &s.stretch, s.block, s.nextBlock(), s.stretch.slots
	stays := s.drawBlock(slots)
	t.busySlots += slots*s.busy + stays
	t.addedSlots += slots*t.added() + stays
	t.arrivals += int64(len(b.arrivals))
	s.busy += int64(len(b.arrivals))
	s.used, s.all[crowded].packets = int32(s.config.Nodes), 1

	settle := func(rest, busyBefore, addedBefore int64) {
		t.busySlots += rest * (s.busy - busyBefore)
		t.addedSlots += rest * (t.added() - addedBefore)
	}
	var sent int64
	for slot := int64(0); slot < slots; slot++ {
		var received bool
		slot, sent, received = s.passUsualSlots(slot, slots-1, sent, s.clock+origin)
		t.slots = origin + slot
		s.due.MoveTo(s.now())
		if busy, added := s.busy, t.added(); !received {
			s.busy -= int64(b.slots[slot].packets)
			s.receiveDrawn(b.slots[slot])
			settle(slots-slot, busy, added)
			// The slot's attempts may be usual all the same.
			if b.slots[slot] = (blockSlot{}); slot < slots-1 {
				slot--
				continue
			}
		}
		first, turned := s.due.TakeUnmarked()
		if turned {
			s.due.Turn()
		}
		if busy, added := s.busy, t.added(); first != wheel.None {
			s.contend(first)
			settle(slots-slot-1, busy, added)
		}
	}

	t.slots, t.attempts, t.successes, s.busy = origin+slots, t.attempts+sent, t.successes+sent, s.busy-sent
	gone := sent * (slots - 1)
	for _, slot := range b.sentIn[:sent] {
		gone -= slot
	}
	if t.busySlots, t.addedSlots = t.busySlots-gone, t.addedSlots-gone; s.delays != nil {
		s.delays.recordAll(b.delays[:sent])
	}
}

// passUsualSlots goes from a slot of the block up to one that is not usual, or to the last. It
// returns that slot, the packets sent so far, and whether it has seen to the slot's arrivals.
//
//go:noinline
func (s *scheduler) passUsualSlots(slot, last, sent, origin int64) (_, _ int64, received bool) {
	b, lists := s.block, s.due.Lists()
	all, since := (*[wheel.Span]station)(s.all), (*[wheel.Span]int64)(s.since)
	for ; slot < last; slot++ {
		in, now := b.slots[slot&(blockSlots-1)], origin+slot
		id := uint32(in.station) % wheel.Span
		if all[id].packets > 0 {
			break
		}
		all[id].packets, all[id].collisions, since[id] = uint32(in.packets), 0, now
		lists.Book(id, in.due)

		first, second := lists.Due(now)
		// Two branches, so that the one taken tells the processor which way the full rules will go.
		if second != wheel.None {
			return slot, sent, true
		}
		packets := all[first].packets
		if packets > 1 {
			return slot, sent, true
		}
		lists.Clear(now)
		b.sentIn[sent&(blockSlots-1)], b.delays[sent&(blockSlots-1)] = slot, now+1-since[first]
		sent += int64(packets)
		all[first].packets = 0
	}
	return slot, sent, false
}
