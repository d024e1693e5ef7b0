package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
)

// arrivalCursor is the engine's place in its Bernoulli traffic, with what becomes of a packet that finds its node busy.
type arrivalCursor struct {
	NextCell int64 // the cell of the next arrival, counted from the start of the present slot
	traffic.Bernoulli
	MaxBehind    uint32                // the most packets that can wait behind a head
	ArrivalTimes *traffic.ArrivalTimes // nil unless packets are timed

	unlimited bool // there is no buffer, and MaxBehind is only the limit of a counter
}

func newArrivalCursor(spec record.Spec) arrivalCursor {
	a := arrivalCursor{Bernoulli: traffic.NewBernoulli(spec), MaxBehind: spec.MaxBehind(), unlimited: spec.Buffer == 0}
	if spec.TimesPackets() {
		a.ArrivalTimes = traffic.NewArrivalTimes(spec, traffic.FirstOfBernoulli)
	}
	return a
}

// overflow counts the loss of an arrival that finds its queue full. If the model has no buffer, the run fails.
func (a *arrivalCursor) overflow(log *record.Log) {
	log.Stretch.Losses++
	log.Stretch.Refused++
	if a.unlimited {
		log.Fail(record.QueueTooLong, int64(a.MaxBehind))
	}
}

// stamp records the slot in which a packet joined a busy node, if that is needed to time the packet. The run fails if
// there is no memory for the record.
func (a *arrivalCursor) stamp(log *record.Log, now int64, node, behind uint32) {
	if times := a.ArrivalTimes; times != nil && !times.Stamp(node, behind, now) {
		log.Fail(record.TooManyToTime, times.Stamps())
	}
}
