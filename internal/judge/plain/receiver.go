package plain

import (
	"math"
	"slices"
)

// pickChannels gives each sender a channel and, with capture, a received power. It counts one collision for each
// channel that has two senders or more.
func (n *network) pickChannels() {
	clear(n.sendersByChannel)
	for _, sender := range n.senders {
		if n.config.Channels > 1 {
			sender.channel = n.random.IntN(n.config.Channels)
		}
		n.sendersByChannel[sender.channel]++
		if n.sendersByChannel[sender.channel] == 2 {
			n.record.counts.Collisions++
		}
		if n.config.Capture {
			sender.power = n.drawPower(sender)
		}
	}
}

// drawPower draws the received power of an attempt under Rayleigh fading: exponential, with the class's mean.
func (n *network) drawPower(sender *node) float64 {
	return sender.class.meanPower * n.random.ExpFloat64()
}

// fromDecibels returns a ratio of powers on a linear scale.
func fromDecibels(decibels float64) float64 { return math.Pow(10, decibels/10) }

// isLostToCollision reports whether the other senders on its channel keep a sender from being received. With capture
// that depends on their summed power. Otherwise it depends on whether there are more than the receiver can decode.
func (n *network) isLostToCollision(sender *node) bool {
	if !n.config.Capture {
		return n.sendersByChannel[sender.channel] > max(1, n.config.Decode)
	}
	var interference float64
	for _, other := range n.senders {
		if other != sender && other.channel == sender.channel {
			interference += other.power
		}
	}
	return !n.isCaptured(sender.power, interference)
}

// isCaptured reports whether the ratio of a signal to its interference reaches the capture threshold.
func (n *network) isCaptured(power, interference float64) bool {
	return power >= n.captureRatio*interference
}

// collisionSurvivors returns the senders that are not lost to a collision. The next call overwrites the list.
func (n *network) collisionSurvivors() []*node {
	n.survivors = n.survivors[:0]
	for _, sender := range n.senders {
		if !n.isLostToCollision(sender) {
			n.survivors = append(n.survivors, sender)
		}
	}
	return n.survivors
}

// drawChannelError decides whether noise destroys an attempt that would otherwise succeed.
func (n *network) drawChannelError() bool {
	return n.config.ErrorRate > 0 && n.random.toss(n.config.ErrorRate)
}

// drawMissedDetection decides whether the receiver fails to notice an attempt. That happens only under power
// ramping, where a packet's k-th attempt goes unnoticed with probability e^(−k).
func (n *network) drawMissedDetection(sender *node) bool {
	attempt := float64(sender.failures + 1)
	return n.config.Burst.Ramp && n.random.toss(math.Exp(-attempt))
}

// detectAndGrant returns the candidates that the receiver notices and has a grant for, in random order. If grants
// are too few, every noticed candidate is equally likely to get one. The list of candidates is overwritten.
func (n *network) detectAndGrant(candidates []*node) []*node {
	detected := slices.DeleteFunc(candidates, n.drawMissedDetection)
	n.random.Shuffle(len(detected), func(i, j int) {
		detected[i], detected[j] = detected[j], detected[i]
	})
	if grants := n.config.Burst.Grants; grants > 0 && len(detected) > grants {
		return detected[:grants]
	}
	return detected
}
