package outage

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

// exactDigits drops the rounding error of a change of units from the length of an outage.
const exactDigits = 12

// ShortestLength returns the least length, in slots, that an outage of a network may be given.
func ShortestLength(network model.Network) float64 {
	const (
		roundsToOneSlot   = 0.5
		farAboveClockTick = 1e-6
	)
	if network.Access == model.Unslotted.String() {
		return farAboveClockTick
	}
	return roundsToOneSlot
}

// SetLength gives the outage of a request, which has its network, a length in slots. With unslotted
// access the length is kept as it is, and otherwise it is rounded to whole slots.
func (r *Request) SetLength(slots float64) {
	r.OutageSlots = int64(math.Round(slots))
	r.LateStart = 0
	exact := show.Round(slots, exactDigits)
	if r.Network.Access == model.Unslotted.String() && exact != math.Trunc(exact) {
		r.OutageSlots = int64(math.Ceil(exact))
		r.LateStart = math.Ceil(exact) - exact
	}
}

// Length returns how many slots the outage lasts.
func (e Experiment) Length() float64 {
	if e.LateStart == 0 {
		return float64(e.OutageSlots)
	}
	return show.Round(float64(e.OutageSlots)-e.LateStart, exactDigits)
}
