package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Bin is one bin of a histogram of times. Its weight counts packets or, for the age, samples of one node's age.
type Bin = fastsim.AgeBin

// weighed converts a histogram of delays to one that has each packet as a weight of 1.
func weighed(delays []fastsim.DelayBin) []Bin {
	bins := make([]Bin, len(delays))
	for i, bin := range delays {
		bins[i] = Bin{Low: bin.Low, High: bin.High, Weight: float64(bin.Packets)}
	}
	return bins
}

// asDelays is the inverse of weighed.
func asDelays(bins []Bin) (delays []fastsim.DelayBin) {
	for _, bin := range bins {
		delays = append(delays, fastsim.DelayBin{Low: bin.Low, High: bin.High, Packets: int64(bin.Weight)})
	}
	return delays
}

// PercentileOf returns the interval, in slots, of a metric that is a percentile of a delay or of the age.
// The interval misses the true value with probability alpha.
func (d Definition) PercentileOf(counts []fastsim.Counts, network model.Model, alpha float64) Interval {
	d, counts, network = d.narrow(counts, network)
	inUnits := percentile(histogramsOf(counts, d.Histogram), d.Percentile, alpha)
	return inUnits.Times(1 / network.DelayUnits()).atLeast(d.Least(network))
}

// percentile estimates the least delay that a given share of packets do not exceed, in the unit
// of the histograms. Its interval is Woodruff's: an interval for the share of packets up to that
// delay, mapped back through the pooled distribution.
func percentile(histograms [][]Bin, share, alpha float64) Interval {
	pooled, packets := poolBins(histograms)
	if packets == 0 {
		return Undefined()
	}
	delay := delayOfRank(pooled, share*packets)

	// Whole slots make the distribution a staircase, so the share is taken on both sides of the step.
	belowStep := shareUpTo(histograms, delay-1)
	aboveStep := shareUpTo(histograms, delay)
	if math.IsNaN(aboveStep.StdErr) {
		meanOnly := Undefined()
		meanOnly.Mean = delay
		return meanOnly
	}
	low := delayOfRank(pooled, (share-belowStep.HalfWidth(alpha))*packets)
	high := delayOfRank(pooled, (share+aboveStep.HalfWidth(alpha))*packets)
	studentsT := infer.Estimate{StdErr: 1, Freedom: aboveStep.Freedom}.HalfWidth(alpha)
	return Interval{Mean: delay, StdErr: (high - low) / 2 / studentsT, Low: low, High: high}
}

// PoolDelays adds up the histograms of delay of some replications, and counts the packets in them.
func PoolDelays(counts []fastsim.Counts) (pooled []fastsim.DelayBin, packets float64) {
	bins, packets := poolBins(histogramsOf(counts, delayBins))
	return asDelays(bins), packets
}

// PoolAges adds up the histograms of the age of some replications.
func PoolAges(counts []fastsim.Counts) []fastsim.AgeBin {
	pooled, _ := poolBins(histogramsOf(counts, ageBins))
	return pooled
}

// PoolAccessDelays adds up the access delays of some replications.
func PoolAccessDelays(counts []fastsim.Counts) fastsim.AccessDelays {
	var pooled fastsim.AccessDelays
	for _, replication := range counts {
		pooled.Packets += replication.AccessDelays.Packets
		pooled.Sum += replication.AccessDelays.Sum
		pooled.Squares += replication.AccessDelays.Squares
	}
	bins, _ := poolBins(histogramsOf(counts, accessDelayBins))
	pooled.Bins = asDelays(bins)
	return pooled
}

// histogramsOf picks one histogram from each replication.
func histogramsOf(counts []fastsim.Counts, pick func(fastsim.Counts) []Bin) [][]Bin {
	histograms := make([][]Bin, len(counts))
	for i, replication := range counts {
		histograms[i] = pick(replication)
	}
	return histograms
}

func poolBins(histograms [][]Bin) (pooled []Bin, packets float64) {
	byLow := map[int64]Bin{}
	for _, bins := range histograms {
		for _, bin := range bins {
			packets += bin.Weight
			bin.Weight += byLow[bin.Low].Weight
			byLow[bin.Low] = bin
		}
	}
	for _, low := range slices.Sorted(maps.Keys(byLow)) {
		pooled = append(pooled, byLow[low])
	}
	return pooled, packets
}

// delayOfRank returns the delay of the packet that has a given rank, counting from the quickest.
// The packets of a wide bin are taken to be spread evenly over the bin.
func delayOfRank(bins []Bin, rank float64) float64 {
	for _, bin := range bins {
		packets := bin.Weight
		if rank <= packets {
			return float64(bin.Low) + max(0, math.Ceil(rank/packets*binWidth(bin))-1)
		}
		rank -= packets
	}
	return float64(bins[len(bins)-1].High)
}

// shareUpTo estimates the share of packets whose delay is at most the one given.
func shareUpTo(histograms [][]Bin, delay float64) infer.Estimate {
	rows := make([][]float64, len(histograms))
	for i, bins := range histograms {
		var within, all float64
		for _, bin := range bins {
			shareOfBin := min(1, max(0, (delay-float64(bin.Low)+1)/binWidth(bin)))
			within += bin.Weight * shareOfBin
			all += bin.Weight
		}
		rows[i] = []float64{within, all}
	}
	return infer.Ratio(rows)
}

func binWidth(bin Bin) float64 { return float64(bin.High - bin.Low + 1) }
