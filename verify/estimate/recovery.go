package estimate

import (
	"context"
	"maps"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
)

// Recovery says whether a network comes back from a deep backlog to the state that
// it reaches from empty. Many work for a long time from empty, and yet do not.
type Recovery struct {
	// Recovers is nil if that is not known: the cutoff is infinite, the start is
	// saturated, there is one replication, it is too close to call, or it was not tested.
	Recovers *bool
	Exact    bool // it follows from a formula, and not from a run
	// Backlogged describes the network while it has a deep backlog, where that was
	// seen: its Throughput and, if it stays so and loses packets, its LossFraction.
	Backlogged map[Metric]Interval
}

// stuck reports whether the network is known not to recover.
func (s Summary) stuck() bool { return s.Recovers != nil && !*s.Recovers }

func exactRecovery(config fastsim.Config) Recovery {
	throughput, recovers := predict.Saturated(config.Network)
	if recovers == nil || config.Start.Saturated {
		return Recovery{}
	}
	return Recovery{
		Recovers: recovers, Exact: true,
		Backlogged: map[Metric]Interval{Throughput: {Mean: throughput, Low: throughput, High: throughput}},
	}
}

func (s Summary) withExactRecovery() Summary {
	if exact := exactRecovery(s.Config); exact.Exact {
		return s.WithRecovery(exact)
	}
	return s
}

// untestable returns why recovery cannot be tested by simulation, or "".
func (s Summary) untestable() string {
	switch {
	case s.Config.Start.Saturated:
		return "a saturated network has no load to recover under"
	case predict.DeepestPhase(s.Config.Network) == fastsim.Infinite:
		return "with an infinite cutoff, no run can tell"
	case s.Replications < 2:
		return "the test needs two or more replications"
	}
	return ""
}

// TestRecovery finds whether the summary's network recovers, as [Simulate] does.
// Unless a formula gives the answer it simulates, on random streams of its own,
// for at most an eighth of the run's work or about a tenth of a second. Only the
// Workers and Progress of options are used.
func (s Summary) TestRecovery(ctx context.Context, options fastsim.Options) (Recovery, error) {
	if err := validateSteady(s.Config); err != nil {
		return Recovery{}, err
	}
	if exact := exactRecovery(s.Config); exact.Exact || s.untestable() != "" {
		return exact, nil
	}
	return newProbe(s, options).run(ctx)
}

// WithRecovery returns the summary with the state and the warnings that follow
// from what [Summary.TestRecovery] found.
func (s Summary) WithRecovery(recovery Recovery) Summary {
	was := s
	switch s.Recovery = recovery; {
	// Every node is busy, and a backlog that cannot drain grows, if too slowly to show.
	case s.State == Stationary && s.stuck() && s.Config.Buffer == 0 && s.Metrics[BusyFraction].Mean >= swampedBusy:
		s.State, s.Metrics = Growing, maps.Clone(s.Metrics)
		s.mark(setDrifts, MeanBacklog, MeanDelay)
		s.Growth = max(s.Growth, s.Config.Load-s.Backlogged[Throughput].Mean-s.Config.Load*s.Metrics[LossFraction].Mean)
	case s.State == Stationary && s.stuck():
		s.State = Metastable
	case s.State == Metastable && !s.stuck():
		s.State = Stationary
	case s.State == Growing && s.Recovers != nil && *s.Recovers:
		s.State = Settling // a backlog that would drain cannot grow for good
	}

	s.Warnings = slices.DeleteFunc(slices.Clone(s.Warnings), func(w string) bool { return w == was.describeRecovery() })
	if at := slices.Index(s.Warnings, was.describeRun()); at >= 0 {
		s.Warnings[at] = s.describeRun()
	}
	if !s.Config.Start.Saturated && (s.Recovers == nil || s.stuck()) {
		s.Warnings = slices.Insert(s.Warnings, 0, s.describeRecovery())
	}
	return s
}
