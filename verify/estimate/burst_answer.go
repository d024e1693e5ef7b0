package estimate

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Answer says in plain words how much of the burst gets through, how long that takes, and
// in how many attempts. Its first line is the verdict.
func (s BurstSummary) Answer() string {
	if s.Unfinished > 0 {
		return s.describeUnfinished()
	}
	share, slot, verdict := s.Metrics[DeliveredFraction], s.SlotTime.Seconds(), "DELIVERED"
	if 1-share.Mean >= notableLoss || 1-share.Low >= notableLoss && !share.Unreliable {
		verdict = "LOSSY"
	}
	brief := func(slots float64) string {
		if slot > 0 {
			return show.Duration(slots * slot)
		}
		return show.Time(slots, 0)
	}
	answer := fmt.Sprintf("%s: %s of packets get through; the burst lasts %s on average.\n", verdict, show.Share(share.Mean), brief(s.Metrics[DrainTime].Mean))
	if over := s.Config.Burst.Over; over > 1 {
		answer += fmt.Sprintf("That counts from the start of the %s over which they may arrive.", show.Time(float64(over), slot))
	} else {
		answer += "They all arrive at once."
	}
	if s.Replications > 1 {
		answer += fmt.Sprintf(" The longest of %s bursts took %s.", show.Count(int64(s.Replications)), brief(float64(s.Longest)))
	}
	if share.Mean > 0 {
		answer += fmt.Sprintf(" On average, one that gets through takes %s attempts and %s.",
			show.Brief(s.Metrics[MeanAttempts].Mean), show.Time(s.Metrics[MeanDelay].Mean, s.SlotTime.Seconds()))
	}
	if share.Mean < 1 {
		answer += " The rest are dropped at the retry limit."
	}
	return answer
}

func (s BurstSummary) describeUnfinished() string {
	c := s.Config
	left := fmt.Sprintf("%s of %s packets were left", show.Beside(s.Left, float64(c.Nodes), 0), show.Rough(float64(c.Nodes)))
	if s.Unfinished < s.Replications {
		left = fmt.Sprintf("In %d of %d replications, %s on average", s.Unfinished, s.Replications, left)
	}
	delivered, after := show.Share(s.Metrics[DeliveredFraction].Mean), show.Time(float64(s.Longest), s.SlotTime.Seconds())
	if s.Jammed == 0 {
		return fmt.Sprintf("NOT DRAINED: %s had got through when the budget ended.\n%s, after %s. A larger budget would follow them further.", delivered, left, after)
	}
	headline := fmt.Sprintf("JAMMED: the burst does not drain, and %s gets through.", delivered)
	if s.Jammed < s.Replications {
		headline = fmt.Sprintf("JAMMED: the burst did not drain in %d of %d replications.", s.Jammed, s.Replications)
	}
	return fmt.Sprintf("%s\n%s when the run gave up. %s A lower q, a deeper cutoff or a retry limit would end the jam.", headline, left, s.explainJam())
}

func (s BurstSummary) explainJam() string {
	n := s.Config.Network
	if predict.Deadlocks(n) {
		return "Their window never grows past one slot, so those that meet collide for ever."
	}
	send := 1 / predict.Stay(n, n.Cutoff) / predict.Channels(n)
	digits := -math.Log10(s.Left*send*predict.Channels(n)) - (s.Left-1)*math.Log1p(-send)/math.Ln10
	if !(digits > 3) {
		return "They back off no further than the cutoff, and stay bunched together."
	}
	where := "in each slot"
	if n.Channels > 1 {
		where += " on each channel"
	}
	return fmt.Sprintf("They back off no further than the cutoff, so about %s send %s, and one would get through in about 1e%.0f slots.", show.Brief(s.Left*send), where, digits)
}
