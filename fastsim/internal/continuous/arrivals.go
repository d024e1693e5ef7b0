package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// source is the state of one class's traffic.
type source struct {
	gaps         variate.Gaps  // exponential gaps between Poisson arrivals
	picks        variate.Words // the nodes that those arrivals go to
	slotsPerUnit float64       // turns a gap into slots; 0 unless the traffic is Poisson
	batch        [batchSize]arrival
	taken        int    // the arrivals of the batch that have been used
	prefetched   uint32 // is never read; storing it keeps the compiler from dropping the loads of drawBatch
	skipsNodes   bool   // few arrivals will touch their nodes, so drawBatch does not fetch those

	clocks       *traffic.Clocks       // nil without timers
	arrivalTimes *traffic.ArrivalTimes // nil unless packets can queue, and are timed
}

// batchSize Poisson arrivals are drawn at once, so that the processor fetches their nodes from memory in parallel.
const batchSize = 32

// arrival is a Poisson arrival that has been drawn ahead.
type arrival struct {
	node     uint32
	gap      int64 // to the next arrival, as it was drawn
	gapTicks int64 // the same gap in ticks, or never if it is an epoch or more
}

// drawBatch draws a class's next Poisson arrivals, and brings their nodes into the cache.
//
//go:noinline
func (e *Engine) drawBatch(c *class) {
	source := &c.source
	var picks [batchSize]uint32
	source.picks.FillBelow(picks[:], uint32(c.spec.Nodes))
	firstNode := c.firstNode
	for i, pick := range &picks {
		gap := source.gaps.Next()
		gapTicks := int64(never)
		if slots := source.slotsOf(gap); slots < epochSlots {
			gapTicks = ticksOf(slots)
		}
		source.batch[i] = arrival{node: firstNode + pick, gap: gap, gapTicks: gapTicks}
	}
	source.taken = 0
	if source.skipsNodes {
		return
	}
	nodes := e.nodes[firstNode:]
	prefetched := uint32(0)
	for _, pick := range &picks {
		prefetched += nodes[pick].packets
	}
	source.prefetched = prefetched
}

// slotsOf returns the length of a gap between Poisson arrivals, in slots.
func (s *source) slotsOf(gap int64) float64 { return (float64(gap) + 0.5) * s.slotsPerUnit }

// An entry of the calendar of arrivals is a tagged packet, with one of these kinds in place of its failures.
const (
	poissonArrival = iota // the class's next Poisson arrival, whose node is in the batch
	arrivalAtNode         // a packet for the node that owns the entry
	timerFires            // the class's next timer
)

// beginArrivals schedules the arrivals of a class that are known at the start of a replication.
func (e *Engine) beginArrivals(c *class, replication int) {
	switch {
	case c.spec.Traffic.Arrivals == model.OnePacketEach:
		e.scheduleBurst(c, replication)
	case c.source.clocks != nil:
		c.source.clocks.Begin(replication)
		e.scheduleTimer(c)
	default:
		e.schedulePoissonArrival(c)
	}
}

// scheduleBurst schedules one packet for each node of a class.
func (e *Engine) scheduleBurst(c *class, replication int) {
	const steps = 1 << 52 // The burst's span is divided as finely as a float64 allows.
	burst := c.spec.Traffic
	shape := variate.NewBetas(burst.Shape.A, burst.Shape.B, steps, int64(c.spec.Nodes))
	shape.Rekey(c.spec.Seed, replication, variate.ForArrivals)
	for node := range uint32(c.spec.Nodes) {
		e.arrivals.scheduleAt(c.packet(c.firstNode+node, arrivalAtNode), 0, float64(shape.Next())/steps*burst.Span)
	}
	c.Burst.YetToArrive = int64(c.spec.Nodes)
}

// schedulePoissonArrival starts a class's Poisson arrivals from now, if it has any.
func (e *Engine) schedulePoissonArrival(c *class) {
	if c.source.slotsPerUnit > 0 {
		e.arrivals.scheduleAfter(c.packet(0, poissonArrival), e.now, c.source.slotsOf(c.source.gaps.Next()))
	}
}

func (e *Engine) scheduleTimer(c *class) {
	slot, after := c.source.clocks.NextTimer()
	e.arrivals.scheduleAt(c.packet(0, timerFires), slot, after)
}

// takeArrival moves the clock to the first entry of the calendar of arrivals, and takes it. If the entry is a packet,
// it returns the packet's node, and the caller must call enqueue.
func (e *Engine) takeArrival() (c *class, index uint32, isPacket bool) {
	near := &e.arrivals.near
	if near.firstIsInRing() || failuresOf(near.heap[0].value) != poissonArrival {
		return e.popArrival()
	}
	// This stands for popArrival in the usual case, in which the entry can be moved within the heap.
	c = e.classes[near.heap[0].value.Class()]
	e.now = near.leastKey()
	drawn := e.nextDrawn(c)
	if drawn.gapTicks != never {
		near.postponeFirst(e.now + drawn.gapTicks)
	} else {
		e.arrivals.scheduleAfter(e.arrivals.pop(), e.now, c.source.slotsOf(drawn.gap))
	}
	return c, drawn.node, true
}

// nextDrawn takes a class's next Poisson arrival from its batch.
func (e *Engine) nextDrawn(c *class) *arrival {
	if c.source.taken == batchSize {
		e.drawBatch(c)
	}
	c.source.taken++
	return &c.source.batch[c.source.taken-1]
}

// popArrival is takeArrival for an entry of any kind. A timer with jitter is not yet a packet: it schedules one.
func (e *Engine) popArrival() (c *class, index uint32, isPacket bool) {
	e.now = e.arrivals.leastKey()
	due := e.arrivals.pop()
	c = e.classes[due.Class()]
	index = due.Owner()
	switch {
	case failuresOf(due) == poissonArrival:
		drawn := e.nextDrawn(c)
		e.arrivals.scheduleAfter(due, e.now, c.source.slotsOf(drawn.gap))
		index = drawn.node
	case failuresOf(due) == timerFires:
		node, slot, after := c.source.clocks.Fire()
		index = c.firstNode + node
		if c.spec.Traffic.Jitter > 0 {
			e.arrivals.scheduleAt(c.packet(index, arrivalAtNode), slot, after)
			e.scheduleTimer(c)
			return c, 0, false
		}
		e.scheduleTimer(c)
		c.source.clocks.CountArrival(node)
	case e.isBurst:
		c.Burst.YetToArrive--
	default:
		c.source.clocks.CountArrival(index - c.firstNode)
	}
	return c, index, true
}
