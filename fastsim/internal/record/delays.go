package record

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Delays records the delays of delivered packets, in the model's units of delay.
type Delays struct {
	sum       float64 // over the current stretch
	late      int64   // the packets of the current stretch whose delay was over the deadline
	deadline  int64
	histogram histogram // nil unless the run asks for it
}

// NewDelays returns an empty record of delays.
func NewDelays(spec Spec) *Delays {
	d := &Delays{deadline: cmp.Or(int64(spec.Deadline*spec.DelayUnits()), math.MaxInt64)}
	if spec.Observe.Delays {
		d.histogram = newHistogram()
	}
	return d
}

// Add records a number of packets that had the same delay.
func (d *Delays) Add(delay, packets int64) {
	d.sum += float64(delay * packets)
	d.late += packets * int64(variate.OneIf(delay > d.deadline))
	if d.histogram != nil {
		d.histogram[binOf(delay)] += packets
	}
}

// AddAll records one packet for each of the delays, which must be so few that their sum cannot overflow.
func (d *Delays) AddAll(delays []int64) {
	var sum int64
	for _, delay := range delays {
		d.late += int64(variate.OneIf(delay > d.deadline))
		sum += delay
		if d.histogram != nil {
			d.histogram[binOf(delay)]++
		}
	}
	d.sum += float64(sum)
}

// DelayBins returns the histogram of delays over all classes, in rising order and without its empty bins.
func (l *Log) DelayBins() []tally.DelayBin {
	var pooled histogram
	for _, class := range l.eachClass() {
		if class.Delays != nil {
			pooled = pooled.plus(class.Delays.histogram)
		}
	}
	return pooled.bins()
}
