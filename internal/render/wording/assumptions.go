package wording

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
)

var (
	accessAssumes = map[model.Access]string{
		model.Slotted:   "All nodes share a clock. Time is cut into slots, and each attempt fills one.",
		model.Unslotted: "Nodes share no clock, and do not listen before they send.",
		model.Sensing:   "Every node hears every other, and waits while the channel is busy.",
	}
	trafficAssumes = map[model.Arrivals]string{
		model.Random:    "Random traffic comes at a steady rate, and independently at each node: no event makes many nodes send together.",
		model.Periodic:  "Timers are set independently of one another, and do not drift. The figures are means over all their offsets; one deployment has only its own.",
		model.Saturated: "A saturated node always has a packet to send.",
		model.OneEach:   "Each node has one packet, and there is no other traffic.",
	}
)

// Assumptions says what a model takes for granted, to a reader who does not know it.
func Assumptions(m model.Model) []string {
	sentences := []string{accessAssumes[m.Access]}
	for _, c := range m.Each() {
		if !slices.Contains(sentences, trafficAssumes[c.Traffic.Arrivals]) {
			sentences = append(sentences, trafficAssumes[c.Traffic.Arrivals])
		}
	}
	meeting := "Attempts that meet on a channel all fail."
	if m.Receiver.Capture {
		meeting = "Of attempts that meet on a channel, one that is strong enough gets through. A class has one mean power, with Rayleigh fading."
	} else if m.Receiver.Decode > 1 {
		meeting = "Attempts that meet on a channel all get through if they are few enough, and otherwise all fail."
	}
	sentences = append(sentences, meeting, "There is one receiver, in range of every node.")
	if m.Any(func(c model.Class) bool { return c.MaxAttempts != 1 }) {
		sentences = append(sentences, "A sender learns whether it got through, and that costs no airtime beyond what is stated.")
	}
	return sentences
}
