package receiver

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// fading is what capture needs.
type fading struct {
	ratio  float64
	mean   [model.MaxClasses]float64 // by class
	draws  variate.Gaps
	powers []float64 // by sender
	total  []float64 // by channel; zero between slots
}

func newFading(m model.Model) *fading {
	f := &fading{ratio: Ratio(m.Receiver.Threshold), draws: variate.Gaps{Scale: variate.TicksPerUnit}, total: make([]float64, m.Receiver.Channels)}
	for class := range f.mean {
		f.mean[class] = Ratio(m.Each()[class%len(m.Each())].Power)
	}
	return f
}

// Ratio returns that of some decibels, with the same bits on every processor.
func Ratio(decibels float64) float64 {
	below := variate.Decay(math.Abs(decibels) * (math.Ln10 / 10))
	if decibels > 0 {
		return 1 / below
	}
	return below
}

// capture is deal, where a sender that is strong enough gets past the others on its channel.
func (r *Receiver) capture(senders []wheel.Packet, s *record.Stretch) (failed int) {
	f, picks, users := r.fading, r.pick(len(senders)), r.users
	f.powers = slices.Grow(f.powers[:0], len(picks))[:len(picks)]
	var collisions, captured int
	for i, channel := range picks {
		f.powers[i] = float64(f.mean[senders[i].Class()] * (float64(f.draws.Next()) + 0.5))
		f.total[channel] += f.powers[i]
		users[channel]++
		collisions += variate.OneIf(users[channel] == 2)
	}
	for i, channel := range picks {
		passes := variate.OneIf(f.powers[i] >= f.ratio*(f.total[channel]-f.powers[i]))
		senders[i], senders[failed] = senders[failed], senders[i]
		failed, captured = failed+1-passes, captured+passes&variate.OneIf(users[channel] > 1)
	}
	for _, channel := range picks {
		users[channel], f.total[channel] = 0, 0
	}
	s.Collisions, s.Captured = s.Collisions+int64(collisions), s.Captured+int64(captured)
	return failed
}

// decode is deal, where a channel carries all of its senders if they are few enough.
func (r *Receiver) decode(senders []wheel.Packet, s *record.Stretch) (failed int) {
	picks, users := r.pick(len(senders)), r.users
	for _, channel := range picks {
		users[channel]++
		s.Collisions += int64(variate.OneIf(users[channel] == 2))
	}
	for i, channel := range picks {
		passes := variate.OneIf(users[channel] <= r.decoded)
		senders[i], senders[failed] = senders[failed], senders[i]
		failed += 1 - passes
		s.Captured += int64(passes & variate.OneIf(users[channel] > 1))
	}
	for _, channel := range picks {
		users[channel] = 0
	}
	return failed
}

// Clear returns the chance that none of some others stops a sender, if they have its mean power and
// each is on its channel with some chance. It is worked out from the model alone, and gives the
// same bits everywhere.
func Clear(m model.Receiver, others int64, meets float64) float64 {
	if m.Capture {
		ratio := Ratio(m.Threshold)
		meets = float64(meets * (ratio / (1 + ratio)))
	}
	if others < int64(m.Decode) {
		return 1
	}
	term := 1.0
	for power, square := others, 1-meets; power > 0; power, square = power/2, square*square {
		if power%2 == 1 {
			term *= square
		}
	}
	chance := term
	for met := int64(1); met < int64(m.Decode) && term > 0; met++ {
		term = float64(term * (float64(others-met+1) / float64(met) * meets / (1 - meets)))
		chance += term
	}
	return chance
}
