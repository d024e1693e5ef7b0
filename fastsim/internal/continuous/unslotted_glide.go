package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// canGlide reports whether glide suits a stretch. Where a packet may pass in one step, that is quicker still.
func (u *unslotted) canGlide() bool {
	c := u.classes[0]
	return u.mayGlide() && c.sendsAtOnce && c.spec.MaxAttempts == 1 && !c.mayPass
}

// glide stands for run, until a packet must follow another or the stretch has done its work, and makes the very draws
// that run would. With no retries, nearly every packet finds its node idle, is sent at once, and leaves it
// idle. It settles those with no calendar, and with no branch on whether they were heard.
func (u *unslotted) glide() {
	e, c := u.Engine, u.classes[0]
	for next := &e.arrivals.near[0].key; e.work > 1; e.glided++ {
		if u.first < len(u.onAir) && u.onAir[u.first].end <= min(*next, e.limit) {
			a := &u.onAir[u.first]
			node := &e.stations[a.head.Owner()]
			if node.packets > 1 {
				return
			}
			u.first, e.now = u.first+1, a.end
			delivered := int64(variate.OneIf(u.air.End(a.head, &a.Signal, &e.Stretch)))
			c.Stretch.Attempts, c.Stretch.Successes, c.Stretch.Losses = c.Stretch.Attempts+1, c.Stretch.Successes+delivered, c.Stretch.Losses+1-delivered
			c.Delays.Add(e.stamp()-node.since, delivered)
			e.countIdle(c, node)
			continue
		}
		if *next >= e.limit {
			return
		}
		station := e.takeArrival(c, next)
		if node := &e.stations[station]; node.packets > 0 {
			e.join(c, station)
		} else {
			e.countWoken(c, node)
			u.begin(c, wheel.NewPacket(station, 0))
		}
	}
}
