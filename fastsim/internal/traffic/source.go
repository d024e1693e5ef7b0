package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Source is one kind of traffic, for one class of nodes. Its arrivals do not depend on the state of the network, so
// they can be drawn ahead.
type Source interface {
	// Begin starts the arrivals of one of a seed's random streams.
	Begin(seed uint64, stream int)
	// Fill lists the next arrivals in a batch, in order of time, and returns how many there are. It returns none only
	// if the traffic has ended. Their ticks count from the start of a slot, which comes laterBy slots after the one
	// that the ticks of the batch before counted from.
	Fill(batch *Batch) (arrivals int, laterBy int64)
}

// batchSize is the most arrivals in a batch.
const batchSize = 128

// Batch lists some arrivals.
type Batch struct {
	Ticks [batchSize]int64 // each is below maxTicks
	Nodes [batchSize]uint32
	Taken uint // how many of the arrivals have come so far
}

// maxTicks bounds the ticks of a batch, and those until its start, so that their sum fits an int64.
const maxTicks = 1 << 62

// FirstBehind draws when the first of the behind packets that wait at a node arrived, given all that the run has
// depended on. The node's head arrived at headArrival, and leaves at end. All three times are in the model's units of
// delay.
type FirstBehind func(random *variate.Stream, node, behind uint32, headArrival, end int64) int64

// newSource returns the source of a class's traffic, or nil if no packet ever arrives. The second result is nil if no
// arrival can find its node busy.
func newSource(spec record.Spec) (Source, FirstBehind) {
	switch {
	case spec.Traffic.Arrivals == model.OnePacketEach:
		return newBurst(spec), nil
	case spec.IsSaturated() || spec.Traffic.Load == 0:
		return nil, nil
	case spec.HasTimers():
		source := newTimers(spec)
		return source, source.firstBehind
	case spec.Access == model.Slotted:
		source := NewBernoulli(spec)
		return &source, FirstOfBernoulli
	default:
		return newPoisson(spec), firstOfPoisson
	}
}
