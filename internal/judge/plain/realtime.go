package plain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// Without slots, time is a float64, and every node is looked at for every event or step.

// flight is what a node without slots has beside its packets.
type flight struct {
	sends, ends float64 // when its next attempt begins, and when the one on the air ends; +Inf for none
	silence     float64 // until when it may not begin a backoff
	clashed     bool
	noise       float64
}

var never = math.Inf(1)

// beginRealTime gives each node its first arrival, and a first attempt if it has a packet.
func (n *network) beginRealTime() {
	shape := cmp.Or(n.Burst.Shape, fastsim.Shape{A: 1, B: 1})
	for i := range n.nodes {
		at := &n.nodes[i]
		switch at.flight = (flight{sends: never, ends: never}); {
		case n.IsBurst():
			at.due = (float64(n.Burst.Over) + n.Burst.OverFraction) * distuv.Beta{Alpha: shape.A, Beta: shape.B, Src: &n.random}.Rand()
		case at.Traffic != "periodic" || at.Load == 0:
			at.due = n.draws.ExpFloat64() * float64(at.Nodes) / at.Load
		}
		if len(at.arrivals) > 0 && n.Access == "unslotted" {
			n.plan(at, 0)
		} else if len(at.arrivals) == 0 {
			at.silent = 0
		}
	}
}

// takeArrival gives a node the packet that is due, and reports whether the node was empty.
func (n *network) takeArrival(at *node) bool {
	n.passTo(at.due)
	n.arrive(at)
	switch {
	case n.IsBurst():
		at.due = never
	case at.Traffic == "periodic":
		at.timer += float64(at.Nodes) / at.Load
		at.due = at.timer + at.Jitter*n.draws.Float64()
	default:
		at.due += n.draws.ExpFloat64() * float64(at.Nodes) / at.Load
	}
	return len(at.arrivals) == 1 && at.arrivals[0] == n.time
}

// passTo moves the time on, and measures from the end of the warm-up.
func (n *network) passTo(time float64) {
	if warmup := float64(n.Warmup); n.time <= warmup && time > warmup && warmup > 0 {
		n.time = warmup
		n.beginRecord()
	}
	for i := range n.nodes {
		at := &n.nodes[i]
		at.counts.BusySlots += float64(min(1, len(at.arrivals))) * (time - n.time)
		at.counts.PacketSlots += float64(len(at.arrivals)) * (time - n.time)
	}
	n.time, n.departure = time, time
}

func (n *network) runRealTime(ctx context.Context) (fastsim.Counts, error) {
	n.beginRealTime()
	horizon, step := float64(n.Warmup+cmp.Or(n.Slots, 1e15)), n.nextEvent
	if n.Access == "sensing" {
		step = n.nextStep
	}
	drained := func() bool {
		return n.IsBurst() && n.backlog == 0 && !slices.ContainsFunc(n.nodes, func(at node) bool { return at.due != never })
	}
	for events := 0; !drained() && step(horizon); events++ {
		if events%1024 == 0 && ctx.Err() != nil {
			return fastsim.Counts{}, ctx.Err()
		}
	}
	if !drained() {
		n.passTo(horizon)
	}
	n.counts.Backlog, n.counts.Unused = n.backlog, math.Ceil(n.time)-n.time
	n.noteFairness()
	n.endRecord(int64(math.Ceil(n.time)) - n.Warmup)
	if c := &n.counts; n.IsBurst() {
		c.Arrivals, c.Backlog = int64(n.Nodes), int64(n.Nodes)-c.Successes-c.Losses
	}
	return n.counts, nil
}

// conclude ends a node's attempt, and reports whether its packet has left.
func (n *network) conclude(sender int, heard bool) (left bool) {
	at := &n.nodes[sender]
	if at.counts.Attempts++; !heard {
		left = at.collisions+1 == at.MaxAttempts
		n.collide(at)
		return left
	}
	n.counts.DeliveredAttempts += float64(at.collisions + 1)
	n.noteSuccess(sender)
	n.depart(at)
	return true
}

// misses reports whether the receiver loses an attempt that no other stopped.
func (n *network) misses(at *node) bool {
	missed := n.undetected(at) || n.garbled()
	if missed {
		n.counts.Missed++
	}
	return missed
}
