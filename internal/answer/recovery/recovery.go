// Package recovery finds whether a network comes back from a deep backlog to the state that it
// reaches from empty. Many work for a long time from empty, and yet do not.
package recovery

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/predict"
)

// Exact returns what a formula says, which may be nothing.
func Exact(config fastsim.Config) finding.Recovery {
	throughput, recovers := predict.Saturated(config.Network)
	if recovers == nil || config.Start.Saturated {
		return finding.Recovery{}
	}
	return finding.Recovery{Recovers: recovers, Exact: true, Backlogged: measure.Set{measure.Throughput: {Mean: throughput, Low: throughput, High: throughput}}}
}

// Test simulates, on random streams of its own, unless a formula gives the answer. Only the
// Workers and Progress of options are used.
func Test(ctx context.Context, s finding.Summary, options fastsim.Options) (finding.Recovery, error) {
	if exact := Exact(s.Config); exact.Exact || s.Obstacle() != finding.NoObstacle {
		return exact, nil
	}
	return newProbe(s, options).run(ctx)
}
