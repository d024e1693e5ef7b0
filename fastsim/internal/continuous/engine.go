package continuous

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// access is one order of events.
type access interface {
	reset()
	run()
	turn() // moves its times back by an epoch
	// seat books a head that is there at the start: at a share of its stay or, without a stagger, by a draw.
	seat(c *class, head wheel.Packet, stagger *backoff.Stagger, left float64)
	eachHead(see func(wheel.Packet))
	save(*record.Saved)
	restore(c *class, head wheel.Packet, node record.Node)
	restoreStep(record.Saved)
}

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	record.Log // of the whole, which is that of its one class if it has no others
	spec       record.Spec
	access     access
	receiver   *receiver.Receiver
	classes    []*class
	stations   []station
	finite     bool // the traffic is a burst

	arrivals, starts   calendar
	epoch              uint32
	opened, now, limit int64 // the ticks of the stretch

	// The stretch ends with the slot in which its work is done, or the packets added leave a range.
	work, added, low, high int64
	stalled                int64 // a burst's attempts since a stretch last saw a packet leave

	walks   bool
	resting []wheel.Packet // in a walk, the idle stations whose ready may still matter

	// For a test: never to glide, and the steps in which it did.
	plods  bool
	glided int64
}

// New returns an engine for any model that has no slots.
func New(spec record.Spec) *Engine {
	e := newEngine(spec)
	for _, c := range e.classes {
		if c.spec.HasTimers() {
			c.source.clocks = traffic.NewClocks(c.spec, c.Log)
		}
		if c.Watch = record.NewObserver(c.spec); c.timed {
			e.keepTime(c)
		}
	}
	e.SetDown(false)
	return e
}

func newEngine(spec record.Spec) *Engine {
	e := &Engine{spec: spec, receiver: receiver.New(spec.Model), stations: make([]station, spec.Nodes), finite: spec.Traffic.Arrivals == model.OneEach}
	first := uint32(0)
	for i := range spec.Each() {
		own, log := spec, &e.Log
		if own.Model, own.Seed = spec.Of(i), variate.ClassSeed(spec.Seed, i); spec.Classes != nil {
			log = new(record.Log)
			e.Classes = append(e.Classes, log)
		}
		c := newClass(own, i, first, log)
		if c.source.gaps.Scale = variate.TicksPerUnit; own.Traffic.Arrivals == model.Random && own.Traffic.Load > 0 {
			c.source.slotsPerTick = 1 / own.Traffic.Load / variate.TicksPerUnit
		}
		e.classes, first = append(e.classes, c), first+uint32(own.Nodes)
	}
	if e.access = (&unslotted{Engine: e, air: e.receiver.Air()}); spec.Access == model.Sensing {
		e.access = &sensing{Engine: e}
	}
	return e
}

// Begin puts the network in its starting state.
func (e *Engine) Begin(replication int) {
	clear(e.stations)
	e.restart()
	e.receiver.Rekey(e.spec.Seed, replication)
	for _, c := range e.classes {
		if c.rekey(c.spec.Seed, replication); c.source.ages != nil {
			c.source.ages.Begin(replication)
		}
		e.beginArrivals(c, replication)
		stagger := backoff.NewStagger(c.spec, replication)
		for node, packets := uint32(0), uint32(c.spec.Traffic.Backlog); packets > 0 && int(node) < c.spec.Nodes; node++ {
			failures, share := uint32(c.spec.StartingFailures()), 0.0
			if e.spec.Staggered {
				failures, share = stagger.Place()
			}
			e.hold(c, c.first+node, packets)
			e.access.seat(c, c.head(c.first+node, failures), stagger, share)
		}
	}
}

// restart empties the network, but for its stations, and sets the clocks to 0.
func (e *Engine) restart() {
	e.Restart(0)
	for _, c := range e.classes {
		c.Restart(0)
		c.busy = 0
	}
	e.arrivals.reset()
	e.starts.reset()
	e.access.reset()
	e.epoch, e.now, e.stalled = 0, 0, 0
}

// hold gives an empty station packets that are there before the first slot.
func (e *Engine) hold(c *class, index, packets uint32) {
	e.stations[index].packets, c.busy = packets, c.busy+1
	if e.walks && !c.timed {
		return // a saturated class's packets are no backlog
	}
	if c.Backlog += int64(packets); c.Log != &e.Log {
		e.Backlog += int64(packets)
	}
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	for _, c := range e.classes {
		c.ForgetWarmup()
	}
}

// Simulate runs one stretch, of up to a number of slots. Its counts do not depend on how a run
// is cut into stretches, but for the rounding of its sums.
func (e *Engine) Simulate(slots int64) tally.Tally {
	tally := e.SimulateWithin(math.MinInt64, math.MaxInt64, slots)
	if e.stalled += int64(tally.Attempts); tally.Successes+tally.Losses > 0 {
		e.stalled = 0
	}
	if e.finite && e.isHopeless() {
		e.Finite.Ended, e.Finite.Jammed = true, true
	}
	return tally
}

// mostStalled attempts with no departure, beyond those that take each packet to its last phase, end a burst with no budget.
const mostStalled = 1 << 24

func (e *Engine) isHopeless() bool {
	sinking := e.spec.Sum(func(m model.Model) float64 { return float64(m.Nodes) * float64(max(m.DeepestPhase(), m.MaxAttempts)) })
	return e.spec.Horizon == input.MaxSlots && e.Finite.Awaited == 0 && float64(e.stalled) > mostStalled+sinking
}

// SimulateWithin is Simulate, until the end of a slot in which the packets added left a range.
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	if e.now == epochTicks {
		e.arrivals.turn()
		e.starts.turn()
		e.access.turn()
		e.epoch, e.now = e.epoch+1, 0
	}
	e.opened, e.limit = e.now, min(epochTicks, e.now+min(slots, epochSlots)<<tickBits)
	e.work, e.added, e.low, e.high = record.StretchWork, 0, low, high
	e.Open(slots)
	for _, c := range e.classes {
		c.Open(slots)
		c.busyTicks, c.addedTicks = 0, 0
	}
	e.access.run()
	e.now = e.limit
	return e.close()
}

// spend counts an event, which added some packets.
func (e *Engine) spend(packets int64) {
	e.work, e.added = e.work-1, e.added+packets
	if e.work <= 0 || e.added <= e.low || e.added >= e.high {
		// An event at the very start of a slot may be one of several there.
		e.limit = min(e.limit, e.now&-ticksPerSlot+ticksPerSlot)
	}
}

// noteFall takes a departure that leaves the packets added below their range. Several may share the first such instant.
func (e *Engine) noteFall() {
	if at := float64(e.now-e.opened) / ticksPerSlot; e.Stretch.Fall.At == 0 || e.Stretch.Fall.At == at {
		var losses int64
		for _, c := range e.classes {
			c.Stretch.Fall, losses = record.Fall{At: at, Losses: c.Stretch.Losses}, losses+c.Stretch.Losses
		}
		e.Stretch.Fall = record.Fall{At: at, Losses: losses}
	}
}

// SetDown makes every attempt fail, or ends that.
func (e *Engine) SetDown(down bool) {
	e.receiver.SetDown(down)
	for _, c := range e.classes {
		c.mayPass = c.sendsAtOnce && !e.finite && e.spec.Receiver.Channels == 1 && !e.spec.Receiver.Capture && e.receiver.HearsAllAlone()
	}
}

func (e *Engine) fail(format string, limit int64) {
	e.Err, e.work = fmt.Errorf("slot %d: "+format, e.starts.start+e.now>>tickBits, limit), 0
}

// drained ends a burst's class with the slot in which its last packet left, and the burst with its last class.
func (e *Engine) drained(c *class) {
	end := (e.now + ticksPerSlot - 1) & -ticksPerSlot
	c.Finite.Ended, c.Finite.Unused, c.Stretch.Slots = true, float64(end-e.now)/ticksPerSlot, (end-e.opened)>>tickBits
	for _, other := range e.classes {
		if !other.Finite.Ended {
			return
		}
	}
	e.Finite.Ended, e.Finite.Unused, e.limit = true, c.Finite.Unused, end
}

// close counts what is still there as there until the end of the stretch.
func (e *Engine) close() tally.Tally {
	slots := (e.limit - e.opened) >> tickBits
	for _, c := range e.classes {
		if !c.Finite.Ended {
			c.Stretch.Slots = slots
		}
		tally := c.Close()
		tally.BusySlots = float64(float64(c.busy)*float64(slots)) + c.busyTicks/ticksPerSlot
		tally.PacketSlots = float64(float64(c.Backlog)*float64(slots)) + c.addedTicks/ticksPerSlot
		if tally.DelaySum /= model.StampsPerSlot; c.Delays == nil {
			tally.DelaySum = tally.PacketSlots
		}
		c.Last = tally
	}
	if e.Classes != nil {
		e.Stretch.Slots = slots
		e.CloseClasses()
	}
	return e.Last
}

// CloseWindow returns no controls.
func (*Engine) CloseWindow(tally.Tally) []tally.Control { return nil }

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 { return int64(e.stations[0].packets) }

// Recount returns the packets that the state holds, or what is wrong with it.
func (e *Engine) Recount() (packets int64, err error) {
	heads, held := make([]int64, len(e.classes)), make([]int64, len(e.classes))
	e.access.eachHead(func(head wheel.Packet) {
		heads[head.Class()]++
		held[head.Class()] += int64(e.stations[head.Owner()].packets)
	})
	for i, c := range e.classes {
		if packets += held[i]; heads[i] != c.busy {
			return packets, fmt.Errorf("engine fault: %d nodes are due to send, but %d are counted as busy", heads[i], c.busy)
		} else if err := c.Balance(held[i]); err != nil {
			return packets, err
		}
	}
	return packets, nil
}
