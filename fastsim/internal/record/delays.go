package record

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// binBits gives each doubling of the delay 128 bins in the histogram.
const binBits = 7

// Delays records the delays of delivered packets, in the model's units of delay.
type Delays struct {
	sum      float64 // over the current stretch
	late     int64   // the packets of the current stretch whose delay was over the deadline
	deadline int64
	// histogram counts delays of any length in a fixed amount of memory. It is nil unless the run asks for it.
	histogram []int64
}

// NewDelays returns an empty record of delays.
func NewDelays(spec Spec) *Delays {
	d := &Delays{deadline: cmp.Or(int64(spec.Deadline*spec.DelayUnits()), math.MaxInt64)}
	if spec.Observe.Delays {
		d.histogram = make([]int64, (64-binBits)<<binBits)
	}
	return d
}

// binOf returns the index of a delay's bin. Like a floating-point number, it is an exponent and the leading bits.
func binOf(delay int64) int {
	shift := max(0, bits.Len64(uint64(delay))-binBits-1)
	return shift<<binBits + int(delay>>shift)
}

// boundsOf returns the least and the greatest delay in a bin.
func boundsOf(bin int) (low, high int64) {
	shift := max(0, bin>>binBits-1)
	low = int64(bin-shift<<binBits) << shift
	return low, low + 1<<shift - 1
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
func (l *Log) DelayBins() (bins []tally.DelayBin) {
	for bin, packets := range l.pooledHistogram() {
		if packets > 0 {
			low, high := boundsOf(bin)
			bins = append(bins, tally.DelayBin{Low: low, High: high, Packets: packets})
		}
	}
	return bins
}

// pooledHistogram returns the sum of the classes' histograms. It makes a copy only if there are several.
func (l *Log) pooledHistogram() (pooled []int64) {
	for _, class := range l.classLogs() {
		if class.Delays == nil {
			continue
		}
		histogram := withoutTrailingZeros(class.Delays.histogram)
		if len(pooled) == 0 {
			pooled = histogram
			continue
		}
		sum := make([]int64, max(len(pooled), len(histogram)))
		copy(sum, pooled)
		for bin, packets := range histogram {
			sum[bin] += packets
		}
		pooled = sum
	}
	return pooled
}

// withoutTrailingZeros cuts off the empty bins at the end of a histogram, which are most of them. It tests a doubling
// of the delay at a time.
func withoutTrailingZeros(histogram []int64) []int64 {
	const step = 1 << binBits
	for len(histogram) >= step && [step]int64(histogram[len(histogram)-step:]) == [step]int64{} {
		histogram = histogram[:len(histogram)-step]
	}
	return histogram
}
