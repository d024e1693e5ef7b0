package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// PercentileOf returns the interval, in slots, of a metric that is a percentile of delay.
// The interval misses the true value with probability alpha.
func (d Definition) PercentileOf(counts []fastsim.Counts, network model.Model, alpha float64) Interval {
	d, counts, network = d.narrow(counts, network)
	inUnits := percentile(histogramsOf(counts, d.Histogram), d.Percentile, alpha)
	return inUnits.Times(1 / network.DelayUnits()).atLeast(d.Least(network))
}

// percentile estimates the least delay that a given share of packets do not exceed, in the unit
// of the histograms. Its interval is Woodruff's: an interval for the share of packets up to that
// delay, mapped back through the pooled distribution.
func percentile(histograms [][]fastsim.DelayBin, share, alpha float64) Interval {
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
	return poolBins(histogramsOf(counts, delayBins))
}

// PoolAccessDelays adds up the access delays of some replications.
func PoolAccessDelays(counts []fastsim.Counts) fastsim.AccessDelays {
	var pooled fastsim.AccessDelays
	for _, replication := range counts {
		pooled.Packets += replication.AccessDelays.Packets
		pooled.Sum += replication.AccessDelays.Sum
		pooled.Squares += replication.AccessDelays.Squares
	}
	pooled.Bins, _ = poolBins(histogramsOf(counts, accessDelayBins))
	return pooled
}

// histogramsOf picks one histogram from each replication.
func histogramsOf(counts []fastsim.Counts, pick func(fastsim.Counts) []fastsim.DelayBin) [][]fastsim.DelayBin {
	histograms := make([][]fastsim.DelayBin, len(counts))
	for i, replication := range counts {
		histograms[i] = pick(replication)
	}
	return histograms
}

func poolBins(histograms [][]fastsim.DelayBin) (pooled []fastsim.DelayBin, packets float64) {
	byLow := map[int64]fastsim.DelayBin{}
	for _, bins := range histograms {
		for _, bin := range bins {
			packets += float64(bin.Packets)
			bin.Packets += byLow[bin.Low].Packets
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
func delayOfRank(bins []fastsim.DelayBin, rank float64) float64 {
	for _, bin := range bins {
		packets := float64(bin.Packets)
		if rank <= packets {
			return float64(bin.Low) + max(0, math.Ceil(rank/packets*binWidth(bin))-1)
		}
		rank -= packets
	}
	return float64(bins[len(bins)-1].High)
}

// shareUpTo estimates the share of packets whose delay is at most the one given.
func shareUpTo(histograms [][]fastsim.DelayBin, delay float64) infer.Estimate {
	rows := make([][]float64, len(histograms))
	for i, bins := range histograms {
		var within, all float64
		for _, bin := range bins {
			shareOfBin := min(1, max(0, (delay-float64(bin.Low)+1)/binWidth(bin)))
			within += float64(bin.Packets) * shareOfBin
			all += float64(bin.Packets)
		}
		rows[i] = []float64{within, all}
	}
	return infer.Ratio(rows)
}

func binWidth(bin fastsim.DelayBin) float64 { return float64(bin.High - bin.Low + 1) }
