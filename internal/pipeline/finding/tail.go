package finding

import (
	"cmp"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Tail describes the power-law tail that a backoff with no last phase gives to the service time of some nodes.
//
// Let c be the chance that an attempt from a deep phase fails, and q the backoff factor. A packet goes one phase
// deeper with probability c, and then stays 1/q times as long. So it is still waiting after t slots with a chance
// that falls as t^(−α), where α = ln c ÷ ln q. The queueing delay has the index α − 1.
//
// The names of its fields are public Go names and JSON keys.
type Tail struct {
	Class   string           // empty in a network without classes
	Failure measure.Interval // c
	Index   measure.Interval // α, which is infinite if c is 0
	// Silences means that α is at most 1. Some nodes are then in effect silenced for good.
	Silences bool
	// MeanDelay is what the tail makes of the mean delay, provided that the load is carried.
	MeanDelay Finiteness
	// Captures means that a node which empties a long queue holds the channel for long enough to give the other
	// nodes long queues in turn. The mean delay can then be infinite although α is over 2.
	Captures bool
}

// Finiteness says whether a mean is finite.
type Finiteness string

// The answers to whether a mean is finite.
const (
	Finite        Finiteness = "finite"
	Infinite      Finiteness = "infinite"
	MayBeInfinite Finiteness = "unknown"
)

// Fates counts what became of a deep backlog in some replications. Those that neither shrank nor grew ran out of work.
type Fates struct {
	Packets      int // at each node, to begin with
	Replications int
	Shrank       int // the replications in which the backlog fell to a tenth before it rose tenfold
	Grew         int // the replications in which it rose tenfold first
}

// Tail returns the tail of the class that the summary describes, or the heaviest of a whole network's. The second
// result is false if there is none: the backoff has a last phase, or recovery was not tested.
func (s Summary) Tail() (Tail, bool) {
	own := s.ownTails()
	if len(own) == 0 {
		return Tail{}, false
	}
	return slices.MinFunc(own, func(a, b Tail) int { return cmp.Compare(a.Index.Mean, b.Index.Mean) }), true
}

// TailIndex returns the index α of [Summary.Tail]. It is undefined if there is no tail.
func (s Summary) TailIndex() measure.Interval {
	if tail, hasTail := s.Tail(); hasTail {
		return tail.Index
	}
	return measure.Undefined()
}

// HasInfiniteMeanDelay reports whether the test of recovery found that some nodes' delay has no finite mean.
func (s Summary) HasInfiniteMeanDelay() bool {
	return slices.ContainsFunc(s.ownTails(), func(tail Tail) bool { return tail.MeanDelay == Infinite })
}

// ownTails returns the tails of the nodes that the summary describes.
func (s Summary) ownTails() []Tail {
	return slices.DeleteFunc(
		slices.Clone(s.Tails),
		func(tail Tail) bool { return s.Name != "" && tail.Class != s.Name },
	)
}
