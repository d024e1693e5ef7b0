package receiver

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Attempt is one transmission in continuous time.
type Attempt struct {
	End    int64 // the tick at which the attempt ends
	Head   wheel.Packet
	Signal record.Signal

	// These serve only the attempts of a [Block].
	Arrival int64 // the stamp at which the packet arrived; the medium does not read it
	Heard   bool  // set by DecideBlock once the attempt has ended
}

// Block is a sequence of attempts whose times do not depend on each other's outcomes, and which are equally long.
type Block struct {
	Attempts []Attempt // in the order of time
	Begun    int       // this many of the attempts are on the medium already, and no other attempt is
	Airtime  int64     // in ticks
	Until    int64     // the tick that the clock has reached; no attempt begins after it
}

// DecideBlock stands for the calls to Begin and End that a block's attempts need, in the order of time, and makes the
// same draws. It returns how many of the attempts have ended. The others stay on the medium, for End or another block.
// The receiver must not use power ramping, whose draws are interleaved with those of the channels.
func (m *Medium) DecideBlock(block Block, stretch *record.Stretch) (ended int) {
	attempts := block.Attempts
	ended = len(attempts)
	for ended > 0 && attempts[ended-1].End > block.Until {
		ended--
	}
	if m.fading != nil {
		m.decideInTurn(block, ended, stretch)
		return ended
	}

	m.takeOffChannels(attempts[:block.Begun])
	m.markOverlaps(block)
	m.putOnChannels(attempts[ended:])
	for i := range attempts[:ended] {
		attempts[i].Heard = attempts[i].Signal.Others == 0
	}
	if m.stages != nil {
		for i := range attempts[:ended] {
			attempts[i].Heard = attempts[i].Heard && m.PassesStages(attempts[i].Head, stretch)
		}
	}
	return ended
}

// decideInTurn begins every attempt of a block and ends the first few, with one call for each.
func (m *Medium) decideInTurn(block Block, ended int, stretch *record.Stretch) {
	attempts := block.Attempts
	begun := block.Begun
	for i := range attempts[:ended] {
		ending := &attempts[i]
		for ; begun < len(attempts) && attempts[begun].End-block.Airtime < ending.End; begun++ {
			m.Begin(attempts[begun].Head, &attempts[begun].Signal)
		}
		ending.Heard = m.End(ending.Head, &ending.Signal, stretch)
	}
	for ; begun < len(attempts); begun++ {
		m.Begin(attempts[begun].Head, &attempts[begun].Signal)
	}
}

// takeOffChannels prepares the attempts in progress for markOverlaps. Each signal then says by itself, without its
// channel's running count, whether the attempt has been overlapped.
func (m *Medium) takeOffChannels(inProgress []Attempt) {
	for i := range inProgress {
		signal := &inProgress[i].Signal
		channel := &m.byChannel[signal.Channel]
		signal.Others += channel.begun
		channel.active--
		channel.latest = i
	}
}

// putOnChannels is the inverse of takeOffChannels.
func (m *Medium) putOnChannels(inProgress []Attempt) {
	for i := range inProgress {
		signal := &inProgress[i].Signal
		channel := &m.byChannel[signal.Channel]
		signal.Others -= channel.begun
		channel.active++
	}
}

// markOverlaps gives each new attempt of a block a channel, and makes Others positive in every attempt that is
// overlapped. The attempts are equally long, so one that overlaps any other overlaps its neighbour on the channel. No
// branch depends on a draw.
//
//go:noinline
func (m *Medium) markOverlaps(block Block) {
	attempts := block.Attempts
	count := len(attempts) - block.Begun
	m.picks = slices.Grow(m.picks[:0], count)[:count] // With one channel, every pick stays 0.
	if m.channels > 1 {
		m.random.FillBelow(m.picks, m.channels)
	}
	byChannel := m.byChannel
	i := block.Begun
	for _, pick := range m.picks {
		attempt := &attempts[i]
		channel := &byChannel[pick]
		// A channel's latest may be left from an earlier block. It is of this block only if it comes before i, and
		// the attempt there is on the channel. That test spares a pass to clear the channels.
		latest := min(channel.latest, i)
		earlier := &attempts[latest]
		isOnChannel := variate.OneIf(latest < i) & variate.OneIf(earlier.Signal.Channel == pick)
		overlaps := int64(isOnChannel & variate.OneIf(earlier.End > attempt.End-block.Airtime))
		earlier.Signal.Others += overlaps
		attempt.Signal.Others = overlaps
		attempt.Signal.Channel = pick
		channel.latest = i
		i++
	}
}
