package cell

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// counts is what the devices of one class have done in the present stretch.
type counts struct {
	byOutcome  [outcomes]int64        // attempts
	attempts   [lorawan.Factors]int64 // by SF
	unanswered int64

	bySF             [lorawan.Factors]tally.Fates
	edge             tally.Fates
	confirmed, acked int64
}

// CountAttempt counts an attempt that has ended.
func (r *Receiver) CountAttempt(a *Attempt) {
	counts := &r.classes[a.device.class].counts
	counts.byOutcome[a.outcome]++
	counts.attempts[a.device.sf]++
}

// CountPacket counts a packet that leaves its device, or that the device has no room for.
func (r *Receiver) CountPacket(packet wheel.Packet, isLost bool) {
	c := &r.classes[packet.Class()]
	d := &c.devices[packet.Node()]
	lost := int64(variate.OneIf(isLost))
	atEdge := int64(variate.OneIf(d.isAtEdge))
	c.counts.bySF[d.sf].Packets++
	c.counts.bySF[d.sf].Lost += lost
	c.counts.edge.Packets += atEdge
	c.counts.edge.Lost += atEdge & lost
	c.counts.confirmed += int64(variate.OneIf(d.isConfirmed))
	if r.survey != nil {
		r.survey.count(c, int(packet.Node()), lost)
	}
}

// CloseStretch returns what a class has counted since the last call, with the attempts that belong in Tally.Missed.
func (r *Receiver) CloseStretch(class int) (closed *tally.CellTally, missedAttempts int64) {
	c := &r.classes[class]
	counted := c.counts
	c.counts = counts{}
	closed = &tally.CellTally{
		BySF:           counted.bySF,
		Edge:           counted.edge,
		Confirmed:      counted.confirmed,
		Acked:          counted.acked,
		Decoded:        counted.byOutcome[decoded],
		Unanswered:     counted.unanswered,
		OutOfRange:     counted.byOutcome[outOfRange],
		GatewaySending: counted.byOutcome[gatewaySending],
		NoDemodulator:  counted.byOutcome[noDemodulator],
		Interfered:     counted.byOutcome[interfered],
	}
	for sf, attempts := range counted.attempts {
		if attempts > 0 {
			closed.Airtime += float64(float64(attempts) * c.Airtime[sf])
		}
	}
	return closed, counted.byOutcome[missed]
}
