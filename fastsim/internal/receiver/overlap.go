package receiver

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// fading is the state of capture under Rayleigh fading.
type fading struct {
	captureRatio float64                   // a sender needs this many times the power of the others on its channel
	meanPower    [model.MaxClasses]float64 // by class
	draws        variate.Gaps              // exponential variates, in ticks
	powers       []float64                 // by sender
	totals       []channelPower            // by channel
	generation   uint64                    // counts the calls to capture
}

// channelPower is the total power on a channel. It is out of date unless it is of the present generation, which spares
// a pass to clear the totals.
type channelPower struct {
	power      float64
	generation uint64
}

func newFading(network model.Model) *fading {
	f := &fading{
		captureRatio: powerRatio(network.Receiver.Threshold),
		draws:        variate.Gaps{Scale: variate.TicksPerUnit},
		totals:       make([]channelPower, network.Receiver.Channels),
	}
	for class, nodes := range network.AllClasses() {
		decibels := nodes.Power
		f.meanPower[class] = powerRatio(decibels)
	}
	return f
}

// drawPower returns the power of a packet's attempt. Only ratios of powers matter, so its unit is arbitrary.
func (f *fading) drawPower(packet wheel.Packet) float64 {
	return float64(f.meanPower[packet.Class()] * (float64(f.draws.Next()) + 0.5))
}

// powerRatio returns 10^(decibels/10), with the same bits on every processor.
func powerRatio(decibels float64) float64 {
	belowOne := variate.ExpNeg(math.Abs(decibels) * (math.Ln10 / 10))
	if decibels > 0 {
		return 1 / belowOne
	}
	return belowOne
}

// capture takes the senders that share a channel, whose channels are the first picks. It moves to the front those that
// are not strong enough against the others on their channel, and returns their number.
func (r *Receiver) capture(colliding []wheel.Packet) (failed int) {
	f := r.fading
	picks := r.picks[:len(colliding)]
	f.powers = slices.Grow(f.powers[:0], len(picks))
	powers := f.powers[:len(picks)]
	totals := f.totals
	generation := f.generation
	for i, channel := range picks {
		power := f.drawPower(colliding[i])
		total := &totals[channel]
		// The product stands for: if total.generation != generation { total.power = 0 }.
		earlier := float64(total.power * float64(variate.OneIf(total.generation == generation)))
		powers[i] = power
		total.power = earlier + power
		total.generation = generation
	}
	for i, sender := range colliding {
		colliding[i], colliding[failed] = colliding[failed], sender
		failed += variate.OneIf(powers[i] < f.captureRatio*(totals[picks[i]].power-powers[i]))
	}
	f.generation++
	return failed
}

// decode is the counterpart of capture for multi-packet reception. A channel carries all of its senders if they are
// at most maxDecoded, and otherwise none.
func (r *Receiver) decode(colliding []wheel.Packet) (failed int) {
	picks := r.picks[:len(colliding)]
	users := r.users
	for _, channel := range picks {
		users[channel]++
	}
	for i, channel := range picks {
		colliding[i], colliding[failed] = colliding[failed], colliding[i]
		failed += variate.OneIf(users[channel] > r.maxDecoded)
	}
	for _, channel := range picks {
		users[channel] = 0
	}
	return failed
}

// SurvivalProbability returns the probability that a sender is not stopped by any of a number of other senders, each
// of which has the same mean power and is on the sender's channel with probability meets. It is worked out from the
// model alone, and gives the same bits on every processor.
func SurvivalProbability(receiver model.Receiver, others int64, meets float64) float64 {
	if receiver.Capture {
		// Under Rayleigh fading, a sender survives each interferer independently, with probability 1/(1+ratio).
		ratio := powerRatio(receiver.Threshold)
		meets = float64(meets * (ratio / (1 + ratio)))
	}
	if others < int64(receiver.Decode) {
		return 1
	}
	// Sum the binomial probabilities of meeting fewer than Decode others.
	term := variate.TimesPower(1, 1-meets, others)
	probability := term
	for met := int64(1); met < int64(receiver.Decode) && term > 0; met++ {
		term = float64(term * (float64(others-met+1) / float64(met) * meets / (1 - meets)))
		probability += term
	}
	return probability
}
