package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// access is one way of sharing the channel, with its own order of events: [unslotted] or [sensing].
type access interface {
	// reset forgets every head, and sets the access's clocks to 0.
	reset()
	// run simulates up to the end of the stretch.
	run()
	// beginNextEpoch moves the access's times back by an epoch.
	beginNextEpoch()
	// scheduleFirstAttempt takes a head that is there at the start. With a stagger, the head has shareLeft of its stay
	// left. With none, it draws a wait.
	scheduleFirstAttempt(c *class, head wheel.Packet, stagger *backoff.Stagger, shareLeft float64)
	// eachHead calls see for the head of every busy node.
	eachHead(see func(wheel.Packet))

	// save adds the nodes, and any step that is under way, to a saved state.
	save(*record.Saved)
	// restoreStep puts back the step that was under way, if the access has steps.
	restoreStep(record.Saved)
	// restoreNode puts back one saved node, as the owner of head.
	restoreNode(c *class, head wheel.Packet, saved record.Node)
}

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	record.Log // of the whole network; a network without classes shares it with its one class
	spec       record.Spec
	access     access
	receiver   *receiver.Receiver
	classes    []*class
	nodes      []nodeState
	isBurst    bool

	arrivals calendar
	starts   calendar // of the attempts of pure Aloha
	epoch    uint32
	// These are ticks of the epoch.
	stretchStart, now, stretchEnd int64

	// A stretch ends early, with the slot in which no work is left or the added packets leave the range (low, high).
	workLeft, added, low, high int64
	stalled                    int64 // a burst's attempts since the last stretch in which a packet left

	isWalker bool
	// idleWaiting lists, for a walker, the idle nodes whose silence or wait may not be over. It may have duplicates.
	idleWaiting []wheel.Packet

	// These serve tests.
	ticksUntilDown int64 // from the start of the next stretch until an outage begins; zero if none is due

	fastPathDisabled bool
	fastPathSteps    int64
	deliveredAlone   int64 // the packets that unslotted.deliverAlone took
}

// New returns an engine for any model that has no slots.
func New(spec record.Spec) *Engine {
	e := newEngine(spec)
	for _, c := range e.classes {
		if c.spec.HasTimers() {
			c.source.clocks = traffic.NewClocks(c.spec, c.Log)
		}
		c.keepOptionalRecords()
		if !c.saturated {
			c.timePackets()
		}
	}
	e.SetDown(false)
	return e
}

// newEngine returns an engine that has no timers, and keeps no optional record.
func newEngine(spec record.Spec) *Engine {
	e := &Engine{
		spec:     spec,
		receiver: receiver.New(spec.Model),
		nodes:    make([]nodeState, spec.Nodes),
		isBurst:  spec.Traffic.Arrivals == model.OnePacketEach,
	}
	firstNode := uint32(0)
	for i := range spec.AllClasses() {
		log := &e.Log
		if spec.Classes != nil {
			log = new(record.Log)
			e.Classes = append(e.Classes, log)
		}
		c := newClass(spec.OfClass(i), i, firstNode, log)
		e.classes = append(e.classes, c)
		firstNode += uint32(c.spec.Nodes)
	}
	if spec.Access == model.Sensing {
		e.access = &sensing{Engine: e}
	} else {
		e.access = &unslotted{Engine: e, medium: receiver.NewMedium(e.receiver)}
	}
	return e
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	clear(e.nodes)
	e.restart()
	e.receiver.Rekey(e.spec.Seed, replication)
	for _, c := range e.classes {
		c.rekey(c.spec.Seed, replication)
		clear(c.lastDepartures)
		clear(c.staysCountedUntil)
		if c.source.arrivalTimes != nil {
			c.source.arrivalTimes.Begin(replication)
		}
		e.beginArrivals(c, replication)
		if c.spec.Traffic.Backlog > 0 {
			e.beginBacklog(c, replication)
		}
	}
}

// beginBacklog gives every node of a class its starting packets, and schedules their heads.
func (e *Engine) beginBacklog(c *class, replication int) {
	stagger := backoff.NewStagger(c.spec, replication)
	for node := range uint32(c.spec.Nodes) {
		failures := uint32(c.spec.StartingFailures())
		shareLeft := 0.0
		if stagger != nil {
			failures, shareLeft = stagger.Place()
		}
		e.preload(c, c.firstNode+node, uint32(c.spec.Traffic.Backlog))
		e.access.scheduleFirstAttempt(c, c.packet(c.firstNode+node, failures), stagger, shareLeft)
	}
}

// restart forgets every event and count, and sets the clocks to 0. The caller must empty the nodes.
func (e *Engine) restart() {
	e.Restart(0)
	for _, c := range e.classes {
		c.Restart(0)
		c.busy = 0
	}
	e.arrivals.reset()
	e.starts.reset()
	e.access.reset()
	e.epoch = 0
	e.now = 0
	e.stalled = 0
}

// preload gives an empty node packets that are there at time 0.
func (e *Engine) preload(c *class, index, packets uint32) {
	e.nodes[index].packets = packets
	c.busy++
	if e.isWalker && c.saturated {
		return // A walker leaves the packets of a saturated class out of its backlog.
	}
	c.Backlog += int64(packets)
	if c.Log != &e.Log {
		e.Backlog += int64(packets)
	}
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	e.countOpenStays()
	for _, c := range e.classes {
		c.ForgetWarmup()
	}
}

// SetDownAfter begins an outage a fraction of a slot from now, in pure Aloha.
func (e *Engine) SetDownAfter(fraction float64) {
	e.SetDown(ticksOf(fraction) == 0)
	e.ticksUntilDown = ticksOf(fraction)
}

// SetDown begins or ends an outage, during which every attempt fails.
func (e *Engine) SetDown(down bool) {
	e.ticksUntilDown = 0
	e.receiver.SetDown(down)
	receiverDrawsNothing := e.spec.Receiver.Channels == 1 && !e.spec.Receiver.Capture && e.receiver.HearsLoneSenders()
	for _, c := range e.classes {
		c.mayDeliverAlone = c.sendsAtOnce && receiverDrawsNothing && !e.isBurst
	}
}

// CloseWindow completes the tallies by phase after the last window. It returns nil, as this engine has no control
// variates.
func (e *Engine) CloseWindow(tally.Tally) []tally.Control {
	if e.Clock == e.spec.Horizon {
		e.countOpenStays()
	}
	return nil
}

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 { return int64(e.nodes[0].packets) }

// Recount counts the packets in the engine's state. It returns an error if the state contradicts the running counts.
func (e *Engine) Recount() (packets int64, err error) {
	heads := make([]int64, len(e.classes))
	held := make([]int64, len(e.classes))
	e.access.eachHead(func(head wheel.Packet) {
		heads[head.Class()]++
		held[head.Class()] += int64(e.nodes[head.Owner()].packets)
	})
	for i, c := range e.classes {
		if err := record.CheckBusyNodes(heads[i], c.busy); err != nil {
			return 0, err
		}
		if err := c.CheckBacklog(held[i]); err != nil {
			return 0, err
		}
		packets += held[i]
	}
	return packets, nil
}
