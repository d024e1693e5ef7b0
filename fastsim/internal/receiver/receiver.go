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
	luck    variate.Words
	stages  []stage
	fading  *fading // nil without capture
	decoded int32   // the most senders that a channel carries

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
		r.fading = newFading(network)
	}
	if m.Ramp {
		r.stages = append(r.stages, ramp(network.Classes != nil))
	}
	if m.Grants > 0 {
		r.stages = append(r.stages, grants(m.Grants))
	}
	if m.ErrorRate > 0 {
		r.stages = append(r.stages, noise(m.ErrorRate))
	}
	return r
}

// Rekey starts the draws of a replication.
func (r *Receiver) Rekey(seed uint64, replication int) {
	if r.channels > 1 || r.stages != nil {
		r.luck.Rekey(seed, replication, variate.ForChannels)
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
	case r.fading != nil:
		failed = r.capture(senders, s)
	case r.decoded > 1:
		failed = r.decode(senders, s)
	case r.channels == 1:
		s.Collisions++
		return len(senders)
	default:
		failed = r.deal(senders, s)
	}
	for _, stage := range r.stages {
		missed := stage(&r.luck, senders[failed:])
		failed, s.Missed = failed+missed, s.Missed+int64(missed)
	}
	return failed
}

// pick returns a channel for each of some senders.
func (r *Receiver) pick(senders int) []uint32 {
	if r.picks = slices.Grow(r.picks[:0], senders)[:senders]; r.channels > 1 {
		r.luck.FillBelow(r.picks, r.channels)
	}
	return r.picks
}

// deal fails the senders that are not alone on their channels. No branch depends on a sender's luck,
// which no processor could predict.
func (r *Receiver) deal(senders []wheel.Packet, s *record.Stretch) (failed int) {
	r.pick(len(senders))
	if r.channels <= 64 {
		return dealInWord(senders, r.picks, s)
	}
	for _, channel := range r.picks {
		r.users[channel]++
		s.Collisions += int64(variate.OneIf(r.users[channel] == 2))
	}
	for i, channel := range r.picks {
		senders[i], senders[failed] = senders[failed], senders[i]
		// Clearing a channel leaves its other senders not alone either.
		failed, r.users[channel] = failed+variate.OneIf(r.users[channel] != 1), 0
	}
	return failed
}

// dealInWord stands for the rest of deal, where each channel can have a bit of one word.
//
//go:noinline
func dealInWord(senders []wheel.Packet, picks []uint32, s *record.Stretch) (failed int) {
	var used, crowded uint64
	for _, channel := range picks {
		crowded |= used & (1 << (channel % 64))
		used |= 1 << (channel % 64)
	}
	s.Collisions += int64(bits.OnesCount64(crowded))
	for i, p := range senders[:len(picks)] {
		senders[i], senders[failed] = senders[failed], p
		failed += int(crowded >> (picks[i] % 64) & 1)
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

func noise(rate float64) stage {
	share := uint64(rate * 0x1p64)
	return func(luck *variate.Words, senders []wheel.Packet) int {
		return failEach(luck, senders, func(wheel.Packet) uint64 { return share })
	}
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
