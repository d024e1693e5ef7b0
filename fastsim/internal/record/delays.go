package record

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// binBits gives each doubling of the delay 128 bins.
const binBits = 7

// Delays sums those of the delivered packets, in the model's units of delay.
type Delays struct {
	sum            float64
	late, deadline int64
	// histogram counts delays of any length in a fixed amount of memory. It may be nil.
	histogram []int64
}

// NewDelays returns one that keeps a histogram only if the run asks for that.
func NewDelays(spec Spec) *Delays {
	d := &Delays{deadline: cmp.Or(int64(spec.Deadline*spec.DelayUnits()), math.MaxInt64)}
	if spec.Observe.Delays {
		d.histogram = make([]int64, (64-binBits)<<binBits)
	}
	return d
}

func binOf(delay int64) int {
	shift := max(0, bits.Len64(uint64(delay))-binBits-1)
	return shift<<binBits + int(delay>>shift)
}

// Add takes some packets that had one delay.
func (d *Delays) Add(delay, packets int64) {
	d.sum += float64(delay * packets)
	d.late += packets * int64(variate.OneIf(delay > d.deadline))
	if d.histogram != nil {
		d.histogram[binOf(delay)] += packets
	}
}

// AddAll takes up to a block's delays, whose sum cannot overflow.
func (d *Delays) AddAll(delays []int64) {
	var sum int64
	for _, delay := range delays {
		d.late += int64(variate.OneIf(delay > d.deadline))
		if sum += delay; d.histogram != nil {
			d.histogram[binOf(delay)]++
		}
	}
	d.sum += float64(sum)
}

// Bins returns those that are not empty, in rising order.
func (l *Log) Bins() (bins []tally.DelayBin) {
	var pooled []int64
	for _, part := range l.parts() {
		switch {
		case part.Delays == nil:
		case pooled == nil:
			pooled = slices.Clone(part.Delays.histogram)
		default:
			for index, packets := range part.Delays.histogram {
				pooled[index] += packets
			}
		}
	}
	for index, packets := range pooled {
		if packets > 0 {
			shift := max(0, index>>binBits-1)
			low := int64(index-shift<<binBits) << shift
			bins = append(bins, tally.DelayBin{Low: low, High: low + 1<<shift - 1, Packets: packets})
		}
	}
	return bins
}
