package cost

import "github.com/alohabench/alohabench/internal/base/tally"

// Rate prices the runs that are still to be made, by the events per slot of one that was made.
type Rate struct {
	eventsPerSlot float64
	controlFactor float64
}

// RateOf returns the prices of runs that will be as busy as the slots of a tally were.
func (c Model) RateOf(counted tally.Tally) Rate {
	return Rate{eventsPerSlot: c.Events(counted) / float64(counted.Slots), controlFactor: c.ControlFactor()}
}

// RateAt is [Model.RateOf] for slots that each have some attempts and some arrivals, on average.
func (c Model) RateAt(attempts, arrivals float64) Rate {
	rate := c.RateOf(tally.Tally{Slots: 1, Attempts: attempts})
	rate.eventsPerSlot += arrivals
	return rate
}

// Slot returns the work of one measured slot, with or without control variates.
func (r Rate) Slot(controlled bool) float64 {
	if controlled {
		return r.eventsPerSlot * r.controlFactor
	}
	return r.eventsPerSlot
}

// Replication returns the work of one replication's slots. A warm-up never collects control variates.
func (r Rate) Replication(warmup, slots int64, controlled bool) float64 {
	return float64(warmup)*r.Slot(false) + float64(slots)*r.Slot(controlled)
}

// SlotsFor is the inverse of [Rate.Replication]: the measured slots that some work buys after a
// warm-up. The result is negative if the work does not even pay for the warm-up.
func (r Rate) SlotsFor(work float64, warmup int64, controlled bool) float64 {
	return (work - float64(warmup)*r.Slot(false)) / r.Slot(controlled)
}
