package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// source is what a class's traffic needs.
type source struct {
	gaps         variate.Gaps
	picks        variate.Words
	slotsPerTick float64 // scales a gap between Poisson arrivals
	coming       [drawnAhead]arrival
	taken        int
	held         uint32 // is never read; it keeps the compiler from dropping a fetch

	clocks *traffic.Clocks // nil without timers
	ages   *traffic.Ages   // nil unless packets queue, and are timed
}

// Poisson arrivals are drawn in batches, so that their stations are fetched from memory side by side.
const drawnAhead = 32

type arrival struct {
	station uint32
	gap     int64 // to the next, in the ticks of a variate
	ticks   int64 // the same in those of the clock, or never if that is over an epoch
}

//go:noinline
func (e *Engine) drawAhead(c *class) {
	s := &c.source
	var nodes [drawnAhead]uint32
	s.picks.FillBelow(nodes[:], uint32(c.spec.Nodes))
	held, first, stations := uint32(0), c.first, e.stations
	for i, node := range &nodes {
		gap, ticks := s.gaps.Next(), int64(never)
		if slots := s.slots(gap); slots < epochSlots {
			ticks = ticksOf(slots)
		}
		s.coming[i] = arrival{first + node, gap, ticks}
		held += stations[first+node].packets
	}
	s.held, s.taken = held, 0
}

func (s *source) slots(gap int64) float64 { return (float64(gap) + 0.5) * s.slotsPerTick }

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
		e.arrivals.bookAfter(c.head(0, atRandom), e.now, c.source.slots(c.source.gaps.Next()))
	}
}

func (e *Engine) bookTimer(c *class) {
	slot, after := c.source.clocks.Next()
	e.arrivals.bookAt(c.head(0, goesOff), slot, after)
}

// arrive takes the next entry of the calendar of arrivals. If that is a packet, it returns its station, which it has yet to join.
func (e *Engine) arrive() (c *class, station uint32, isPacket bool) {
	due := e.arrivals.near[0].value
	e.now, c = e.arrivals.near[0].key, e.classes[due.Class()]
	if failuresOf(due) != atRandom {
		return e.arriveAsBooked(c)
	}
	if c.source.taken == drawnAhead {
		e.drawAhead(c)
	}
	this := &c.source.coming[c.source.taken]
	if c.source.taken++; this.ticks != never {
		e.arrivals.near.replace(e.now+this.ticks, due)
	} else {
		e.arrivals.bookAfter(e.arrivals.near.pop(), e.now, c.source.slots(this.gap))
	}
	return c, this.station, true
}

// arriveAsBooked is arrive for timers and bursts.
func (e *Engine) arriveAsBooked(c *class) (_ *class, station uint32, isPacket bool) {
	due := e.arrivals.near.pop()
	index := due.Owner()
	switch {
	case failuresOf(due) == goesOff:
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
	return c, index, true
}
