package slotted

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	record.Log
	spec record.Spec

	source   traffic.Source
	rule     backoff.Rule
	receiver *receiver.Receiver
	calendar *wheel.Wheel // has each head in the slot of its next attempt
	// As one class of a MultiClass, the engine shares its calendar, and sets tag in the tagBits of the heads on it.
	// Otherwise both are 0.
	tag, tagBits wheel.Packet

	nextArrival  int64          // the slot in which the source must next be called
	busy         int64          // the nodes that have a packet
	maxFailures  uint32         // a head's count of failures stops here, as more would change nothing
	dropFailures uint32         // a head is dropped when its failures reach this
	sendsAtOnce  bool           // a packet is always sent in its first slot at the head
	waits        []int64        // memory for the waits of a slot's failed heads
	senders      []wheel.Packet // memory for the senders of a slot

	// Each of these is nil unless the run needs it.
	queues         *traffic.Queues // the source again, if it has nodes
	jam            *jamDetector
	standbyTracker *tracker // becomes the tracker when the warm-up is over
	tracker        *tracker

	fastPath     bool  // runFastPath suits the run
	fastPathRuns int64 // lets a test see that it ran
	fewRetries   int64 // the packets that were given to retryFew, for the same purpose
}

// New returns an engine for any slotted model without classes.
func New(spec record.Spec) *Engine {
	e := newWithoutSource(spec)
	if spec.TimesPackets() || spec.Traffic.Arrivals == model.OnePacketEach {
		e.Delays = record.NewDelays(spec)
	}
	e.AccessDelays = record.NewAccessDelays(spec)
	e.Observer = record.NewObserver(spec)
	switch spec.Traffic.Arrivals {
	case model.OnePacketEach:
		e.source = traffic.NewBurst(spec, &e.Log)
		e.jam = newJamDetector(spec)
		e.maxFailures = e.dropFailures // A burst reports the attempts that its packets took.
	case model.Periodic:
		timers := traffic.NewTimers(spec, &e.Log)
		e.source = timers
		e.queues = timers.Queues
		e.standbyTracker = newTracker(e)
	case model.Random, model.Saturated:
		e.queues = traffic.NewQueues(spec, &e.Log)
		e.source = e.queues
		e.standbyTracker = newTracker(e)
		e.fastPath = e.suitsFastPath()
	}
	return e
}

func newWithoutSource(spec record.Spec) *Engine {
	e := &Engine{
		spec:         spec,
		rule:         backoff.New(spec.Backoff),
		receiver:     receiver.New(spec.Model),
		calendar:     new(wheel.Wheel),
		sendsAtOnce:  spec.SendsAtOnce(),
		maxFailures:  uint32(min(spec.Backoff.Cutoff, record.MaxPhase+1)),
		dropFailures: math.MaxUint32,
	}
	if spec.MaxAttempts > 0 {
		e.maxFailures = uint32(spec.MaxAttempts)
		e.dropFailures = uint32(spec.MaxAttempts)
	}
	return e
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	e.receiver.Rekey(e.spec.Seed, replication)
	e.calendar.Reset()
	e.beginNodes(replication)
}

// beginNodes is the part of Begin that each class of a MultiClass does for itself.
func (e *Engine) beginNodes(replication int) {
	e.rule.Rekey(e.spec.Seed, replication)
	e.Restart(int64(e.spec.Traffic.Backlog) * int64(e.spec.Nodes))
	e.stopTracking()
	if e.jam != nil {
		e.jam.reset()
	}
	stagger := backoff.NewStagger(e.spec, replication)
	e.busy = 0
	e.source.Begin(replication, func(head wheel.Packet) { e.scheduleFirstAttempt(head, stagger) })
	e.nextArrival = e.source.NextArrival()
}

// scheduleFirstAttempt takes a head that is there before the first slot. The stagger is nil unless the run has one.
func (e *Engine) scheduleFirstAttempt(head wheel.Packet, stagger *backoff.Stagger) {
	e.busy++
	if stagger == nil {
		e.calendar.Schedule(head|e.tag, e.rule.RemainingWait(head.Failures(), 0))
		return
	}
	failures, shareLeft := stagger.Place()
	wait := min(wheel.Never/2, stagger.Stay(int(failures))*shareLeft)
	e.calendar.Schedule(wheel.NewPacket(head.Owner(), failures)|e.tag, int64(wait))
}

// SetDown begins or ends an outage, during which every attempt fails.
func (e *Engine) SetDown(down bool) {
	e.receiver.SetDown(down)
	e.fastPath = e.suitsFastPath()
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	e.ForgetWarmup()
	if e.standbyTracker != nil {
		e.tracker = e.standbyTracker
		e.tracker.begin()
	}
}

// Simulate runs one stretch of at most the given slots, and returns its tally. The counts of a run do not depend on
// how it is cut into stretches.
func (e *Engine) Simulate(slots int64) tally.Tally {
	e.Open(slots)
	for !e.Stretch.Done() {
		if e.fastPath && e.tracker == nil {
			e.runFastPath(min(e.Stretch.Limit, e.Stretch.Slots+fastPathSlots))
		} else {
			e.step()
		}
	}
	stretch := e.closeStretch()
	if e.jam != nil && e.jam.shouldGiveUp(e, stretch) {
		e.Burst.Ended = true
		e.Burst.Jammed = true
	}
	return stretch
}

// closeStretch counts the nodes and packets that are still there as staying to the end of the stretch, and closes it.
func (e *Engine) closeStretch() tally.Tally {
	stretch := &e.Stretch
	stretch.BusySlots += e.busy * stretch.Slots
	stretch.AddedSlots += stretch.Added() * stretch.Slots
	return e.Close()
}

// CloseWindow ends a window whose tally is given. It returns the control variates so far, if the run has any.
func (e *Engine) CloseWindow(window tally.Tally) []tally.Control {
	if e.tracker == nil {
		return nil
	}
	return e.tracker.closeWindow(window)
}

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 { return int64(e.queues.Packets[1]) }

// eachHead calls see for each of this engine's heads on the calendar, without its tag.
func (e *Engine) eachHead(see func(wheel.Packet)) {
	e.calendar.Each(func(head wheel.Packet) {
		if head&e.tagBits == e.tag {
			see(head &^ e.tagBits)
		}
	})
}

// busyNodes is a [record.BusyNodes]. The phase that it yields is a head's count of failures.
func (e *Engine) busyNodes(yield func(phase int, behind uint32) bool) {
	more := true
	e.eachHead(func(head wheel.Packet) {
		more = more && yield(int(head.Failures()), e.source.QueueLength(head)-1)
	})
}

// Recount counts the packets in the engine's state. It returns an error if the state contradicts the running counts.
func (e *Engine) Recount() (packets int64, err error) {
	var heads int64
	maxBehind := e.spec.MaxBehind()
	for _, behind := range e.busyNodes {
		// The count of packets behind the head wraps around if the node is empty.
		if behind > maxBehind {
			return 0, fmt.Errorf("engine fault: a node that is due to send holds %d packets", behind+1)
		}
		heads++
		packets += 1 + int64(behind)
	}
	if err := e.CheckBacklog(packets); err != nil {
		return packets, err
	}
	return packets, record.CheckBusyNodes(heads, e.busy)
}
