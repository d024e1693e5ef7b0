package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// Recovery says whether a network comes back from a deep backlog to a working state.
// Many work for a long time from empty, and yet do not.
type Recovery struct {
	// Recovers is nil if that is not known: the cutoff is infinite, the start is
	// saturated, it is too close to call, or it was not tested.
	Recovers *bool
	Exact    bool // it follows from a formula, and not from a run
	// Backlogged describes the network while it has a deep backlog, where that was
	// seen: its Throughput and, if it stays so and loses packets, its LossFraction.
	Backlogged map[Metric]Interval
	Comeback   *Comeback // if it recovers, and may lose packets on the way
	Jams       *Jams     // if it has some that come and go
	// Needs is the Options.Budget that should decide a test which did not, or else 0.
	Needs float64
	// Lasted is the slots for which a jam was seen to last, if it counts as not recovering by that alone.
	Lasted float64
	// Class names the one that Backlogged is of, unless that is the whole network: the class that does not drain, or has least to spare.
	Class string
}

// Comeback is what it costs to clear a backlog.
type Comeback struct {
	Packets int     // at each node, to begin with
	Slots   float64 // until the network works as before, on average
	Lost    float64 // the share lost of those packets, and of the ones that arrive meanwhile
}

// Jams describes those that begin and end by chance, under steady traffic.
type Jams struct {
	Every   float64 // the mean slots from the end of one to the next
	Bound   bool    // Every is only a lower bound, and Loss leaves the jams out
	Slots   float64 // that one lasts, on average
	Backlog float64 // during one
	// Loss is the share of packets lost in the long run, and MostLoss the top of its 95% interval.
	Loss, MostLoss float64
}

// TestRecovery finds whether the summary's network recovers, as [Simulate] does.
// Unless a formula gives the answer it simulates, on random streams of its own,
// for up to some seconds. Only the Workers and Progress of options are used.
func (s Summary) TestRecovery(ctx context.Context, options fastsim.Options) (Recovery, error) {
	if err := requireSteadyTraffic(s.Config); err != nil {
		return Recovery{}, err
	}
	if err := s.Config.Validate(); err != nil {
		return Recovery{}, err
	}
	found, err := recovery.Test(ctx, s.Config, 0, options)
	return publicRecovery(found), err
}

// WithRecovery returns the summary with the state and the warnings that follow
// from what [Summary.TestRecovery] found.
func (s Summary) WithRecovery(recovery Recovery) Summary {
	if !isOfARun(s.finding()) {
		s.Recovery = recovery
		return s
	}
	return newSummary(diagnose.WithRecovery(s.finding(), foundRecovery(recovery)))
}

func publicRecovery(r finding.Recovery) Recovery {
	return Recovery{r.Recovers, r.Exact, r.Backlogged, (*Comeback)(r.Comeback), (*Jams)(r.Jams), r.Needs, r.Lasted, r.Class}
}

func foundRecovery(r Recovery) finding.Recovery {
	return finding.Recovery{Recovers: r.Recovers, Exact: r.Exact, Backlogged: r.Backlogged, Comeback: (*finding.Comeback)(r.Comeback), Jams: (*finding.Jams)(r.Jams), Needs: r.Needs, Lasted: r.Lasted, Class: r.Class}
}
