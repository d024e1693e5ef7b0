package receiver

import (
	"math"
	"slices"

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
	total  []total   // by channel
	slot   uint64    // counts those with a collision
}

type total struct {
	power float64
	slot  uint64
}

func newFading(m model.Model) *fading {
	f := &fading{ratio: Ratio(m.Receiver.Threshold), draws: variate.Gaps{Scale: variate.TicksPerUnit}, total: make([]total, m.Receiver.Channels)}
	for class := range f.mean {
		f.mean[class] = Ratio(m.Each()[class%len(m.Each())].Power)
	}
	return f
}

// draw returns the power of a marked packet's attempt.
func (f *fading) draw(p wheel.Packet) float64 {
	return float64(f.mean[p.Class()] * (float64(f.draws.Next()) + 0.5))
}

// Ratio returns that of some decibels, with the same bits on every processor.
func Ratio(decibels float64) float64 {
	below := variate.Decay(math.Abs(decibels) * (math.Ln10 / 10))
	if decibels > 0 {
		return 1 / below
	}
	return below
}

// capture takes the senders that are not alone, and moves those that are not strong enough to the front.
func (r *Receiver) capture(crowded []wheel.Packet) (failed int) {
	f, picks := r.fading, r.picks[:len(crowded)]
	f.powers = slices.Grow(f.powers[:0], len(picks))
	powers, totals, slot := f.powers[:len(picks)], f.total, f.slot
	for i, channel := range picks {
		power, total := f.draw(crowded[i]), &totals[channel]
		// A total is of this slot only if it has its number, which spares a pass to clear them.
		powers[i], total.power, total.slot = power, float64(total.power*float64(variate.OneIf(total.slot == slot)))+power, slot
	}
	for i, p := range crowded {
		crowded[i], crowded[failed] = crowded[failed], p
		failed += variate.OneIf(powers[i] < f.ratio*(totals[picks[i]].power-powers[i]))
	}
	f.slot++
	return failed
}

// decode is capture, where a channel carries all of its senders if they are few enough.
func (r *Receiver) decode(crowded []wheel.Packet) (failed int) {
	picks, users := r.picks[:len(crowded)], r.users
	for _, channel := range picks {
		users[channel]++
	}
	for i, channel := range picks {
		crowded[i], crowded[failed] = crowded[failed], crowded[i]
		failed += variate.OneIf(users[channel] > r.decoded)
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
