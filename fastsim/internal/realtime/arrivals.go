package realtime

import (
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// source is what a class's traffic needs.
type source struct {
	gaps         variate.Gaps
	picks        variate.Words
	slotsPerTick float64 // scales a gap between Poisson arrivals

	clocks *traffic.Clocks // nil without timers
	ages   *traffic.Ages   // nil unless packets queue, and are timed
}

// An entry of the calendar of arrivals has one of these in place of its failures.
const (
	atRandom  = iota // the next of a class's Poisson arrivals
	atStation        // a packet for its owner
	goesOff          // a class's next timer
)

// beginArrivals books those of a class that are known at the start.
func (e *Engine) beginArrivals(c *class, replication int) {
	switch t := c.spec.Traffic; {
	case t.Arrivals == model.OneEach:
		const steps = 1 << 52
		shape := variate.NewBetas(t.Shape.A, t.Shape.B, steps, int64(c.spec.Nodes))
		shape.Rekey(c.spec.Seed, replication, variate.ForArrivals)
		for node := range uint32(c.spec.Nodes) {
			e.arrivals.bookAt(c.head(c.first+node, atStation), 0, float64(shape.Next())/steps*t.Span)
		}
		c.Finite.Awaited = int64(c.spec.Nodes)
	case c.source.clocks != nil:
		c.source.clocks.Begin(replication)
		e.bookTimer(c)
	default:
		e.bookAtRandom(c)
	}
}

func (e *Engine) bookAtRandom(c *class) {
	if c.source.slotsPerTick > 0 {
		e.arrivals.bookAfter(c.head(0, atRandom), e.now, (float64(c.source.gaps.Next())+0.5)*c.source.slotsPerTick)
	}
}

func (e *Engine) bookTimer(c *class) {
	slot, after := c.source.clocks.Next()
	e.arrivals.bookAt(c.head(0, goesOff), slot, after)
}

// arrive takes the next entry of the calendar of arrivals. If a packet finds its node idle, it returns that as a head.
func (e *Engine) arrive() (c *class, head wheel.Packet, woke bool) {
	e.now = e.arrivals.near.least()
	due := e.arrivals.near.pop()
	c = e.classes[due.Class()]
	index := due.Owner()
	switch kind := failuresOf(due); {
	case kind == atRandom:
		index = c.first + uint32(c.source.picks.Below(int64(c.spec.Nodes)))
		e.bookAtRandom(c)
	case kind == goesOff:
		node, slot, after := c.source.clocks.GoOff()
		if index = c.first + node; c.spec.Traffic.Jitter > 0 {
			e.arrivals.bookAt(c.head(index, atStation), slot, after)
			e.bookTimer(c)
			return c, 0, false
		}
		e.bookTimer(c)
		c.source.clocks.Received(node)
	case e.finite:
		c.Finite.Awaited--
	default:
		c.source.clocks.Received(index - c.first)
	}
	return c, c.head(index, 0), e.join(c, index)
}
