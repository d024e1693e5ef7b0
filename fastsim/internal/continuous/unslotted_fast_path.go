package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// suitsFastPath reports whether runFastPath can serve the stretch: each packet is sent at once, and only once. Where
// deliverAlone applies, the plain loop is quicker still.
func (u *unslotted) suitsFastPath() bool {
	c := u.classes[0]
	return u.allowsFastPath() && c.sendsAtOnce && c.spec.MaxAttempts == 1 && !c.mayDeliverAlone
}

// runFastPath stands for the loop of run, and makes exactly the same draws. It goes on until a packet must follow
// another at one node, or the stretch has done its work.
//
// With no retries, nearly every packet finds its node idle, is sent at once, and leaves the node idle. The fast path
// settles those with no calendar. It has no branch on an attempt's outcome, which it counts as 0 or 1 deliveries.
func (u *unslotted) runFastPath() {
	e := u.Engine
	c := u.classes[0]
	nextArrival := &e.arrivals.near[0].key
	for ; e.workLeft > 1; e.fastPathSteps++ {
		if u.first < len(u.attempts) && u.attempts[u.first].end <= min(*nextArrival, e.stretchEnd) {
			// This stands for endAttempt.
			ending := &u.attempts[u.first]
			node := &e.nodes[ending.head.Owner()]
			if node.packets > 1 {
				return
			}
			u.first++
			e.now = ending.end
			delivered := int64(variate.OneIf(u.medium.End(ending.head, &ending.signal, &e.Stretch)))
			c.Stretch.Attempts++
			c.Stretch.Successes += delivered
			c.Stretch.Losses += 1 - delivered
			c.Delays.Add(e.stamp()-node.headArrival, delivered)
			e.recordAccessDelay(c, ending.head.Owner())
			e.dequeueOnlyPacket(c, node)
			continue
		}
		if *nextArrival >= e.stretchEnd {
			return
		}
		index := e.takePoissonArrival(c, nextArrival)
		if node := &e.nodes[index]; node.packets > 0 {
			e.enqueue(c, index)
		} else {
			e.enqueueAtIdleNode(c, node)
			u.beginAttempt(c, wheel.NewPacket(index, 0))
		}
	}
}
