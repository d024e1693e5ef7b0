// Package slotted is the general engine, where time has slots. Each head packet draws the slot of its next attempt at
// once, and is booked for it on a wheel; the engine goes from one event to the next.
//
// It knows no kind of traffic, backoff or receiver. A [traffic.Source] hands it head packets,
// a [backoff.Rule] says when each is sent, and a [receiver.Receiver] which of them succeed.
// slotted.go is the order of events in a slot. With classes, a [Mixed] keeps that order for them all.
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
	due      *wheel.Wheel
	// As one class of a [Mixed], it gives the packets that it books a mark, within the bits of marks.
	mark, marks wheel.Packet

	nextArrival int64
	busy        int64          // nodes
	mostCounted uint32         // the failures that a head needs to remember
	exhausted   uint32         // the failures at which it is dropped
	atOnce      bool           // a packet is sent in its first slot at the head
	waits       []int64        // memory for their waits
	senders     []wheel.Packet // memory for those of a slot

	// Each of these is nil unless the run needs it.
	queues   *traffic.Queues // the source, if it has nodes
	jam      *jamWatch
	follower *follower // at work once the warm-up is over
	follow   *follower

	glides bool
	glided int64 // times, for a test to see
}

// New returns an engine for any model.
func New(spec record.Spec) *Engine {
	e := newEngine(spec)
	if spec.TimesPackets() || spec.Traffic.Arrivals == model.OneEach {
		e.Delays = record.NewDelays(spec)
	}
	switch e.Watch = record.NewObserver(spec); spec.Traffic.Arrivals {
	case model.OneEach:
		e.source, e.jam, e.mostCounted = traffic.NewBurst(spec, &e.Log), newJamWatch(spec), e.exhausted
	case model.Periodic:
		timers := traffic.NewTimers(spec, &e.Log)
		e.source, e.queues, e.follower = timers, timers.Queues, newFollower(e)
	case model.Random, model.Saturated:
		e.queues = traffic.NewQueues(spec, &e.Log)
		e.source, e.follower, e.glides = e.queues, newFollower(e), e.canGlide()
	}
	return e
}

// newEngine returns one that lacks its source.
func newEngine(spec record.Spec) *Engine {
	e := &Engine{
		spec: spec, rule: backoff.New(spec.Backoff), receiver: receiver.New(spec.Model), due: new(wheel.Wheel), atOnce: spec.SendsAtOnce(),
		mostCounted: uint32(min(spec.Backoff.Cutoff, record.MaxPhase+1)), exhausted: math.MaxUint32,
	}
	if spec.MaxAttempts > 0 {
		e.mostCounted, e.exhausted = uint32(spec.MaxAttempts), uint32(spec.MaxAttempts)
	}
	return e
}

// Begin puts the network in its starting state.
func (e *Engine) Begin(replication int) {
	e.receiver.Rekey(e.spec.Seed, replication)
	e.due.Reset()
	e.beginNodes(replication)
}

func (e *Engine) beginNodes(replication int) {
	e.rule.Rekey(e.spec.Seed, replication)
	e.Restart(int64(e.spec.Traffic.Backlog) * int64(e.spec.Nodes))
	if e.stopFollowing(); e.jam != nil {
		e.jam.stalled, e.jam.nextLook = 0, 0
	}
	stagger := backoff.NewStagger(e.spec, replication)
	e.busy = 0
	e.source.Begin(replication, func(head wheel.Packet) {
		if e.busy++; e.spec.Staggered {
			failures, left := stagger.Place()
			e.due.Book(wheel.NewPacket(head.Owner(), failures)|e.mark, int64(min(wheel.Never/2, stagger.Stay(int(failures))*left)))
		} else {
			e.due.Book(head|e.mark, e.rule.Rest(head.Failures(), 0))
		}
	})
	e.nextArrival = e.source.Next()
}

// SetDown makes every attempt fail, or ends that.
func (e *Engine) SetDown(down bool) {
	e.receiver.SetDown(down)
	e.glides = e.canGlide()
}

// BeginMeasuring discards what the warm-up recorded.
func (e *Engine) BeginMeasuring() {
	if e.ForgetWarmup(); e.follower != nil {
		e.follow = e.follower.begin()
	}
}

// Simulate runs one stretch, of up to a number of slots. Its counts do not depend on how a
// run is cut into stretches.
func (e *Engine) Simulate(slots int64) tally.Tally {
	for e.Open(slots); !e.Stretch.Over(); {
		if e.glides && e.follow == nil {
			e.glide(min(e.Stretch.Limit, e.Stretch.Slots+glideSlots))
		} else {
			e.step()
		}
	}
	tally := e.close()
	if e.jam != nil && e.jam.giveUp(e, tally) {
		e.Finite.Ended, e.Finite.Jammed = true, true
	}
	return tally
}

// close counts what is still there as there until the end of the stretch.
func (e *Engine) close() tally.Tally {
	s := &e.Stretch
	s.BusySlots += e.busy * s.Slots
	s.AddedSlots += s.Added() * s.Slots
	return e.Close()
}

// CloseWindow returns the controls so far, if the run has any.
func (e *Engine) CloseWindow(window tally.Tally) []tally.Control {
	if e.follow == nil {
		return nil
	}
	return e.follow.closeWindow(window)
}

// TracedQueue returns the queue length of the first node.
func (e *Engine) TracedQueue() int64 { return int64(e.queues.Packets[1]) }

// eachHead visits those of its class on the wheel.
func (e *Engine) eachHead(see func(wheel.Packet)) {
	e.due.Each(func(head wheel.Packet) {
		if head&e.marks == e.mark {
			see(head &^ e.marks)
		}
	})
}

func (e *Engine) busyNodes(yield func(phase int, behind uint32) bool) {
	more := true
	e.eachHead(func(head wheel.Packet) { more = more && yield(int(head.Failures()), e.source.Held(head)-1) })
}

// Recount returns the packets that the state holds, or what is wrong with it.
func (e *Engine) Recount() (packets int64, err error) {
	var heads int64
	for _, behind := range e.busyNodes {
		if behind == math.MaxUint32 || e.spec.Buffer > 0 && int(behind) >= e.spec.Buffer {
			return 0, fmt.Errorf("engine fault: a node that is due to send holds %d packets", behind+1)
		}
		heads, packets = heads+1, packets+1+int64(behind)
	}
	if err := e.Balance(packets); err != nil || heads == e.busy {
		return packets, err
	}
	return 0, fmt.Errorf("engine fault: %d nodes are due to send, but %d are counted as busy", heads, e.busy)
}
