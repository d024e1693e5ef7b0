package plain

import "slices"

// mostSlotsInFrame bounds a frame, whose every place takes memory here.
const mostSlotsInFrame = 1e7

// frame is what reaches the receiver in one round.
type frame struct {
	slots, channels int
	places          [][]packetCopy // the copies in each place: the channels of the first slot, and so on
	senders         []*node
	grantsUsed      []int // by slot

	// These are the frame's share of the counts that have the same names.
	collisions, captured, missed int64
}

// packetCopy is one copy of a sender's head-of-line packet.
type packetCopy struct {
	sender    *node
	power     float64 // on a linear scale
	cancelled bool    // the receiver has removed the copy, so it no longer interferes
	tried     bool    // the copy has been clear of interference, and has had its one chance to be decoded
	// heardAtOnce says that this very copy was decoded, before any copy was cancelled.
	heardAtOnce bool
}

// reset empties the frame and gives it a size. It keeps the memory of the places.
func (f *frame) reset(slots, channels int) {
	places := slices.Grow(f.places[:0], slots*channels)[:slots*channels]
	for i := range places {
		places[i] = places[i][:0]
	}
	*f = frame{slots: slots, channels: channels, places: places, senders: f.senders[:0], grantsUsed: make([]int, slots)}
}

// placesOf returns the places of one slot.
func (f *frame) placesOf(slot int) [][]packetCopy {
	return f.places[slot*f.channels : (slot+1)*f.channels]
}

// placeCopies puts some copies of a sender's packet in distinct places, by drawing again where it has one already.
func (n *network) placeCopies(f *frame, sender *node, copies int) {
	sender.decoded = false
	f.senders = append(f.senders, sender)
	isOwn := func(c packetCopy) bool { return c.sender == sender }
	for placed := 0; placed < copies; {
		place := &f.places[n.random.IntN(len(f.places))]
		if slices.ContainsFunc(*place, isOwn) {
			continue
		}
		*place = append(*place, packetCopy{sender: sender, power: n.drawPower(sender)})
		placed++
	}
}

// decodeFrame marks the senders that the receiver decodes. A receiver that cancels goes over the frame again and
// again, without the copies of the packets that it has, until it decodes no more.
func (n *network) decodeFrame(f *frame, cancels bool) {
	heard := n.passOver(f)
	for _, c := range heard {
		c.heardAtOnce = true
	}
	decoded := markDecoded(heard)
	f.countFirstPass(decoded)

	for cancels && decoded > 0 {
		f.cancelDecoded()
		decoded = markDecoded(n.passOver(f))
		f.captured += decoded
	}
}

// passOver goes once over every slot of a frame, and returns the copies that get through.
func (n *network) passOver(f *frame) (heard []*packetCopy) {
	var candidates []*packetCopy
	for slot := range f.slots {
		candidates = candidates[:0]
		for _, place := range f.placesOf(slot) {
			for i := range place {
				if c := &place[i]; !c.cancelled && !c.tried && n.isClear(c, place) {
					c.tried = true
					candidates = append(candidates, c)
				}
			}
		}
		heard = append(heard, n.receiveCopies(candidates, &f.grantsUsed[slot])...)
	}
	return heard
}

// isClear reports whether the other copies that remain in a place leave one copy decodable.
func (n *network) isClear(c *packetCopy, place []packetCopy) bool {
	others := 0
	interference := 0.0
	for _, other := range place {
		if other.sender != c.sender && !other.cancelled {
			others++
			interference += other.power
		}
	}
	if n.config.Capture {
		return n.isCaptured(c.power, interference)
	}
	return others < max(1, n.config.Decode)
}

// receiveCopies returns the clear copies of a slot that are detected, get one of the slot's remaining grants, and
// escape channel errors. The list of candidates is overwritten.
func (n *network) receiveCopies(candidates []*packetCopy, grantsUsed *int) []*packetCopy {
	detected := slices.DeleteFunc(candidates, func(c *packetCopy) bool { return n.drawMissedDetection(c.sender) })
	if grants := n.config.Burst.Grants; grants > 0 {
		n.random.Shuffle(len(detected), func(i, j int) {
			detected[i], detected[j] = detected[j], detected[i]
		})
		detected = detected[:min(len(detected), grants-*grantsUsed)]
		*grantsUsed += len(detected)
	}
	return slices.DeleteFunc(detected, func(*packetCopy) bool { return n.drawChannelError() })
}

// markDecoded marks the senders of some copies, and returns how many of those senders were not marked before.
func markDecoded(heard []*packetCopy) (packets int64) {
	for _, c := range heard {
		if !c.sender.decoded {
			c.sender.decoded = true
			packets++
		}
	}
	return packets
}

// cancelDecoded removes every copy of each packet that has been decoded.
func (f *frame) cancelDecoded() {
	for _, place := range f.places {
		for i := range place {
			place[i].cancelled = place[i].sender.decoded
		}
	}
}

// countFirstPass takes the counts of a frame over which the receiver has gone once, and has decoded some packets.
func (f *frame) countFirstPass(decoded int64) {
	var clearCopies int64
	for _, place := range f.places {
		isShared := len(place) > 1
		if isShared {
			f.collisions++
		}
		for _, c := range place {
			if c.tried {
				clearCopies++
			}
			if c.tried && isShared {
				f.captured++
			}
		}
	}
	f.missed = clearCopies - decoded
}

// countPlaces returns the places that have no copy, and those that have a copy of a packet which was not decoded.
func (f *frame) countPlaces() (idle, collided int) {
	isUndecoded := func(c packetCopy) bool { return !c.sender.decoded }
	for _, place := range f.places {
		switch {
		case len(place) == 0:
			idle++
		case slices.ContainsFunc(place, isUndecoded):
			collided++
		}
	}
	return idle, collided
}

// sensingLength returns the time, in idle slots, that a decoded frame takes if each of its slots lasts as long as a
// step of carrier sensing with the same outcome. What cancellation recovers later cannot change a slot's length.
func (f *frame) sensingLength() (length float64) {
	for slot := range f.slots {
		slotLength := 1.0
		for _, place := range f.placesOf(slot) {
			for _, c := range place {
				slotLength = max(slotLength, c.sender.class.stepTime(c.heardAtOnce))
			}
		}
		length += slotLength
	}
	return length
}
