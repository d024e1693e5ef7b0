package continuous

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Each order of events has a quick loop, its glide, for one class with Poisson arrivals. These are their common parts.

// mayGlide reports whether a stretch needs none of what they leave out. Its load must rule out a gap of an epoch between arrivals.
func (e *Engine) mayGlide() bool {
	c := e.classes[0]
	random := c.spec.Traffic.Arrivals == model.Random && c.spec.Traffic.Load > 1e-6
	return random && !e.plods && e.Classes == nil && c.Delays != nil && c.Watch == nil && e.low == math.MinInt64
}

// takeArrival stands for arrive. It moves the one entry of the calendar of arrivals, given its tick.
func (e *Engine) takeArrival(c *class, tick *int64) (station uint32) {
	if c.source.taken == drawnAhead {
		e.drawAhead(c)
	}
	this := &c.source.coming[c.source.taken]
	e.now, *tick, c.source.taken = *tick, *tick+this.ticks, c.source.taken+1
	return this.station
}

// countWoken stands for join, at an idle station.
func (e *Engine) countWoken(c *class, node *station) {
	since := float64(e.now - e.opened)
	c.Stretch.Arrivals, c.busy, e.work = c.Stretch.Arrivals+1, c.busy+1, e.work-1
	c.addedTicks, c.busyTicks = c.addedTicks-since, c.busyTicks-since
	node.packets, node.since = 1, e.stamp()
}

// countIdle stands for leave, at a station that has no other packet.
func (e *Engine) countIdle(c *class, node *station) {
	since := float64(e.now - e.opened)
	node.packets, c.busy, e.work = 0, c.busy-1, e.work-1
	c.addedTicks, c.busyTicks = c.addedTicks+since, c.busyTicks+since
}
