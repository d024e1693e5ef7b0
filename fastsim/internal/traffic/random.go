package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Random is Bernoulli arrivals at buffers, for both engines. A slot has one cell for each
// node, and a walk over the cells finds every arrival.
type Random struct {
	NextCell int64 // the next hit, counted from the start of a slot
	Gaps     variate.Gaps
	Nodes    int64
	SlotOf   Divisor // turns a cell into its slot
	Room     uint32  // how many packets can wait behind a head
	Ages     *Ages   // nil unless packets are timed

	unlimited bool
}

// NewRandom returns arrivals that have yet to be keyed.
func NewRandom(spec record.Spec, timed bool) Random {
	r := Random{Nodes: int64(spec.Nodes), SlotOf: NewDivisor(spec.Nodes), Room: math.MaxUint32 - 1, unlimited: spec.Buffer == 0}
	if !r.unlimited {
		r.Room = uint32(spec.Buffer - 1)
	}
	if r.Gaps.Scale = math.Inf(1); spec.Traffic.Load > 0 && spec.Traffic.Arrivals == model.Random {
		r.Gaps.Scale = 1 / variate.Hazard(spec.Traffic.Load/float64(spec.Nodes))
	}
	if timed {
		r.Ages = NewAges(spec)
	}
	return r
}

// Overflow refuses an arrival that finds no room.
func (r *Random) Overflow(log *record.Log) {
	if log.Stretch.Losses++; r.unlimited {
		log.Fail("a queue would exceed %d packets; shorten the run or set a buffer", int64(r.Room))
	}
}

// Stamp notes the slot in which a packet joined a finite buffer, if packets are timed.
func (r *Random) Stamp(log *record.Log, now int64, node, behind uint32) {
	if a := r.Ages; a != nil && !a.Stamp(node, behind, now) {
		log.Fail("over %d packets are waiting, too many to time in the memory there is; lower the buffer", int64(len(a.stamps)))
	}
}
