package cell

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// outcome says what has become of an attempt at the gateways.
type outcome uint8

const (
	decoded outcome = iota // or, until the attempt ends, being received by the best gateway
	missed                 // it would have been decoded, but for an error or an outage
	// The causes of failure are those at the device's best gateway.
	outOfRange
	gatewaySending
	noDemodulator
	interfered
	outcomes // the number of outcomes
)

// Attempt is one transmission of a packet, from its start until its device knows the outcome. Begin can reuse one.
type Attempt struct {
	Head       wheel.Packet
	End        int64
	SilenceEnd int64 // the tick before which the device may not send again

	start   int64
	device  *device
	signal  record.Signal // with positions, only its Channel is used
	outcome outcome
	window  int // the index of the next receive window
	// gateways has those that gave the attempt a demodulator, with the best first if that did. Once an attempt that asks
	// for an answer has ended, it has those that decoded the attempt.
	gateways []uint16
}

// IsConfirmed reports whether the attempt asks for an answer.
func (a *Attempt) IsConfirmed() bool { return a.device.isConfirmed }

// IsDecoded reports whether some gateway decoded an attempt that has ended.
func (a *Attempt) IsDecoded() bool { return a.outcome == decoded }

// HasWindowLeft reports whether one of the attempt's receive windows has yet to open.
func (a *Attempt) HasWindowLeft() bool { return a.window < windows }

// MoveBack subtracts some ticks from the attempt's times.
func (a *Attempt) MoveBack(ticks int64) {
	a.start -= ticks
	a.End -= ticks
	a.SilenceEnd -= ticks
}

// Begin starts an attempt of a head at the tick now, on a random channel.
func (r *Receiver) Begin(a *Attempt, head wheel.Packet, now int64) {
	r.setTimes(a, head, now)
	d := a.device
	a.outcome = outOfRange
	if !d.isOutOfRange {
		a.outcome = r.offer(a, d.best)
	}
	if r.air == nil {
		r.mediums[d.sf].Begin(head, &a.signal)
		return
	}

	channel, drawn := r.channels.TryBelow(uint32(len(r.air.channels)))
	if !drawn {
		channel = r.channels.Below(int64(len(r.air.channels)))
	}
	a.signal.Channel = uint32(channel)
	r.air.add(a)
	if d.reach > 0 {
		r.offerToOthers(a)
	}
}

// setTimes makes a the attempt of a head that begins at a tick, and that no gateway receives yet.
func (r *Receiver) setTimes(a *Attempt, head wheel.Packet, start int64) {
	c := &r.classes[head.Class()]
	d := &c.devices[head.Node()]
	a.Head = head
	a.device = d
	a.start = start
	a.End = start + c.airtime[d.sf]
	a.SilenceEnd = a.End + c.silence[d.sf]
	a.window = 0
	a.gateways = a.gateways[:0]
}

// offer has a gateway that can hear an attempt begin to receive it, and returns decoded, or else says why it cannot.
func (r *Receiver) offer(a *Attempt, index uint16) outcome {
	g := &r.gateways[index]
	switch {
	case g.sendsUntil > a.start:
		return gatewaySending
	case g.freeDemodulators == 0:
		return noDemodulator
	}
	g.freeDemodulators--
	a.gateways = append(a.gateways, index)
	return decoded
}

// offerToOthers offers an attempt to every gateway that can hear it, but for its device's best one.
func (r *Receiver) offerToOthers(a *Attempt) {
	d := a.device
	list := r.links.tiles.lists[d.tile][:d.reach]
	for hearers := d.nearHearers; hearers != 0; hearers &= hearers - 1 {
		r.offer(a, list[bits.TrailingZeros64(hearers)].gateway)
	}
	sensitivity := r.sensitivity[d.sf]
	for rank := nearRanks; rank < len(list); rank++ {
		rank = r.links.nextCandidate(&d.source, list, rank, sensitivity)
		if rank == len(list) {
			return
		}
		index := list[rank].gateway
		mayReceive := index != d.best && r.gateways[index].freeDemodulators > 0
		if mayReceive && r.links.power(&d.source, index) >= sensitivity {
			r.offer(a, index)
		}
	}
}

// End finishes an attempt, frees its demodulators, and finds whether any gateway decodes it.
func (r *Receiver) End(a *Attempt) {
	d := a.device
	if a.outcome == decoded {
		a.outcome = interfered
		if r.gateways[d.best].sendsUntil > a.start {
			a.outcome = gatewaySending
		}
	}
	isClear := r.air != nil || r.mediums[d.sf].End(a.Head, &a.signal, &r.unread)

	decoders := a.gateways[:0]
	for _, index := range a.gateways {
		g := &r.gateways[index]
		if g.sendsUntil > a.start {
			continue // The gateway has sent since the attempt began, which freed its demodulators.
		}
		g.freeDemodulators++
		matters := len(decoders) == 0 || d.isConfirmed
		if matters && isClear && (r.air == nil || r.air.survives(a, index)) {
			decoders = append(decoders, index)
		}
	}
	a.gateways = decoders

	switch {
	case len(decoders) == 0:
	case r.common.HearsLoneSenders() || r.common.PassesStages(a.Head, &r.unread):
		a.outcome = decoded
	default:
		a.outcome = missed
		a.gateways = decoders[:0]
	}
	if a.outcome != decoded {
		a.window = windows - 1 // No answer can come, so the earlier window need not be visited.
	}
}
