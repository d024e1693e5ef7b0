// Package recovery finds whether a network comes back from a deep backlog to a working state.
// Many work for a long time from empty, and yet do not.
//
// The test depends on the network and the seed alone, so every command gets the same answer:
//
//  1. queues.go: where queues can be deep, do packets leave a saturated network faster than they come?
//     With classes, turns.go asks that of one after another.
//  2. comeback.go: where packets can be lost, does a jam outlive the backlog that began it?
//  3. jams.go: if jams end by chance, what do those that begin by chance cost?
package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

const (
	// From this size on, a full buffer is as good as one that never empties.
	deepBuffer = 32
	// mostPackets at each node start a jam whose queues are known to drain.
	mostPackets = 8
	// lifeError is the factor by which the rounding of windows could put a packet's life off.
	lifeError = 1.25
)

// Exact returns what a formula says, which may be nothing.
func Exact(config fastsim.Config) finding.Recovery {
	throughput, recovers := predict.Saturated(config.Network)
	if recovers == nil || model.Of(config).IsSaturated() {
		return finding.Recovery{}
	}
	return finding.Recovery{Recovers: recovers, Exact: true, Backlogged: measure.Set{measure.Throughput: {Mean: throughput, Low: throughput, High: throughput}}}
}

// Test simulates, on random streams of its own, unless a formula gives the answer. It may take
// as many events as the budget, or LeastBudget. Only the Workers and Progress of options are used.
func Test(ctx context.Context, config fastsim.Config, budget int64, options fastsim.Options) (finding.Recovery, error) {
	if exact := Exact(config); exact.Exact || finding.ObstacleTo(model.Of(config)) != finding.NoObstacle {
		return exact, nil
	}
	p := newProbe(config, budget, options)
	var deep []int // the classes whose queues can be
	packets := 0   // at each node, to start a jam with
	for i, c := range p.model.Each() {
		// If this is under 1, drops alone would drain the queues.
		switch busy := lifeError * c.Traffic.Load * lifeOf(c) / float64(c.Nodes); {
		case c.IsSaturated():
		case busy < 1:
			packets = max(packets, 1+int(mostPackets*busy))
		case c.Buffer > 0 && c.Buffer < deepBuffer && c.Traffic.Load > 0:
			packets = max(packets, c.Buffer)
		default:
			deep, packets = append(deep, i), max(packets, mostPackets*min(1, c.MaxAttempts))
		}
	}
	if deep == nil {
		return p.comeback(ctx, packets)
	}
	queues, err := p.drainInTurn(ctx, deep)
	if err != nil || !queues.Returns() || packets == 0 {
		return queues, err
	}
	found, err := p.comeback(ctx, packets)
	// A deep backlog is described better by the saturated run, unless it is cleared by dropping it.
	if found.Returns() && found.Class == "" && found.Comeback.Lost < finding.NotableLoss && queues.Backlogged[measure.Throughput].Low > p.loadOf(queues) {
		found.Backlogged, found.Class, found.Comeback = queues.Backlogged, queues.Class, nil
	}
	return found, err
}

// lifeOf returns how long a packet that always fails lasts.
func lifeOf(c model.Class) float64 {
	if c.MaxAttempts == 0 {
		return math.Inf(1)
	}
	return c.PacketLife()
}
