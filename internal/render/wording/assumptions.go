package wording

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
)

var accessAssumptions = map[model.Access]string{
	model.Slotted:   "All nodes share a clock. Time is cut into slots, and each attempt fills one.",
	model.Unslotted: "Nodes share no clock, and do not listen before they send.",
	model.Sensing:   "Every node hears every other, and waits while the channel is busy.",
}

var trafficAssumptions = map[model.Arrivals]string{
	model.Random: "Random traffic comes at a steady rate, and independently at each node: " +
		"no event makes many nodes send together.",
	model.Periodic: "Timers are set independently of one another, and do not drift. " +
		"The figures are means over all their offsets; one deployment has only its own.",
	model.Saturated:     "A saturated node always has a packet to send.",
	model.OnePacketEach: "Each node has one packet, and there is no other traffic.",
}

// Assumptions says what the model of a network takes for granted, to a reader who does not know the model.
func Assumptions(network model.Model) []string {
	sentences := []string{accessAssumptions[network.Access]}
	for _, class := range network.AllClasses() {
		sentence := trafficAssumptions[class.Traffic.Arrivals]
		if !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	sentences = append(sentences,
		receiverAssumption(network.Receiver), "There is one receiver, in range of every node.")

	retries := func(class model.Class) bool { return class.MaxAttempts != 1 }
	if network.AnyClass(retries) {
		sentences = append(sentences,
			"A sender learns whether it got through, and that costs no airtime beyond what is stated.")
	}
	return sentences
}

func receiverAssumption(receiver model.Receiver) string {
	switch {
	case receiver.Capture:
		return "Of attempts that meet on a channel, one that is strong enough gets through. " +
			"A class has one mean power, with Rayleigh fading."
	case receiver.Decode > 1:
		return "Attempts that meet on a channel all get through if they are few enough, and otherwise all fail."
	}
	return "Attempts that meet on a channel all fail."
}
