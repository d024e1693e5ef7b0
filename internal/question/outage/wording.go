package outage

import (
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/wording"
)

func (r Result) time(slots float64) string {
	if r.Working.SlotTime > 0 {
		return show.Duration(slots * r.Working.SlotTime.Seconds())
	} else if slots == 1 {
		return "1 slot"
	}
	return show.Time(slots, 0)
}

// Headline is the answer's first line.
func (r Result) Headline() string { return wording.Word(r.Verdict()) + ": " + r.ground() + "." }

func (r Result) ground() string {
	outages, metrics := "outages of "+r.time(float64(r.For)), r.Metrics()
	switch {
	case !r.Works():
		return "it fails even with no outage"
	case r.Collapsed > 0:
		return fmt.Sprintf("it collapsed after %d of %d %s", r.Collapsed, r.Count(), outages)
	case r.Undecided > 0 && r.Working.Returns():
		return "in the end, but that takes over " + r.time(r.Time.Estimate().Mean)
	case r.Undecided > 0:
		return fmt.Sprintf("it was not seen to, after %d of %d %s", r.Undecided, r.Count(), outages)
	case r.Verdict() == MayNotRecover:
		return fmt.Sprintf("it did after %d of %d %s, too few to tell", r.Recovered, r.Count(), outages)
	case r.Stuck:
		return fmt.Sprintf("from %d of %d %s, but not from every backlog", r.Recovered, r.Count(), outages)
	}
	when := "in " + r.time(metrics[RecoveryTime].Mean) + " on average"
	if r.Longest == 0 {
		when = "at once"
	}
	if lost := metrics[PacketsLost].Mean; lost > 0 {
		return fmt.Sprintf("%s, with %s packets lost", when, packets(lost))
	}
	return when + ", with no packet lost"
}

func packets(count float64) string {
	if count >= 100 && count < 1e6 {
		return fmt.Sprintf("%.0f", show.Round(count, 3))
	}
	return show.Rough(count)
}

// Answer says in plain words what the outages did.
func (r Result) Answer() string {
	if !r.Works() {
		return r.Headline() + "\n" + wording.Answer(r.Working)
	}
	sentences := []string{r.describeReturn(), r.describeJam(), r.describeUsualLoss(), r.describeUndecided(), r.describeSurvival()}
	if r.Working.Verdict() != finding.Safe {
		sentences = append(sentences, "With no outage it is "+wording.Headline(r.Working))
	}
	return r.Headline() + "\n" + strings.Join(strings.Fields(strings.Join(sentences, " ")), " ")
}

func (r Result) describeReturn() string {
	level, metrics := fmt.Sprint("a backlog of ", r.Level, " or less"), r.Metrics()
	switch {
	case r.Recovered == 0, r.Undecided > 0:
		return ""
	case r.Longest == 0 && !r.Stuck:
		return fmt.Sprintf("An outage of %s ended with %s every time.", r.time(float64(r.For)), level)
	case !r.Stuck:
		return fmt.Sprintf("That is from the end of an outage of %s to %s. The slowest of %d took %s.", r.time(float64(r.For)), level, r.Count(), r.time(r.Longest))
	}
	subject, lost := "It was", ""
	if r.Collapsed > 0 {
		subject = fmt.Sprintf("After the other %d it was", r.Recovered)
	}
	if metrics[PacketsLost].Mean > 0 {
		lost = ", with " + packets(metrics[PacketsLost].Mean) + " packets lost"
	}
	return fmt.Sprintf("%s back at %s in %s on average%s.", subject, level, r.time(metrics[RecoveryTime].Mean), lost)
}

// describeJam keeps a collapse from being read as final, where dropping packets could yet end it.
func (r Result) describeJam() string {
	if r.Collapsed == 0 || !r.Working.Model().All(func(c model.Class) bool { return c.CanLose() || c.IsSaturated() }) {
		return ""
	}
	return fmt.Sprintf("Each collapse lasted %s or more; as packets can be lost, it may end by chance some day.", r.time(r.Followed))
}

// describeUsualLoss keeps the outage from being blamed for a notable share of packets that are always lost.
func (r Result) describeUsualLoss() string {
	metrics, working := r.Metrics(), r.Working.Metrics
	rate := working[measure.LossFraction].Mean * working[measure.Throughput].Mean / (1 - working[measure.LossFraction].Mean)
	if usual := rate * (float64(r.For) + metrics[RecoveryTime].Mean); usual >= max(1, finding.NotableLoss*metrics[PacketsLost].Mean) {
		return fmt.Sprintf("About %s packets are lost in that time even with no outage.", packets(show.Round(usual, 2)))
	}
	return ""
}

func (r Result) describeUndecided() string {
	if r.Undecided == 0 {
		return ""
	}
	meaning := "That is no evidence that they never would."
	if r.Working.Returns() {
		meaning = "They will, as it recovers from any backlog."
	}
	return fmt.Sprintf("%d of %d had not come down to a backlog of %d when their budget ended, within %s. %s Raise --budget, or --level.",
		r.Undecided, r.Count(), r.Level, r.time(r.Longest), meaning)
}

func (r Result) describeSurvival() string {
	s := r.Survives
	switch {
	case s == nil:
		return ""
	case s.Slots == 0:
		return "It was not seen to survive even an outage of one slot every time."
	}
	text := fmt.Sprintf("It survives an outage of %s at least %.0f times in 100 (%d of %d fresh ones)", r.time(float64(s.Slots)), math.Floor(100*s.AtLeast()), s.Recovered, s.Tried)
	if s.Beyond == 0 {
		return text + ", which is the longest that was tried."
	}
	return text + ", but not always one of " + r.time(float64(s.Beyond)) + "."
}

// Warnings returns what bears on the outages of what was found with none.
func (r Result) Warnings() []string {
	switch state := r.Working.State(); {
	case !r.Works():
		return wording.Warnings(r.Working)
	case state == finding.Settling, state == finding.Unjudged, state == finding.Unbounded:
		return []string{"The network was not seen to be steady before the outage, so its usual backlog, and the time back to that, hold for this warm-up only."}
	}
	return nil
}
