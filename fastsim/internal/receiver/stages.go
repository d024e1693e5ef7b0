package receiver

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// A stage can fail senders that no other sender has stopped. It moves those that it fails to the front, and returns
// their number.
type stage func(random *variate.Words, senders []wheel.Packet) (failed int)

// outageStages fail every sender.
var outageStages = []stage{func(_ *variate.Words, senders []wheel.Packet) int { return len(senders) }}

// PassesStages reports whether an attempt that no other has stopped is heard. It counts a miss in the stretch.
func (r *Receiver) PassesStages(head wheel.Packet, stretch *record.Stretch) bool {
	for _, stage := range r.stages {
		r.single[0] = head
		if stage(&r.random, r.single[:]) > 0 {
			stretch.Missed++
			return false
		}
	}
	return true
}

// rampMisses holds, by a packet's failures, 2⁶⁴ times the probability that power ramping misses the packet. That
// probability is e^(−k) at the k-th attempt. The last entry rounds to 0.
var rampMisses = func() (misses [45]uint64) {
	for failures := range misses {
		misses[failures] = uint64(variate.ExpNeg(float64(failures+1)) * 0x1p64)
	}
	return misses
}()

// rampStage is the stage of power ramping.
func rampStage(random *variate.Words, senders []wheel.Packet) (failed int) {
	for i, sender := range senders {
		senders[i], senders[failed] = senders[failed], sender
		failed += variate.OneIf(random.Next() < rampMiss(sender))
	}
	return failed
}

// rampMiss returns the entry of rampMisses for a packet.
func rampMiss(packet wheel.Packet) uint64 {
	return rampMisses[min(int(packet.Failures()), len(rampMisses)-1)]
}

// grantStage returns the stage that refuses senders at random until at most grants of them are left.
func grantStage(grants int) stage {
	return func(random *variate.Words, senders []wheel.Packet) (failed int) {
		for ; len(senders)-failed > grants; failed++ {
			refused := failed + int(random.Below(int64(len(senders)-failed)))
			senders[refused], senders[failed] = senders[failed], senders[refused]
		}
		return failed
	}
}

// noise fails each sender independently, at the error rate. In place of a draw for each sender, it draws the number of
// senders until the next error.
type noise struct {
	gaps       variate.Gaps // No run has so many senders as to reach the cap on a gap.
	untilError int64        // the senders that pass before the next one that fails
}

// fail is the stage of noise.
func (n *noise) fail(_ *variate.Words, senders []wheel.Packet) (failed int) {
	for ; n.untilError < int64(len(senders)); n.untilError += 1 + n.gaps.Next() {
		senders[n.untilError], senders[failed] = senders[failed], senders[n.untilError]
		failed++
	}
	n.untilError -= int64(len(senders))
	return failed
}
