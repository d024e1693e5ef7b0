package receiver

import (
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Receiver decides which of a slot's senders succeed.
type Receiver struct {
	random variate.Words
	// resolve is capture or decode, or nil if all the senders that share a channel fail.
	resolve      func(colliding []wheel.Packet) (failed int)
	noise        *noise  // nil without errors
	stages       []stage // those in force now
	normalStages []stage // those in force when there is no outage
	fading       *fading // nil without capture
	maxDecoded   int32   // the most senders that one channel can carry

	channels uint32
	users    []int32  // by channel: its senders; all zero between slots
	picks    []uint32 // by sender: its channel

	isDown bool
	single [1]wheel.Packet // lets PassesStages give one packet to a stage without an allocation
}

// New returns a receiver that has yet to be keyed.
func New(network model.Model) *Receiver {
	settings := network.Receiver
	r := &Receiver{
		channels:   uint32(settings.Channels),
		users:      make([]int32, settings.Channels),
		maxDecoded: int32(settings.Decode),
	}
	if settings.Capture {
		r.fading = newFading(network)
		r.resolve = r.capture
	} else if settings.Decode > 1 {
		r.resolve = r.decode
	}
	if settings.Ramp {
		r.stages = append(r.stages, rampStage)
	}
	if settings.Grants > 0 {
		r.stages = append(r.stages, grantStage(settings.Grants))
	}
	if settings.ErrorRate > 0 {
		r.noise = &noise{gaps: variate.Gaps{Scale: 1 / variate.Hazard(settings.ErrorRate)}}
		r.stages = append(r.stages, r.noise.fail)
	}
	r.normalStages = r.stages
	return r
}

// HearsLoneSenders reports whether a sender that is alone on its channel always succeeds.
func (r *Receiver) HearsLoneSenders() bool { return r.stages == nil }

// SetDown begins or ends an outage, during which every attempt fails.
func (r *Receiver) SetDown(down bool) {
	r.isDown = down
	if down {
		r.stages = outageStages
	} else {
		r.stages = r.normalStages
	}
}

// IsDown reports whether there is an outage.
func (r *Receiver) IsDown() bool { return r.isDown }

// Rekey starts the draws of a replication.
func (r *Receiver) Rekey(seed uint64, replication int) {
	if r.channels > 1 || r.stages != nil {
		r.random.Rekey(seed, replication, variate.ForChannels)
	}
	if r.noise != nil {
		r.noise.gaps.Rekey(seed, replication, variate.ForErrors)
		r.noise.untilError = r.noise.gaps.Next()
	}
	if r.fading != nil {
		r.fading.draws.Rekey(seed, replication, variate.ForFading)
	}
}

// Decide takes the senders of a slot, at least one, moves those that fail to the front, and returns their number. It
// counts the collisions, captures and misses in the stretch.
func (r *Receiver) Decide(senders []wheel.Packet, stretch *record.Stretch) (failed int) {
	switch {
	case len(senders) == 1:
		// A lone sender collides with nobody, whichever channel it is on.
	case r.channels > 1:
		failed = r.pickChannels(senders, stretch)
	case r.resolve == nil:
		stretch.Collisions++
		return len(senders)
	default:
		stretch.Collisions++
		failed = len(senders)
		r.picks = slices.Grow(r.picks[:0], failed)[:failed] // With one channel, every pick stays 0.
	}
	if colliding := failed; r.resolve != nil && colliding > 0 {
		failed = r.resolve(senders[:colliding])
		stretch.Captured += int64(colliding - failed)
	}
	for _, stage := range r.stages {
		missed := stage(&r.random, senders[failed:])
		failed += missed
		stretch.Missed += int64(missed)
	}
	return failed
}

// pickChannels gives each sender a random channel. It moves the senders that share a channel to the front, and their
// channels to the front of the picks, and returns their number. No branch depends on a draw.
func (r *Receiver) pickChannels(senders []wheel.Packet, stretch *record.Stretch) (colliding int) {
	r.picks = slices.Grow(r.picks[:0], len(senders))[:len(senders)]
	if r.channels <= 64 {
		return r.pickAmongFewChannels(senders, stretch)
	}
	return r.pickAmongManyChannels(senders, stretch)
}

// pickAmongManyChannels is pickChannels for any number of channels. It counts the senders on each.
func (r *Receiver) pickAmongManyChannels(senders []wheel.Packet, stretch *record.Stretch) (colliding int) {
	r.random.FillBelow(r.picks, r.channels)
	for _, channel := range r.picks {
		r.users[channel]++
		stretch.Collisions += int64(variate.OneIf(r.users[channel] == 2))
	}
	for i, channel := range r.picks {
		senders[i], senders[colliding] = senders[colliding], senders[i]
		r.picks[colliding] = channel
		// Once the count is cleared, the channel's other senders see 0, which is not 1 either.
		colliding += variate.OneIf(r.users[channel] != 1)
		r.users[channel] = 0
	}
	return colliding
}

// pickAmongFewChannels stands for pickAmongManyChannels, where each channel can have one bit of a word.
//
//go:noinline
func (r *Receiver) pickAmongFewChannels(senders []wheel.Packet, stretch *record.Stretch) (colliding int) {
	var used, shared uint64 // the channels with at least one sender, and with at least two
	picks := r.picks
	channels := r.channels
	for i := range picks {
		channel, drawn := r.random.TryBelow(channels)
		if !drawn {
			channel = r.random.Below(int64(channels))
		}
		picks[i] = uint32(channel)
		bit := uint64(1) << (uint(channel) % 64)
		shared |= used & bit
		used |= bit
	}
	stretch.Collisions += int64(bits.OnesCount64(shared))
	for i, sender := range senders[:len(picks)] {
		channel := picks[i]
		senders[i], senders[colliding] = senders[colliding], sender
		picks[colliding] = channel
		colliding += int(shared >> (channel % 64) & 1)
	}
	return colliding
}
