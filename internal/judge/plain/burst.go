package plain

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
)

// runBurst never gives up: a burst that may jam needs Slots.
func (n *network) runBurst(ctx context.Context) (fastsim.Counts, error) {
	shape, wakes := cmp.Or(n.Burst.Shape, fastsim.Shape{A: 1, B: 1}), make([]int64, n.Nodes)
	for i := range wakes {
		wakes[i] = min(n.Burst.Over-1, int64(float64(n.Burst.Over)*distuv.Beta{Alpha: shape.A, Beta: shape.B, Src: &n.random}.Rand()))
	}
	barred, last := make([]bool, n.Nodes), slices.Max(wakes)
	for ; (n.now <= last || n.backlog > 0) && (n.Slots == 0 || n.now < n.Slots) && ctx.Err() == nil; n.now++ {
		n.senders, n.time, n.departure = n.senders[:0], float64(n.now), float64(n.now+1)
		for i := range n.nodes {
			at := &n.nodes[i]
			if wakes[i] == n.now {
				n.arrive(at)
			}
			switch {
			case len(at.arrivals) == 0:
			case at.silent > 0:
				at.silent--
			case !barred[i] && !at.hasWindow() && !n.chance(at.chance):
			case at.collisions == 0 && !n.chance(cmp.Or(n.Burst.Barring, 1)):
				barred[i], at.silent = true, int64(math.Round(float64(n.Burst.BarringTime)*(0.7+0.6*n.draws.Float64())))-1
			default:
				barred[i], n.senders = false, append(n.senders, i)
				at.counts.Attempts++
			}
		}
		n.grant()
	}
	n.endRecord(n.now)
	c := &n.counts
	c.Arrivals, c.Backlog = int64(n.Nodes), int64(n.Nodes)-c.Successes-c.Losses
	return *c, ctx.Err()
}

// undetected tosses the ramp's coin for a node's attempt.
func (n *network) undetected(at *node) bool {
	return n.Burst.Ramp && n.chance(math.Exp(-float64(at.collisions+1)))
}

func (n *network) grant() {
	n.pickChannels()
	heard := slices.DeleteFunc(slices.Clone(n.senders), func(i int) bool {
		return n.stopped(i) || n.undetected(&n.nodes[i])
	})
	n.draws.Shuffle(len(heard), func(i, j int) { heard[i], heard[j] = heard[j], heard[i] })
	heard = heard[:min(len(heard), cmp.Or(n.Burst.Grants, len(heard)))]
	for _, i := range n.senders {
		if at := &n.nodes[i]; slices.Contains(heard, i) && !n.garbled() {
			n.counts.DeliveredAttempts += float64(at.collisions + 1)
			n.noteSuccess(i)
			n.depart(at)
		} else {
			n.collide(at)
		}
	}
}
