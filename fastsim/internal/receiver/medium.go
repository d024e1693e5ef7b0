package receiver

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Medium is the receiver in continuous time: its record of the transmissions that are in progress. Every attempt that
// overlaps another counts against it in full, however short the overlap.
//
// The attempts that overlap a given one are those in progress when it begins, and those that begin before it ends. So
// Begin stores the first number less the channel's running count of attempts, and End adds the running count again.
// The same is done with their power. Neither step needs to visit the other attempts.
type Medium struct {
	*Receiver
	byChannel []channelState
}

// channelState has the attempts that are in progress on a channel, and the running totals of those that have begun.
type channelState struct {
	active, begun           int64
	activePower, begunPower float64
	latest                  int // within a block, the index of the attempt that began last
}

// NewMedium returns a silent medium that decides as the receiver does.
func NewMedium(receiver *Receiver) *Medium {
	return &Medium{Receiver: receiver, byChannel: make([]channelState, receiver.channels)}
}

// Reset silences every channel.
func (m *Medium) Reset() { clear(m.byChannel) }

// Begin starts the attempt of a packet on a random channel, and fills in its signal for End.
func (m *Medium) Begin(head wheel.Packet, signal *record.Signal) {
	var pick int64
	if m.channels > 1 {
		var drawn bool
		pick, drawn = m.random.TryBelow(m.channels)
		if !drawn {
			pick = m.random.Below(int64(m.channels))
		}
	}
	channel := &m.byChannel[pick]
	channel.begun++
	active := channel.active
	signal.Others = active - channel.begun
	signal.Channel = uint32(pick)
	channel.active = active + 1
	if fading := m.fading; fading != nil {
		signal.Power = fading.drawPower(head)
		channel.begunPower += signal.Power
		signal.Interference = channel.activePower - channel.begunPower
		channel.activePower += signal.Power
	}
}

// End finishes an attempt, and reports whether it succeeded. It counts a capture or a miss in the stretch.
func (m *Medium) End(head wheel.Packet, signal *record.Signal, stretch *record.Stretch) (heard bool) {
	channel := &m.byChannel[signal.Channel]
	heard = signal.Others+channel.begun == 0
	channel.active--
	if m.fading != nil {
		if !heard && signal.Power >= m.fading.captureRatio*(signal.Interference+channel.begunPower) {
			heard = true
			stretch.Captured++
		}
		channel.activePower -= signal.Power
		if channel.active == 0 {
			*channel = channelState{} // This keeps rounding errors from building up in the sums of power.
		}
	}
	if m.stages == nil {
		return heard
	}
	return heard && m.PassesStages(head, stretch)
}

// Save returns the signal of an attempt in progress, with all that has overlapped it so far.
func (m *Medium) Save(signal record.Signal) record.Signal {
	signal.Others += m.byChannel[signal.Channel].begun
	signal.Interference += m.byChannel[signal.Channel].begunPower
	return signal
}

// Restore puts a saved attempt back on its channel. No attempt may have begun since Reset.
func (m *Medium) Restore(signal record.Signal) {
	m.byChannel[signal.Channel].active++
	m.byChannel[signal.Channel].activePower += signal.Power
}
