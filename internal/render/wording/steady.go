package wording

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// steady words a run of steady traffic.
type steady struct{ finding.Summary }

func (s steady) answer() string {
	if s.Model().IsSaturated() {
		return s.headline() + "\n" + s.describeRun()
	}
	return s.headline() + "\n" + s.describeRun() + " " + s.describeRecovery()
}

func (s steady) time(slots float64) string {
	switch {
	case s.SlotTime > 0:
		return show.Time(slots, s.SlotTime.Seconds())
	case show.Brief(slots) == "1":
		return "1 slot"
	}
	return show.Brief(slots) + " slots"
}

func (s steady) headline() string { return Word(s.Verdict()) + ": " + s.ground() + "." }

func (s steady) ground() string {
	if !s.Config.Classes.IsEmpty() {
		return s.groundOfClasses()
	}
	_, mostLoss := s.Loss()
	switch verdict := s.Verdict(); {
	case verdict == finding.Unsafe && s.Model().OutrunsDutyCycle():
		return "it outruns its duty cycle, which allows one attempt in " + s.briefly(s.Model().Airtime+s.Model().Silence)
	case verdict == finding.Safe && s.flaw() != "":
		return "it carries its load, but " + s.flaw()
	case verdict == finding.Safe && s.clearsAtACost():
		return "it carries its load, but clears a backlog only by losing packets"
	case verdict == finding.Safe:
		return "it carries its load, and recovers from any backlog"
	case verdict == finding.Saturated:
		return "every node always has a packet, as under a deep backlog"
	case verdict == finding.NotSettled:
		return "the run did not reach a steady state"
	case verdict == finding.Lossy:
		return "it " + s.loses() + s.starves()
	case verdict == finding.Uncertain && s.Returns() && mostLoss >= finding.NotableLoss:
		return fmt.Sprintf("it may lose up to %s of its packets, or under 1%%", show.Percent(mostLoss))
	case verdict == finding.Uncertain && s.Steady():
		return "it works in this run, but may not recover from a deep backlog"
	case verdict == finding.Uncertain:
		return "the run cannot show that the network is steady"
	case s.Jams != nil && s.InJam() && !s.Jams.Bound:
		return fmt.Sprintf("it is jammed about %s of the time, and %s", show.Percent(s.Jams.Share()), s.loses())
	case s.State() == finding.Split:
		return fmt.Sprintf("%d of %d replications ended collapsed", s.Collapsed, s.Replications)
	case s.CollapsedThroughout():
		return "it collapsed in every replication"
	case s.State() == finding.Growing:
		return "it does not carry its load"
	case s.InJam() && s.Metrics[measure.SuccessProb].Mean < finding.Congested:
		return "it is jammed, and " + s.loses()
	case s.InJam():
		return "it is overloaded, and " + s.loses()
	case s.Stuck() && s.Steady() && s.Config.Start.Backlog == 0:
		return "it works from empty, but " + s.failsToRecover()
	case s.Stuck():
		return "it " + s.failsToRecover()
	}
	return "its mean delay grows without limit"
}

// failsToRecover says "never" only of what a run need not wait for. A jam that loses packets ends some day.
func (s steady) failsToRecover() string {
	if s.Lasted > 0 {
		return "stays jammed after a deep backlog"
	}
	return "never recovers from a deep backlog"
}

// clearsAtACost reports whether what is lost while a backlog clears belongs in the headline: a good
// part of the backlog itself may be dropped, or more packets find full buffers than it had.
func (s steady) clearsAtACost() bool {
	const goodPart = 0.1
	c := s.Comeback
	if c == nil {
		return false
	}
	held := float64(c.Packets) * float64(s.Config.Nodes)
	return s.Model().MaxAttempts > 0 && c.Lost >= goodPart || c.Lost*(held+s.Config.Load*c.Slots) >= held
}

func (s steady) roughly(slots float64) string {
	return show.Time(show.Round(slots, 2), s.SlotTime.Seconds())
}

func (s steady) loses() string {
	loss, _ := s.Loss()
	if s.MissesJams() && !s.Jams.Bound {
		return fmt.Sprintf("loses about %s of its packets, counting rare jams", show.Percent(loss))
	}
	return fmt.Sprintf("loses %s of its packets", show.Percent(loss))
}

func (s steady) describeJams() string {
	every := "every"
	if s.Jams.Bound {
		every = "at most every"
	}
	return fmt.Sprintf("Jams come by chance, %s %s, and last %s.", every, s.roughly(s.Jams.Every), s.roughly(s.Jams.Slots))
}

func (s steady) describeComeback() string {
	c, packets := s.Comeback, "a packet"
	if c.Packets > 1 {
		packets = fmt.Sprint(c.Packets, " packets")
	}
	return fmt.Sprintf("With %s at every node, it clears in about %s, and meanwhile loses %s.", packets, s.roughly(c.Slots), show.Percent(c.Lost))
}

var obstacles = map[finding.Obstacle]string{
	finding.NoLoad:      "a saturated network has no load to recover under",
	finding.NoLastPhase: "with an infinite cutoff, no run can tell",
}

// describeRun returns one sentence on what the run saw.
func (s steady) describeRun() string {
	if !s.Config.Classes.IsEmpty() {
		return s.describeClasses()
	}
	return s.describeMeans() + s.describeUnheard()
}

// perSecond returns a rate in brackets, if a slot's length is known.
func (s steady) perSecond(rate float64) string {
	if s.SlotTime == 0 {
		return ""
	}
	text := show.PerTime(rate / s.SlotTime.Seconds())
	if bits, ok := s.Metrics[measure.BitsPerSecond]; ok {
		text += ", " + show.Bits(bits.Mean)
	}
	return " (" + text + ")"
}

func (s steady) packets(rate float64) string {
	return show.Brief(rate) + " packets a slot" + s.perSecond(rate)
}

func (s steady) starves() string {
	if unheard := s.Metrics[measure.UnheardNodes].Mean; unheard > 0 {
		return fmt.Sprintf(", and %s of its nodes lose all", show.Percent(unheard/float64(s.Config.Nodes)))
	}
	return ""
}

func (s steady) describeMeans() string {
	throughput := s.Metrics[measure.Throughput].Mean
	carries := fmt.Sprintf("carries %s of a load of %s", show.Beside(throughput, s.Config.Load, 0.001), show.Value(s.Config.Load))
	if s.SlotTime > 0 {
		carries = fmt.Sprintf("carries %s%s of a load of %s", show.Beside(throughput, s.Config.Load, 0.001), s.perSecond(throughput), show.Value(s.Config.Load))
	}
	if s.Model().IsSaturated() {
		carries = "carries " + s.packets(throughput)
		if s.Metrics[measure.Throughput].High < s.Config.Load {
			carries += fmt.Sprintf(", which is less than the load of %s", show.Value(s.Config.Load))
		}
	}
	switch {
	case diagnose.IsCaptured(s.Model()):
		return "With an infinite cutoff and so eager a first attempt there is no steady state: one node captures the channel for ever longer."
	case s.State() == finding.Split:
		ended := ""
		if throughput, ok := s.Ended[measure.Throughput]; ok {
			ended = fmt.Sprintf("Those ended up carrying %s. ", show.Brief(throughput.Mean))
		}
		return fmt.Sprintf("%sThe figures are from the other %d, in which it %s%s.", ended, s.Kept(), carries, s.describeService())
	case s.State() == finding.Growing:
		return fmt.Sprintf("It %s, and the backlog is growing at %s packets a slot.", carries, show.Brief(s.Growth))
	case s.State() == finding.Settling && s.Metrics[measure.MeanBacklog].Drifts && s.Config.Start.Backlog == 0:
		return fmt.Sprintf("It %s, and is still filling, so backlog and delay read too low.", carries)
	case s.State() == finding.Settling:
		return fmt.Sprintf("It %s, and is still settling; the warm-up is too short.", carries)
	case s.State() == finding.Unbounded:
		return fmt.Sprintf("It %s, but backlog and delay have no finite mean.", carries)
	}
	if s.MissesJams() {
		return fmt.Sprintf("In this run it %s%s.", carries, s.describeService())
	}
	return fmt.Sprintf("It %s%s.", carries, s.describeService())
}

func (s steady) describeService() (clauses string) {
	if loss := s.Metrics[measure.LossFraction].Mean; loss > 0 {
		clauses = fmt.Sprintf(", and loses %s of its packets", show.Percent(loss))
	}
	if delay := s.Metrics[measure.MeanDelay]; !math.IsNaN(delay.Mean) {
		about, until := "", ""
		if delay.Unreliable {
			about = "roughly "
		}
		if s.State() == finding.Unjudged {
			until = " so far"
		}
		clauses += fmt.Sprintf(", with a mean delay of %s%s%s", about, s.time(delay.Mean), until)
	}
	return clauses + s.describeDeadline()
}

// describeRecovery returns one sentence on what a deep backlog does.
func (s steady) describeRecovery() string {
	for _, own := range s.Each() {
		if s.Name == "" && own.Name != "" && own.Name == s.Class {
			return naming(own.Name, steady{own}.describeRecovery())
		}
	}
	throughput, seen := s.Backlogged[measure.Throughput]
	loss, loses := s.Backlogged[measure.LossFraction]
	carries := show.Beside(throughput.Mean, s.Config.Load, 0)
	if throughput.StdErr > 0 {
		carries = show.Within(throughput.Mean, (throughput.High-throughput.Low)/2)
	}
	switch {
	case s.Stuck() && s.Model().Deadlocks():
		return "Its window never grows past one slot, so the first collision jams it for ever."
	case s.Stuck() && s.Lasted > 0:
		return fmt.Sprintf("After a backlog it carries only %s, loses %s of its packets, and stays so for %s or more.", carries, show.Percent(loss.Mean), s.roughly(s.Lasted))
	case s.Stuck() && loses:
		return fmt.Sprintf("After a backlog it carries only %s, loses %s of its packets, and stays so.", carries, show.Percent(loss.Mean))
	case s.Stuck():
		return fmt.Sprintf("With a deep backlog it carries only %s, so the backlog grows for ever.", carries)
	case s.Jams != nil:
		return s.describeJams()
	case s.Comeback != nil:
		return s.describeComeback()
	case s.Recovers != nil && seen && throughput.Drifts:
		return fmt.Sprintf("With a deep backlog it carries at least %s, so the backlog drains.", show.Beside(throughput.Low, s.Config.Load, 0))
	case s.Recovers != nil && seen:
		return fmt.Sprintf("With a deep backlog it carries %s, so the backlog drains.", carries)
	case s.Recovers != nil:
		return "After a backlog it comes to the same state as from empty."
	case finding.ObstacleTo(s.Model()) != finding.NoObstacle:
		return "Whether it recovers from a backlog is not known: " + obstacles[finding.ObstacleTo(s.Model())] + "."
	case seen:
		return fmt.Sprintf("Whether it recovers from a backlog is too close to call: with one, it carries %s.", carries)
	}
	return "Whether it recovers from a backlog is not known: the test ran out of its budget."
}
