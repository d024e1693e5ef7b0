package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// Recovery says whether a network comes back from a deep backlog to a working state.
// Many networks work for a long time from empty, and yet do not come back. Its fields are:
//
//	// Recovers is nil if that is not known: the start is saturated, it is too close
//	// to call, or it was not tested.
//	Recovers *bool
//	Exact    bool // the answer follows from a formula, and not from a run
//	// Backlogged describes the network while it has a deep backlog, where that was seen:
//	// its Throughput and, if the backlog stays and packets are lost, its LossFraction.
//	Backlogged map[Metric]Interval
//	Comeback   *Comeback // set if the network recovers, and may lose packets on the way
//	Jams       *Jams     // set if the network has jams that come and go
//	// Needs is the Options.Budget that should decide a test that was undecided, or else 0.
//	Needs float64
//	// Lasted is the slots for which a jam was seen to last, if that alone counts as not recovering.
//	Lasted float64
//	// Class names the class that Backlogged or Jams describes: the one that does not drain,
//	// has the least to spare, or jams for longest. It is empty for the whole network.
//	Class string
//	// These are set only if some backoff has no last phase.
//	Tails []Tail  // of each class with such a backoff, unless it is saturated
//	Fates []Fates // of a deep backlog, and then of a deeper one, if those were tried
//	// Aftermath is set only if a protocol remembers earlier packets, and the network recovers.
//	Aftermath []Aftermath // of each class with a load
type Recovery = finding.Recovery

// Aftermath is the state in which some nodes settled after a long outage. If it holds twice the usual backlog or more,
// the Answer says that an outage leaves them slow. Its fields are:
//
//	Class   string  // empty in a network without classes
//	Backlog float64 // the mean packets that the nodes then held
//	Slots   float64 // for which they were followed
type Aftermath = finding.Aftermath

// Tail describes the power-law tail that an infinite cutoff gives to the service time. Its fields are:
//
//	Class     string     // empty in a network without classes
//	Failure   Interval   // c, the chance that an attempt from a deep phase fails
//	Index     Interval   // α = ln c ÷ ln q, which is infinite if c is 0
//	Silences  bool       // α is at most 1, so some nodes are in effect silenced for good
//	MeanDelay Finiteness // "finite", "infinite" or "unknown"
//	Captures  bool       // nodes hold the channel in turn for long enough to add to the tail
type Tail = finding.Tail

// Finiteness says whether a mean is finite.
type Finiteness = finding.Finiteness

// Fates counts what became of a deep backlog in some replications. Its fields are:
//
//	Packets      int // at each node, to begin with
//	Replications int
//	Shrank       int // the replications in which the backlog fell to a tenth before it rose tenfold
//	Grew         int // the replications in which it rose tenfold first
type Fates = finding.Fates

// TailIndex returns the index of the service time's tail, or the least of the classes' indices. It is NaN
// throughout if the backoff has a last phase, or if recovery was not tested.
func (s Summary) TailIndex() Interval { return s.finding().TailIndex() }

// Comeback is what it costs a network that can lose packets to clear a backlog. Its fields are:
//
//	Packets int     // at each node, to begin with
//	Slots   float64 // until the network works as before, on average
//	Lost    float64 // the share lost of those packets, and of the ones that arrive meanwhile
type Comeback = finding.Comeback

// Jams describes the jams that begin and end by chance, under steady traffic. Its fields are:
//
//	Every    float64 // the mean slots from the end of one jam to the next
//	Bound    bool    // Every is only a lower bound, and Loss leaves the jams out
//	Slots    float64 // that a jam lasts, on average
//	Backlog  float64 // the mean packets in the network during a jam
//	Loss     float64 // the share of packets lost in the long run
//	MostLoss float64 // the top of the 95% interval of Loss
type Jams = finding.Jams

// TestRecovery finds whether the summary's network recovers, as [Simulate] does.
// Unless a formula gives the answer, it simulates for up to some seconds, on random
// streams of its own. Only the Workers and Progress of options are used.
func (s Summary) TestRecovery(ctx context.Context, options fastsim.Options) (Recovery, error) {
	if err := requireSteadyTraffic(s.Config); err != nil {
		return Recovery{}, err
	}
	if err := s.Config.Validate(); err != nil {
		return Recovery{}, err
	}
	request := pipeline.Request{
		Config:  s.Config,
		Options: pipeline.Options{Workers: options.Workers},
		Counter: options.Progress,
	}
	return request.Recovery(ctx)
}

// WithRecovery returns the summary with the state and the warnings that follow
// from what [Summary.TestRecovery] found.
func (s Summary) WithRecovery(recovery Recovery) Summary {
	found := s.finding()
	if !isOfARun(found) {
		s.Recovery = recovery
		return s
	}
	return newSummary(diagnose.WithRecovery(found, recovery))
}
