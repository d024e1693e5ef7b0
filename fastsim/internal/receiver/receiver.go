// Package receiver decides which of a slot's attempts succeed.
package receiver

import (
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Receiver finds the senders that no other on their channel stops, and passes them through its stages.
type Receiver struct {
	luck variate.Words
	// separate, if not nil, is the stage for senders that share their channels.
	separate func(crowded []wheel.Packet) (failed int)
	noise    *noise // nil without errors
	stages   []stage
	whileUp  []stage // the stages, but for an outage
	fading   *fading // nil without capture
	decoded  int32   // the most senders that a channel carries

	channels uint32
	users    []int32 // by channel, if they are many; zero between slots
	picks    []uint32
}

// stage moves those of some senders that it fails to the front, and counts them.
type stage func(luck *variate.Words, senders []wheel.Packet) (failed int)

// New returns a receiver that has yet to be keyed.
func New(network model.Model) *Receiver {
	m := network.Receiver
	r := &Receiver{channels: uint32(m.Channels), users: make([]int32, m.Channels), decoded: int32(m.Decode)}
	if m.Capture {
		r.fading, r.separate = newFading(network), r.capture
	} else if m.Decode > 1 {
		r.separate = r.decode
	}
	if m.Ramp {
		r.stages = append(r.stages, ramp(network.Classes != nil))
	}
	if m.Grants > 0 {
		r.stages = append(r.stages, grants(m.Grants))
	}
	if m.ErrorRate > 0 {
		r.noise = &noise{gaps: variate.Gaps{Scale: 1 / variate.Hazard(m.ErrorRate)}}
		r.stages = append(r.stages, r.noise.fail)
	}
	r.whileUp = r.stages
	return r
}

// HearsAllAlone reports whether a lone sender always succeeds.
func (r *Receiver) HearsAllAlone() bool { return r.stages == nil }

// SetDown makes every attempt fail, or ends that.
func (r *Receiver) SetDown(down bool) {
	if r.stages = r.whileUp; down {
		r.stages = outage
	}
}

var outage = []stage{func(_ *variate.Words, senders []wheel.Packet) int { return len(senders) }}

// Rekey starts the draws of a replication.
func (r *Receiver) Rekey(seed uint64, replication int) {
	if r.channels > 1 || r.stages != nil {
		r.luck.Rekey(seed, replication, variate.ForChannels)
	}
	if r.noise != nil {
		r.noise.gaps.Rekey(seed, replication, variate.ForErrors)
		r.noise.spared = r.noise.gaps.Next()
	}
	if r.fading != nil {
		r.fading.draws.Rekey(seed, replication, variate.ForFading)
	}
}

// Decide takes one sender or more, moves those that fail to the front, and returns how many
// they are. It counts the collisions and the misses in a stretch.
func (r *Receiver) Decide(senders []wheel.Packet, s *record.Stretch) (failed int) {
	switch {
	case len(senders) == 1:
	case r.channels > 1:
		failed = r.deal(senders, s)
	case r.separate == nil:
		s.Collisions++
		return len(senders)
	default:
		s.Collisions, failed = s.Collisions+1, len(senders)
		r.picks = slices.Grow(r.picks[:0], failed)[:failed] // which are all 0
	}
	if crowded := failed; r.separate != nil && crowded > 0 {
		failed = r.separate(senders[:crowded])
		s.Captured += int64(crowded - failed)
	}
	for _, stage := range r.stages {
		missed := stage(&r.luck, senders[failed:])
		failed, s.Missed = failed+missed, s.Missed+int64(missed)
	}
	return failed
}

// deal moves the senders that are not alone to the front, and their channels to the front of the picks. No branch depends on a sender's luck,
// which no processor could predict.
func (r *Receiver) deal(senders []wheel.Packet, s *record.Stretch) (failed int) {
	r.picks = slices.Grow(r.picks[:0], len(senders))[:len(senders)]
	if r.channels <= 64 {
		return r.dealInWord(senders, s)
	}
	r.luck.FillBelow(r.picks, r.channels)
	for _, channel := range r.picks {
		r.users[channel]++
		s.Collisions += int64(variate.OneIf(r.users[channel] == 2))
	}
	for i, channel := range r.picks {
		senders[i], senders[failed], r.picks[failed] = senders[failed], senders[i], channel
		// Clearing a channel leaves its other senders not alone either.
		failed, r.users[channel] = failed+variate.OneIf(r.users[channel] != 1), 0
	}
	return failed
}

// dealInWord stands for the rest of deal, where each channel can have a bit of one word.
//
//go:noinline
func (r *Receiver) dealInWord(senders []wheel.Packet, s *record.Stretch) (failed int) {
	var used, crowded uint64
	picks, channels := r.picks, r.channels
	for i := range picks {
		channel, drawn := r.luck.TryBelow(channels)
		if !drawn {
			channel = r.luck.Below(int64(channels))
		}
		picks[i] = uint32(channel)
		crowded |= used & (1 << (uint(channel) % 64))
		used |= 1 << (uint(channel) % 64)
	}
	s.Collisions += int64(bits.OnesCount64(crowded))
	for i, p := range senders[:len(picks)] {
		channel := picks[i]
		senders[i], senders[failed], picks[failed] = senders[failed], p, channel
		failed += int(crowded >> (channel % 64) & 1)
	}
	return failed
}

// failEach fails each sender with a chance of its own, given as a share of 2⁶⁴.
func failEach(luck *variate.Words, senders []wheel.Packet, chance func(wheel.Packet) uint64) (failed int) {
	for i, p := range senders {
		senders[i], senders[failed] = senders[failed], p
		failed += variate.OneIf(luck.Next() < chance(p))
	}
	return failed
}

// unheard gives, by a packet's failures, the chance that a ramp misses it. The last rounds to 0.
var unheard = func() (shares [45]uint64) {
	for failures := range shares {
		shares[failures] = uint64(variate.Decay(float64(failures+1)) * 0x1p64)
	}
	return shares
}()

func ramp(marked bool) stage {
	marks := wheel.Marks * wheel.Packet(variate.OneIf(marked))
	return func(luck *variate.Words, senders []wheel.Packet) int {
		return failEach(luck, senders, func(p wheel.Packet) uint64 { return unheard[min(int((p&^marks).Failures()), len(unheard)-1)] })
	}
}

// noise fails each sender with one chance, by counting down the senders until its next error.
type noise struct {
	gaps   variate.Gaps // no run has so many senders as to feel their cap
	spared int64
}

func (n *noise) fail(_ *variate.Words, senders []wheel.Packet) (failed int) {
	for ; n.spared < int64(len(senders)); n.spared += 1 + n.gaps.Next() {
		senders[n.spared], senders[failed] = senders[failed], senders[n.spared]
		failed++
	}
	n.spared -= int64(len(senders))
	return failed
}

func grants(most int) stage {
	return func(luck *variate.Words, senders []wheel.Packet) (failed int) {
		for ; len(senders)-failed > most; failed++ {
			refused := failed + int(luck.Below(int64(len(senders)-failed)))
			senders[refused], senders[failed] = senders[failed], senders[refused]
		}
		return failed
	}
}
