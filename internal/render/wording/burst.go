package wording

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// burst words the replications of one.
type burst struct{ finding.Summary }

func (s burst) brief(slots float64) string {
	if s.SlotTime > 0 {
		return show.Duration(slots * s.SlotTime.Seconds())
	}
	return show.Time(slots, 0)
}

func (s burst) headline(withLength bool) string {
	word, delivered := Word(s.Verdict()), show.Share(s.Metrics[measure.DeliveredFraction].Mean)
	worst, packets := s.WorstFirst()[0], "packets get through"
	if s.Unfinished == 0 && worst.Name != "" {
		delivered, packets = show.Share(worst.Metrics[measure.DeliveredFraction].Mean), "class "+worst.Name+" gets through"
	}
	if onTime, ok := worst.Metrics[measure.OnTimeFraction]; ok {
		packets += ", and " + show.Share(onTime.Mean) + " on time"
	}
	switch {
	case s.Jammed == s.Replications && s.hasArithmetic() && (!s.Model().InStep() || s.Config.Channels > 1) && s.logDrainTime() < math.Log(input.MaxSlots):
		return fmt.Sprintf("%s: the burst would take about %s to drain.", word, s.brief(show.Round(math.Exp(s.logDrainTime()), 2)))
	case s.Jammed == s.Replications:
		return fmt.Sprintf("%s: the burst does not drain, and %s gets through.", word, delivered)
	case s.Jammed > 0:
		return fmt.Sprintf("%s: the burst jammed in %d of %d replications.", word, s.Jammed, s.Replications)
	case s.Unfinished > 0:
		return fmt.Sprintf("%s: %s had got through when the budget ended.", word, delivered)
	case withLength:
		return fmt.Sprintf("%s: %s of %s; the burst lasts %s on average.", word, delivered, packets, s.brief(s.Metrics[measure.DrainTime].Mean))
	}
	return fmt.Sprintf("%s: %s of %s", word, delivered, packets)
}

func (s burst) answer() string {
	answer, share, slot := s.headline(true)+"\n", s.Metrics[measure.DeliveredFraction], s.SlotTime.Seconds()
	if s.Unfinished > 0 {
		return answer + s.describeUnfinished()
	}
	if over := s.Model().Traffic.Span; over > 1 || s.Model().Access != model.Slotted {
		answer += fmt.Sprintf("That counts from the start of the %s over which they may arrive.", show.Time(over, slot))
	} else {
		answer += "They all arrive at once."
	}
	if s.Replications > 1 {
		answer += fmt.Sprintf(" The longest of %s bursts took %s.", show.Count(int64(s.Replications)), s.brief(float64(s.Longest)))
	}
	if share.Mean > 0 {
		answer += fmt.Sprintf(" On average, one that gets through takes %s attempts and %s.",
			show.Brief(s.Metrics[measure.MeanAttempts].Mean), show.Time(s.Metrics[measure.MeanDelay].Mean, s.SlotTime.Seconds()))
	}
	if share.Mean < 1 {
		answer += " The rest are dropped at the retry limit."
	}
	return answer
}

func (s burst) describeUnfinished() string {
	c := s.Config
	left := fmt.Sprintf("%s of %s packets were left", show.Beside(s.Left, float64(c.Nodes), 0), show.Rough(float64(c.Nodes)))
	if s.Unfinished < s.Replications {
		left = fmt.Sprintf("In %d of %d replications, %s on average", s.Unfinished, s.Replications, left)
	}
	if s.Jammed == 0 {
		return fmt.Sprintf("%s, after %s. A larger budget would follow them further.", left, show.Time(float64(s.Longest), s.SlotTime.Seconds()))
	}
	return fmt.Sprintf("%s when the run gave up. %s %s a deeper cutoff or a retry limit would end the jam.", left, s.explainJam(), s.remedy())
}

func (s burst) remedy() string {
	switch b := s.Model().Backoff; {
	case b.Rule != nil:
		return "A rule that backs off further,"
	case b.Cutoff > 0:
		return "A lower q,"
	case b.Window > 0:
		return "A wider window,"
	}
	return "A lower q0,"
}

// hasArithmetic reports whether logWait holds.
func (s burst) hasArithmetic() bool {
	return s.Model().IsUniform() && !s.Model().Receiver.Separates() && s.Model().Access == model.Slotted
}

// logWait returns the logarithm of the mean slots until one of some packets in the last phase gets through.
func (s burst) logWait(packets float64) float64 {
	m := s.Model()
	if packets <= 1 {
		return math.Log(m.LastStay() / m.Receiver.Heard())
	}
	return math.Log(m.LastStay()/packets/m.Receiver.Heard()) - (packets-1)*math.Log1p(-1/m.Spread(m.LastStay())/m.Channels())
}

// logDrainTime adds up those waits for the packets that were left, each far longer than the run.
func (s burst) logDrainTime() float64 {
	first, sum := s.logWait(s.Left), 0.0
	for packets := s.Left; packets > 0 && first < math.Log(input.MaxSlots); packets-- {
		sum += math.Exp(s.logWait(packets))
	}
	return max(first, math.Log(sum+float64(s.Longest)))
}

func (s burst) explainJam() string {
	m, digits := s.Model(), s.logWait(s.Left)/math.Ln10
	switch {
	case !s.hasArithmetic():
		return "They back off no further than their last phase, and stay too crowded."
	case m.InStep() && m.Receiver.Channels == 1:
		return "Their window never grows past one slot, so those that meet collide for ever."
	case !(digits > 3):
		return "They back off no further than the cutoff, and stay bunched together."
	}
	why, where := "back off no further than the cutoff", "in each slot"
	if m.Spread(m.LastStay()) < m.LastStay() {
		why, where = "all retry in step", "at once"
	}
	if m.Channels() > 1 {
		where += " on each channel"
	}
	return fmt.Sprintf("They %s, so about %s send %s, and one would get through in about 1e%.0f slots.",
		why, show.Brief(s.Left/m.Spread(m.LastStay())/m.Channels()), where, digits)
}
