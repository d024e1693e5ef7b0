package finding

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// State says whether a run had reached a steady state, and if not, which way; or how a burst ended.
type State string

// Package estimate documents the states of steady traffic.
const (
	Stationary State = "stationary"
	Metastable State = "metastable"
	Settling   State = "settling"
	Growing    State = "growing"
	Split      State = "split"
	Unbounded  State = "unbounded"
	Unjudged   State = "unjudged"

	Drained   State = "drained"
	GivenUp   State = "jammed"
	Undrained State = "not drained"
)

// Signs returns the least that lead to a state.
func (s State) Signs() Signs {
	return Signs{Split: s == Split, Grows: s == Growing, Drifts: s == Settling, Unbounded: s == Unbounded, Doubtful: s == Unjudged}
}

// State is the one place that decides it.
func (s Summary) State() State {
	if !s.Config.Classes.IsEmpty() {
		worst := len(states) - 1
		for _, own := range s.Each() {
			worst = min(worst, slices.Index(states, own.State()))
		}
		return states[worst]
	}
	switch seen := s.Signs; {
	case s.Jammed > 0:
		return GivenUp
	case s.Unfinished > 0:
		return Undrained
	case s.Kind() == model.Bursts:
		return Drained
	case seen.Split:
		return Split
	// A backlog that would drain cannot grow for good.
	case seen.Grows && !s.Returns():
		return Growing
	case seen.Grows, seen.Drifts:
		return Settling
	case seen.Unbounded:
		return Unbounded
	case seen.Doubtful:
		return Unjudged
	// A backlog that cannot drain grows, if too slowly to show.
	case s.Stuck() && s.Config.Buffer == 0 && !s.Model().IsSaturated() && s.Metrics[measure.BusyFraction].Mean >= SwampedBusy:
		return Growing
	case s.Stuck():
		return Metastable
	}
	return Stationary
}

// Steady reports whether the metrics are those of a steady state.
func (s Summary) Steady() bool { return s.State() == Stationary || s.State() == Metastable }

// Verdict is what stands before an answer's colon, in lower case, with _ for a space.
type Verdict string

// Package estimate documents the verdicts.
const (
	Safe       Verdict = "safe"
	Unsafe     Verdict = "unsafe"
	Lossy      Verdict = "lossy"
	Uncertain  Verdict = "uncertain"
	NotSettled Verdict = "not_settled"
	Saturated  Verdict = "saturated"
	Delivered  Verdict = "delivered"
	Jammed     Verdict = "jammed"
	NotDrained Verdict = "not_drained"
	Lives      Verdict = "lifetime"
)

// Sound reports whether a verdict leaves nothing to be said against the network.
func (v Verdict) Sound() bool { return v == Safe || v == Saturated || v == Delivered }

// NotableLoss is the share of packets lost from which a load counts as not carried.
const NotableLoss = 0.01

// Verdict is the one place that decides it.
func (s Summary) Verdict() Verdict {
	if !s.Config.Classes.IsEmpty() {
		return s.WorstFirst()[0].Verdict()
	}
	loss, mostLoss := s.Loss()
	// Where jams are known to come and go, what they cost decides, and not which of them this run met.
	weighed := s.MissesJams() && !s.Jams.Bound
	switch state, saturated := s.State(), s.Model().IsSaturated(); {
	case state == GivenUp:
		return Jammed
	case state == Undrained:
		return NotDrained
	case saturated && s.Steady():
		return Saturated
	case s.Stuck(), state == Unbounded, s.Kind() == model.Steady && s.InJam(), !weighed && (state == Split || s.CollapsedThroughout() || state == Growing):
		return Unsafe
	case state == Settling && !weighed:
		return NotSettled
	case !saturated && loss >= NotableLoss:
		return Lossy
	case state == Drained:
		return Delivered
	case state == Unjudged, s.Recovers == nil, mostLoss >= NotableLoss:
		return Uncertain
	}
	return Safe
}

// CollapsedThroughout reports whether every replication collapsed, with no backlog to start from.
func (s Summary) CollapsedThroughout() bool {
	return s.Collapsed > 0 && !s.Signs.Split && s.Config.Start.Backlog == 0
}

// Verdict is that of the network if it has no lifetime, and otherwise says what was timed.
func (l Lifetime) Verdict() Verdict {
	switch {
	case l.LevelGiven:
		return Verdict(fmt.Sprint("time_to_a_backlog_of_", l.Level))
	case l.FromStart:
		return Unsafe
	case !l.None, l.Summary.Stuck():
		return Lives
	}
	return l.Summary.Verdict()
}
