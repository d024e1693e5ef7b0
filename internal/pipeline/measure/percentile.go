package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// Percentile estimates the least delay that a given share of packets do not
// exceed. Its interval is Woodruff's: an interval for the share of packets up to
// that delay, mapped back through the pooled distribution.
func Percentile(counts []fastsim.Counts, share, alpha float64) Interval {
	pooled, packets := PoolDelays(counts)
	if packets == 0 {
		return Undefined()
	}
	delay := quantile(pooled, share*packets)

	// Whole slots make the distribution a staircase, so the share is taken on
	// both sides of the step.
	under, upTo := shareUpTo(counts, delay-1), shareUpTo(counts, delay)
	if math.IsNaN(upTo.StdErr) {
		interval := Undefined()
		interval.Mean = delay
		return interval
	}
	low := quantile(pooled, (share-under.HalfWidth(alpha))*packets)
	high := quantile(pooled, (share+upTo.HalfWidth(alpha))*packets)
	unit := infer.Estimate{StdErr: 1, Freedom: upTo.Freedom}
	return Interval{Mean: delay, StdErr: (high - low) / 2 / unit.HalfWidth(alpha), Low: low, High: high}
}

// PoolDelays adds up the histograms of some replications.
func PoolDelays(counts []fastsim.Counts) (pooled []fastsim.DelayBin, packets float64) {
	byLow := map[int64]fastsim.DelayBin{}
	for _, c := range counts {
		for _, bin := range c.Delays {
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

// quantile returns the delay of the packet of a given rank, taking a wide bin's
// packets to be spread evenly over it.
func quantile(bins []fastsim.DelayBin, rank float64) float64 {
	for _, bin := range bins {
		if packets := float64(bin.Packets); rank <= packets {
			return float64(bin.Low) + max(0, math.Ceil(rank/packets*width(bin))-1)
		}
		rank -= float64(bin.Packets)
	}
	return float64(bins[len(bins)-1].High)
}

func shareUpTo(counts []fastsim.Counts, delay float64) infer.Estimate {
	rows := make([][]float64, len(counts))
	for i, c := range counts {
		var within, all float64
		for _, bin := range c.Delays {
			within += float64(bin.Packets) * min(1, max(0, (delay-float64(bin.Low)+1)/width(bin)))
			all += float64(bin.Packets)
		}
		rows[i] = []float64{within, all}
	}
	return infer.Ratio(rows)
}

func width(bin fastsim.DelayBin) float64 { return float64(bin.High - bin.Low + 1) }
