package fastsim

import "math/bits"

// binBits gives each doubling of the delay 128 bins.
const binBits = 7

// histogram counts delays of up to 2⁵² slots in a fixed amount of memory.
type histogram []int64

func newHistogram() histogram { return make(histogram, (53-binBits)<<binBits) }

func (h histogram) add(delay, packets int64) {
	shift := max(0, bits.Len64(uint64(delay))-binBits-1)
	h[shift<<binBits+int(delay>>shift)] += packets
}

func (h histogram) bins() []DelayBin {
	var bins []DelayBin
	for index, packets := range h {
		if packets > 0 {
			shift := max(0, index>>binBits-1)
			low := int64(index-shift<<binBits) << shift
			bins = append(bins, DelayBin{Low: low, High: low + 1<<shift - 1, Packets: packets})
		}
	}
	return bins
}
