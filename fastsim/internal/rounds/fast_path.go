package rounds

import (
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

// runFastPath stands for run, and makes exactly the same draws. A round's outcome follows from the number of its senders,
// so it needs no copies and no receiver.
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
		switch senders {
		case 0:
			e.spend(1, e.now)
			e.update(1, 0, 0)
		case 1:
			e.endAttempt(0, true)
			e.spend(1+1, e.now)
			e.update(0, 1, 0)
		default:
			e.Stretch.Collisions++
			for sender := senders - 1; sender >= 0; sender-- {
				e.endAttempt(sender, false)
			}
			e.spend(1+int64(senders), e.now)
			e.update(0, 0, 1)
		}
	}
	e.endStretchBy(e.now)
}
