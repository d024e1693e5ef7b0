package receiver

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Air is the receiver without slots, where every attempt that overlaps another counts against it in full.
type Air struct {
	*Receiver
	bands []band
	one   [1]wheel.Packet
}

// band is a channel. What it has seen begin is counted since it was last silent.
type band struct {
	onAir, begun           int64
	powerOnAir, powerBegun float64
}

// Signal is an attempt's. Its Others and their Noise are those on the air as it began, less
// all that had begun by then. Adding all that have begun by its end gives those that overlap it.
type Signal = record.Signal

// Air returns the receiver's.
func (r *Receiver) Air() *Air { return &Air{Receiver: r, bands: make([]band, r.channels)} }

// Reset silences every channel.
func (a *Air) Reset() { clear(a.bands) }

// Begin puts a marked packet on a channel, and fills in its signal.
func (a *Air) Begin(head wheel.Packet, s *Signal) {
	var channel int64
	if a.channels > 1 {
		var drawn bool
		if channel, drawn = a.luck.TryBelow(a.channels); !drawn {
			channel = a.luck.Below(int64(a.channels))
		}
	}
	b := &a.bands[channel]
	b.begun++
	s.Channel, s.Others, b.onAir = uint32(channel), b.onAir-b.begun, b.onAir+1
	if f := a.fading; f != nil {
		s.Power = f.draw(head)
		b.powerBegun += s.Power
		s.Noise, b.powerOnAir = b.powerOnAir-b.powerBegun, b.powerOnAir+s.Power
	}
}

// End takes it off again, and reports whether it was heard. It counts the captures and the misses in a stretch.
func (a *Air) End(head wheel.Packet, s *Signal, counts *record.Stretch) (heard bool) {
	b := &a.bands[s.Channel]
	heard = s.Others+b.begun == 0
	if b.onAir--; a.fading != nil {
		if !heard && s.Power >= a.fading.ratio*(s.Noise+b.powerBegun) {
			heard, counts.Captured = true, counts.Captured+1
		}
		if b.powerOnAir -= s.Power; b.onAir == 0 {
			*b = band{} // and its rounding errors with it
		}
	}
	for i := 0; heard && i < len(a.stages); i++ {
		if a.one[0] = head; a.stages[i](&a.luck, a.one[:]) > 0 {
			heard, counts.Missed = false, counts.Missed+1
		}
	}
	return heard
}

// Save returns a signal with all that has overlapped it so far.
func (a *Air) Save(s Signal) Signal {
	s.Others, s.Noise = s.Others+a.bands[s.Channel].begun, s.Noise+a.bands[s.Channel].powerBegun
	return s
}

// Restore puts a saved one on a channel that has seen none begin.
func (a *Air) Restore(s Signal) Signal {
	a.bands[s.Channel].onAir++
	a.bands[s.Channel].powerOnAir += s.Power
	return s
}
