package wording

import (
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// noticeableShortfall is the share by which a throughput must miss the load to be given extra digits.
const noticeableShortfall = 0.001

func (s steady) details() string {
	if s.Model().IsSaturated() {
		// A saturated network has no backlog to recover from.
		return s.describeOtherAge() + s.describeSharing() + s.describeRun()
	}
	return s.describeOtherAge() + s.describeSharing() + s.describeRun() + " " + s.describeRecovery()
}

// subject returns the words for what the summary is of, for the middle of a sentence.
func (s steady) subject() string {
	if s.Name == "" {
		return "it"
	}
	return "class " + s.Name
}

// capitalSubject is subject for the start of a sentence.
func (s steady) capitalSubject() string {
	subject := s.subject()
	return strings.ToUpper(subject[:1]) + subject[1:]
}

// withinClass says which class a sentence that has no subject is about, if the summary is of a class.
func (s steady) withinClass(sentence string) string {
	if s.Name == "" {
		return sentence
	}
	return inClasses([]string{s.Name}, sentence)
}

// describeRun says what the run saw.
func (s steady) describeRun() string {
	if !s.Config.Classes.IsEmpty() {
		return s.describeClasses()
	}
	return s.describeMeans() + s.describeAge() + s.describeCapture() + s.describeUnheard()
}

// describeMeans gives the throughput, and then either the service or the way in which the run was not steady.
func (s steady) describeMeans() string {
	if diagnose.IsCaptured(s.Model()) {
		endless := "an infinite cutoff"
		if s.Model().HasProtocol() {
			endless = "waits that grow without limit"
		}
		return s.withinClass("With " + endless + " and so eager a first attempt there is no steady state: " +
			"one node captures the channel for ever longer.")
	}
	itCarries := s.capitalSubject() + " " + s.carries()
	switch s.State() {
	case finding.Split:
		return s.describeSplit()
	case finding.Growing:
		if s.hidesItsShortfall() {
			return itCarries + " in this run, which is too short to show the shortfall."
		}
		return fmt.Sprintf("%s, and the backlog is growing at %s packets a slot.", itCarries, show.Brief(s.Growth))
	case finding.Settling:
		if s.Metrics[measure.MeanBacklog].Drifts && s.Config.Start.Backlog == 0 {
			return itCarries + ", and is still filling, so backlog and delay read too low."
		}
		return itCarries + ", and is still settling; the warm-up is too short."
	case finding.Unbounded:
		return itCarries + ", but backlog and delay have no finite mean."
	}
	if s.MissesJams() {
		return fmt.Sprintf("In this run %s %s%s.", s.subject(), s.carries(), s.serviceClauses())
	}
	return itCarries + s.serviceClauses() + "."
}

// describeSplit follows a headline that says how many replications collapsed.
func (s steady) describeSplit() string {
	ofOthers := fmt.Sprintf("The figures are from the other %d, in which %s %s%s.",
		s.KeptReplications(), s.subject(), s.carries(), s.serviceClauses())
	if throughput, measured := s.Ended[measure.Throughput]; measured {
		return fmt.Sprintf("Those ended up carrying %s. %s", show.Brief(throughput.Mean), ofOthers)
	}
	return ofOthers
}

// carries sets the throughput beside the load.
func (s steady) carries() string {
	throughput := s.Metrics[measure.Throughput]
	load := s.Config.Load
	if !s.Model().IsSaturated() {
		carried := show.Beside(throughput.Mean, load, noticeableShortfall)
		return fmt.Sprintf("carries %s%s of a load of %s", carried, s.bracketedRate(), show.Value(load))
	}
	if throughput.High < load {
		return fmt.Sprintf("carries %s, which is less than the load of %s", s.packetsPerSlot(), show.Value(load))
	}
	return "carries " + s.packetsPerSlot()
}

// serviceClauses gives the loss, the delay and the share on time, where the run has them. Each begins with a comma.
func (s steady) serviceClauses() string {
	var clauses string
	if loss := s.Metrics[measure.LossFraction].Mean; loss > 0 {
		clauses = fmt.Sprintf(", and loses %s of its packets", show.Percent(loss))
	}
	if delay := s.Metrics[measure.MeanDelay]; !math.IsNaN(delay.Mean) {
		clauses += ", with a mean delay of "
		if delay.Unreliable {
			clauses += "roughly "
		}
		clauses += s.time(delay.Mean)
		if s.State() == finding.Unjudged {
			clauses += " so far"
		}
	}
	return clauses + s.deadlineClause()
}

func (s steady) deadlineClause() string {
	onTime, hasDeadline := s.Metrics[measure.OnTimeFraction]
	if !hasDeadline || math.IsNaN(onTime.Mean) {
		return ""
	}
	return fmt.Sprintf("; %s are heard within %s", show.Share(onTime.Mean), s.shortTime(s.Config.Deadline))
}

// describeUnheard returns a space and a sentence on the nodes whose timers lose them every packet, if there are any.
func (s steady) describeUnheard() string {
	if unheard := s.Metrics[measure.UnheardNodes].Mean; s.unheardShare() > 0 {
		return fmt.Sprintf(
			" On average %s of its %s nodes lose every packet, all through the run; "+
				"more jitter would part their timers.",
			show.Brief(unheard),
			show.Rough(float64(s.Config.Nodes)),
		)
	}
	return ""
}

func (s steady) packetsPerSlot() string {
	return show.Brief(s.Metrics[measure.Throughput].Mean) + " packets a slot" + s.bracketedRate()
}

// bracketedRate returns a space and the throughput in real time, in brackets, if a slot's length is known.
func (s steady) bracketedRate() string {
	if s.SlotTime == 0 {
		return ""
	}
	return " (" + s.rateInRealTime() + ")"
}

// rateInRealTime writes the throughput in packets per unit of time, and in bits if the payload is known.
func (s steady) rateInRealTime() string {
	rate := show.PerTime(s.Metrics[measure.Throughput].Mean / s.SlotTime.Seconds())
	if bits, known := s.Metrics[measure.BitsPerSecond]; known {
		return rate + ", " + show.Bits(bits.Mean)
	}
	return rate
}

// time writes some slots to three digits, or with their duration if a slot's length is known.
func (s steady) time(slots float64) string {
	switch {
	case s.SlotTime > 0:
		return fullTime(s.Summary, slots)
	case show.Brief(slots) == "1":
		return "1 slot"
	}
	return show.Brief(slots) + " slots"
}

// shortTime is time, but leaves the slots out if it can give a duration.
func (s steady) shortTime(slots float64) string {
	if s.SlotTime > 0 {
		return show.Duration(slots * s.SlotTime.Seconds())
	}
	return s.time(slots)
}
