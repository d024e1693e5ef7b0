package estimate

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/show"
)

// notableLoss is the share of packets lost above which a load counts as not carried.
const notableLoss = 0.01

// Answer says in plain words whether the network works, and whether it recovers.
// Its first line is the verdict, and the sentences after it give the numbers that
// decide it. Those that are cautions are among the Warnings too.
func (s Summary) Answer() string {
	if s.Config.Start.Saturated {
		return s.headline() + "\n" + s.describeRun()
	}
	return s.headline() + "\n" + s.describeRun() + " " + s.describeRecovery()
}

// WithSlotTime returns the summary with durations beside the slots in its sentences. Its
// Metrics stay in slots.
func (s Summary) WithSlotTime(slot time.Duration) Summary {
	was := s.describeRun()
	s.SlotTime, s.Warnings = max(0, slot), slices.Clone(s.Warnings)
	if at := slices.Index(s.Warnings, was); at >= 0 {
		s.Warnings[at] = s.describeRun()
	}
	return s
}

func (s Summary) time(slots float64) string {
	switch {
	case s.SlotTime > 0:
		return show.Time(slots, s.SlotTime.Seconds())
	case show.Brief(slots) == "1":
		return "1 slot"
	}
	return show.Brief(slots) + " slots"
}

func (s Summary) steady() bool { return s.State == Stationary || s.State == Metastable }

func (s Summary) headline() string {
	loss := s.Metrics[LossFraction].Mean
	switch {
	case s.Config.Start.Saturated && s.steady():
		return "SATURATED: every node always has a packet, as under a deep backlog."
	case s.State == Split:
		return fmt.Sprintf("UNSAFE: %d of %d replications ended collapsed.", s.Collapsed, s.Replications)
	case s.Collapsed > 0 && s.Config.Start.Backlog == 0:
		return "UNSAFE: it collapsed in every replication."
	case s.State == Growing:
		return "UNSAFE: it does not carry its load."
	case s.stuck() && s.steady() && s.Config.Start.Backlog == 0:
		return "UNSAFE: it works from empty, but never recovers from a deep backlog."
	case s.stuck():
		return "UNSAFE: it never recovers from a deep backlog."
	case s.State == Unbounded:
		return "UNSAFE: its mean delay grows without limit."
	case s.State == Settling:
		return "NOT SETTLED: the run did not reach a steady state."
	case (loss >= notableLoss || s.Metrics[LossFraction].High >= notableLoss && !s.Metrics[LossFraction].Unreliable) && !s.Config.Start.Saturated:
		return fmt.Sprintf("LOSSY: it loses %s of its packets.", show.Percent(loss))
	case !s.steady():
		return "UNCERTAIN: the run cannot show that the network is steady."
	case s.Recovers == nil:
		return "UNCERTAIN: it works in this run, but may not recover from a deep backlog."
	}
	return "SAFE: it carries its load, and recovers from any backlog."
}

// describeRun returns one sentence on what the run saw.
func (s Summary) describeRun() string {
	throughput := s.Metrics[Throughput].Mean
	carries := fmt.Sprintf("carries %s of a load of %s", show.Beside(throughput, s.Config.Load, 0.001), show.Value(s.Config.Load))
	if s.Config.Start.Saturated {
		carries = fmt.Sprintf("carries %s packets a slot", show.Brief(throughput))
		if s.Metrics[Throughput].High < s.Config.Load {
			carries += fmt.Sprintf(", which is less than the load of %s", show.Value(s.Config.Load))
		}
	}
	switch {
	case isCaptured(s.Config):
		return "With an infinite cutoff and so eager a first attempt there is no steady state: one node captures the channel for ever longer."
	case s.State == Split:
		return fmt.Sprintf("The figures are from the other %d, in which it %s%s.", s.kept(), carries, s.describeService())
	case s.State == Growing:
		return fmt.Sprintf("It %s, and the backlog is growing at %s packets a slot.", carries, show.Brief(s.Growth))
	case s.State == Settling && s.Metrics[MeanBacklog].Drifts && s.Config.Start.Backlog == 0:
		return fmt.Sprintf("It %s, and is still filling, so backlog and delay read too low.", carries)
	case s.State == Settling:
		return fmt.Sprintf("It %s, and is still settling; the warm-up is too short.", carries)
	case s.State == Unbounded:
		return fmt.Sprintf("It %s, but backlog and delay have no finite mean.", carries)
	}
	return fmt.Sprintf("It %s%s.", carries, s.describeService())
}

func (s Summary) describeService() (clauses string) {
	if loss := s.Metrics[LossFraction].Mean; loss > 0 {
		clauses = fmt.Sprintf(", and loses %s of its packets", show.Percent(loss))
	}
	if delay := s.Metrics[MeanDelay]; !math.IsNaN(delay.Mean) {
		about, until := "", ""
		if delay.Unreliable {
			about = "roughly "
		}
		if s.State == Unjudged {
			until = " so far"
		}
		clauses += fmt.Sprintf(", with a mean delay of %s%s%s", about, s.time(delay.Mean), until)
	}
	return clauses
}

// describeRecovery returns one sentence on what a deep backlog does.
func (s Summary) describeRecovery() string {
	throughput, seen := s.Backlogged[Throughput]
	loss, loses := s.Backlogged[LossFraction]
	carries := show.Beside(throughput.Mean, s.Config.Load, 0)
	if throughput.StdErr > 0 {
		carries = show.Within(throughput.Mean, (throughput.High-throughput.Low)/2)
	}
	switch {
	case s.stuck() && predict.Deadlocks(s.Config.Network):
		return "Its window never grows past one slot, so the first collision jams it for ever."
	case s.stuck() && loses:
		return fmt.Sprintf("After a backlog it carries only %s, loses %s of its packets, and stays so.", carries, show.Percent(loss.Mean))
	case s.stuck():
		return fmt.Sprintf("With a deep backlog it carries only %s, so the backlog grows for ever.", carries)
	case s.Recovers != nil && seen && throughput.Drifts:
		return fmt.Sprintf("With a deep backlog it carries at least %s, so the backlog drains.", show.Beside(throughput.Low, s.Config.Load, 0))
	case s.Recovers != nil && seen:
		return fmt.Sprintf("With a deep backlog it carries %s, so the backlog drains.", carries)
	case s.Recovers != nil:
		return "After a backlog it comes to the same state as from empty."
	case s.untestable() != "":
		return "Whether it recovers from a backlog is not known: " + s.untestable() + "."
	case seen:
		return fmt.Sprintf("Whether it recovers from a backlog is too close to call: with one, it carries %s.", carries)
	}
	return "Whether it recovers from a backlog is not known; a longer run allows a longer test."
}
