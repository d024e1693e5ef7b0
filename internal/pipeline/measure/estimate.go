package measure

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Plain returns the metric's interval from independent replications, without control variates.
func (d Definition) Plain(counts []fastsim.Counts, network model.Model) Interval {
	d, counts, network = d.narrow(counts, network)
	switch {
	case d.Queueing && network.AnyClass(model.Class.IsSaturated), !d.IsRecordedIn(counts):
		return Undefined()
	case d.Percentile > 0:
		return d.PercentileOf(counts, network, Alpha)
	}
	return d.Bounded(d.Pool(counts, network), network)
}

// Bounded returns the interval of an estimate of the metric, cut to the values that the metric can take.
func (d Definition) Bounded(estimate infer.Estimate, network model.Model) Interval {
	switch {
	case d.Share:
		return Bounded(estimate, 1)
	case d.Least != nil:
		return Bounded(estimate, math.Inf(1)).atLeast(d.Least(network))
	case d.Metric == Throughput && network.Access == model.Slotted:
		return Bounded(estimate, network.Channels()*float64(network.Receiver.Decode))
	}
	return Bounded(estimate, math.Inf(1))
}

// Pool estimates a metric that is not a percentile from independent replications.
func (d Definition) Pool(counts []fastsim.Counts, network model.Model) infer.Estimate {
	d, counts, network = d.narrow(counts, network)
	if d.Deviation != nil {
		return d.pooledDeviation(counts)
	}
	if d.Ratio == nil {
		return d.meanOfReplications(counts)
	}
	rows := make([][]float64, len(counts))
	for i, replication := range counts {
		rows[i] = d.row(replication, network)
	}
	return infer.Ratio(rows)
}

// pooledDeviation estimates the standard deviation of the times of all the replications' packets taken together.
func (d Definition) pooledDeviation(counts []fastsim.Counts) infer.Estimate {
	rows := make([][]float64, len(counts))
	for i, replication := range counts {
		count, sum, squares := d.Deviation(replication)
		rows[i] = []float64{count, sum, squares}
	}
	return infer.Pooled(rows, func(means []float64) float64 {
		mean := means[1] / means[0]
		meanSquare := means[2] / means[0]
		variance := meanSquare - mean*mean
		if variance < varianceRounding*meanSquare {
			return 0
		}
		return math.Sqrt(variance)
	})
}

// varianceRounding is the share of a mean square below which a variance is only an error of rounding.
const varianceRounding = 1e-12

func (d Definition) meanOfReplications(counts []fastsim.Counts) infer.Estimate {
	var values []float64
	for _, replication := range counts {
		if value, has := d.Each(replication); has {
			values = append(values, value)
		}
	}
	mean := infer.Mean(values)
	if len(values) > 1 && slices.Min(values) == slices.Max(values) {
		mean.Mean = values[0]
		mean.StdErr = 0 // It would otherwise be an error of rounding.
	}
	return mean
}

// Row returns the numerator and the denominator of a ratio in one tally, as package infer takes them.
func (d Definition) Row(counted fastsim.Tally, network model.Model) []float64 {
	return d.row(fastsim.Counts{Tally: counted}, network)
}

func (d Definition) row(counts fastsim.Counts, network model.Model) []float64 {
	above, below := d.Ratio(Sums{
		Tally:             counts.Tally,
		DeliveredAttempts: counts.DeliveredAttempts,
		Unused:            counts.Unused,
		Nodes:             float64(network.Nodes),
		Channels:          network.Channels(),
		Backlogged:        network.Traffic.Backlog > 0 && !network.IsSaturated(),
	})
	return []float64{above, below}
}

// Series cuts a run into consecutive parts, and returns a ratio in each, pooled over the replications.
func (d Definition) Series(counts []fastsim.Counts, network model.Model, parts int) []float64 {
	d, counts, network = d.narrow(counts, network)
	values := make([]float64, parts)
	for part := range values {
		var pooled fastsim.Tally
		for _, replication := range counts {
			windows := replication.Windows
			pooled = pooled.Then(Join(windows[part*len(windows)/parts : (part+1)*len(windows)/parts]))
		}
		row := d.Row(pooled, network)
		values[part] = row[0] / row[1]
	}
	return values
}

// PerSlot estimates how many of some events happen in a slot, from independent replications.
func PerSlot(counts []fastsim.Counts, events func(fastsim.Tally) int64) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, replication := range counts {
		rates[i] = float64(events(replication.Tally)) / float64(replication.Slots)
	}
	return infer.Mean(rates)
}
