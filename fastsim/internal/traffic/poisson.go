package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// poisson is the [Source] of random traffic without slots. Exponential gaps lead from one arrival of the class to the
// next, and each arrival picks a node.
type poisson struct {
	gaps         variate.Gaps
	picks        variate.Words
	nodes        uint32
	slotsPerUnit float64 // turns a gap into slots
	gapsAtOnce   int     // so few that all but the first cannot add up to an epoch
	tick         int64   // of the last arrival, in its batch
}

func newPoisson(spec record.Spec) *poisson {
	p := &poisson{
		gaps:         variate.Gaps{Scale: variate.TicksPerUnit},
		nodes:        uint32(spec.Nodes),
		slotsPerUnit: 1 / spec.Traffic.Load / variate.TicksPerUnit,
	}
	p.gapsAtOnce = 1 + int(min(batchSize-1, record.EpochSlots/p.slotsOf(variate.MaxGap)))
	return p
}

// slotsOf returns the length of a gap, in slots.
func (p *poisson) slotsOf(gap uint64) float64 { return (float64(int64(gap)) + 0.5) * p.slotsPerUnit }

// Begin implements Source.
func (p *poisson) Begin(seed uint64, stream int) {
	p.gaps.Rekey(seed, stream, variate.ForArrivals)
	p.picks.Rekey(seed, stream, variate.ForSenders)
	p.tick = 0
}

// Fill implements Source. The batch counts from the slot of its first arrival, so the first gap may have any length.
func (p *poisson) Fill(batch *Batch) (arrivals int, laterBy int64) {
	gaps := p.gaps.Take(p.gapsAtOnce)
	whole, fraction := math.Modf(min(p.slotsOf(gaps[0]), wheel.Never))
	tick := p.tick + record.FineTicks(fraction)
	laterBy = int64(whole) + tick/record.FineTicksPerSlot
	tick %= record.FineTicksPerSlot

	ticks := batch.Ticks[:len(gaps)]
	ticks[0] = tick
	for i := 1; i < len(gaps); i++ {
		tick += record.FineTicks(p.slotsOf(gaps[i]))
		ticks[i] = tick
	}
	p.tick = tick
	p.picks.FillBelow(batch.Nodes[:len(gaps)], p.nodes)
	return len(gaps), laterBy
}

// firstOfPoisson is the [FirstBehind] of Poisson traffic. Given their number, the packets behind a head are uniform
// over the time since the head's own arrival.
func firstOfPoisson(random *variate.Stream, _, behind uint32, headArrival, end int64) int64 {
	from := max(0, headArrival)
	share := random.MinOfUniforms(int64(behind))
	return from + int64(float64(float64(end-from)*share)+0.5)
}
