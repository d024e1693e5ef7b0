package rounds

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// hasOnePlainPlace reports whether every round of a network is one slot, on one channel on which exactly the lone
// senders succeed, with one class that sends one copy.
func hasOnePlainPlace(network model.Model) bool {
	frame, frameIsFixed := network.Protocol.Fixed(protocol.FrameKey)
	_, copiesAreFixed := network.Protocol.Fixed(protocol.CopiesKey)
	isOneSlot := frameIsFixed && frame <= 1 && copiesAreFixed
	return isOneSlot && network.Access == model.Slotted && network.Classes == nil && network.Receiver.IsPlain()
}

// suitsFastPath reports whether the stretch needs nothing that runFastPath leaves out.
func (e *Engine) suitsFastPath() bool {
	return e.hasOnePlace && !e.frame.IsDown() && !e.round.isUnderWay && !e.fastPathsDisabled
}

// runFastPath stands for run, and makes exactly the same draws. A round's outcome follows from the number of its
// senders, so it needs no copies and no receiver.
func (e *Engine) runFastPath() {
	e.fastPathRuns++
	e.round.slots = 1
	for e.now < e.stretchEnd && !e.Burst.Ended {
		for e.nextArrival == e.now {
			e.admitBefore(e.now + 1)
		}
		e.round.send = e.machine.Send()
		senders := e.senderDraw.choose(e.heads, e.round.send)
		e.now++
		e.workLeft -= int64(1 + senders)
		switch senders {
		case 0:
			e.update(1, 0, 0)
		case 1:
			e.heads = e.SettleEach(e.heads, loneSender, e.now)
			e.update(0, 1, 0)
		default:
			e.collide(senders)
			e.update(0, 0, 1)
		}
		if e.workLeft <= 0 || e.hasRange && !e.isInRange() {
			break
		}
	}
	e.endStretchBy(e.now)
}

// collide ends the attempts of some senders that have shared the one place of a round.
func (e *Engine) collide(senders int) {
	e.Stretch.Collisions++
	if e.senderDraw.picksOnlyLoneSenders {
		e.Stretch.Attempts += int64(senders)
		return
	}
	e.noneHeard = slices.Grow(e.noneHeard[:0], senders)[:senders]
	e.heads = e.SettleEach(e.heads, e.noneHeard, e.now)
}

// loneSender has the outcome of a sender that is alone, for [nodes.Network.SettleEach].
var loneSender = []uint8{1}
