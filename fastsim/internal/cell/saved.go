package cell

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Only a cell without positions can be saved, since a saved state does not say which device is which. Such a cell has
// one gateway. A saved time counts from the tick of saving, which is time 0 once the state is restored.

// Save returns the state of the gateway at the tick now.
func (r *Receiver) Save(now int64) *record.SavedCell {
	g := &r.gateways[0]
	saved := &record.SavedCell{SendsUntil: g.sendsUntil - now, FreeDemodulators: g.freeDemodulators}
	for window, tick := range g.bandFreeAt {
		saved.BandFreeAt[window] = tick - now
	}
	return saved
}

// Restore is the inverse of Save. It must follow Clear.
func (r *Receiver) Restore(saved *record.SavedCell) {
	r.gateways[0] = gateway{
		sendsUntil:       saved.SendsUntil,
		bandFreeAt:       saved.BandFreeAt,
		freeDemodulators: saved.FreeDemodulators,
	}
}

// SaveAttempt returns the state of an attempt at the tick now, by which every attempt that was due to end has done so.
func (r *Receiver) SaveAttempt(a *Attempt, now int64) record.SavedAttempt {
	return record.SavedAttempt{
		Start:      a.start - now,
		Signal:     r.mediums[a.device.sf].Save(a.signal),
		Outcome:    uint8(a.outcome),
		Window:     uint8(a.window),
		HasGateway: len(a.gateways) > 0,
	}
}

// RestoreAttempt is the inverse of SaveAttempt, for the attempt of a given head.
func (r *Receiver) RestoreAttempt(a *Attempt, head wheel.Packet, saved record.SavedAttempt) {
	r.setTimes(a, head, saved.Start)
	a.signal = saved.Signal
	a.outcome = outcome(saved.Outcome)
	a.window = int(saved.Window)
	if saved.HasGateway {
		a.gateways = append(a.gateways, 0)
	}
	if a.End > 0 {
		r.mediums[a.device.sf].Restore(a.signal)
	}
}
