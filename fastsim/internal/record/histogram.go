package record

import (
	"math/bits"

	"github.com/alohabench/alohabench/internal/base/tally"
)

// binBits gives each doubling of the delay 128 bins in a histogram.
const binBits = 7

// histogram counts delays of any length in a fixed amount of memory. It is indexed by [binOf].
type histogram []int64

// histogramBins is how many bins cover every int64.
const histogramBins = (64 - binBits) << binBits

func newHistogram() histogram { return make(histogram, histogramBins) }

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

// plus returns the sum of two histograms, and changes neither. It makes a copy only if the first has any bins.
func (h histogram) plus(other histogram) histogram {
	other = withoutTrailingZeros(other)
	if len(h) == 0 {
		return other
	}
	sum := make(histogram, max(len(h), len(other)))
	copy(sum, h)
	for bin, packets := range other {
		sum[bin] += packets
	}
	return sum
}

// bins lists the bins that are not empty, in rising order.
func (h histogram) bins() (bins []tally.DelayBin) {
	for bin, packets := range h {
		if packets > 0 {
			low, high := boundsOf(bin)
			bins = append(bins, tally.DelayBin{Low: low, High: high, Packets: packets})
		}
	}
	return bins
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
