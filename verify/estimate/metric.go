package estimate

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// Metric names a measured quantity, as JSON and CSV output spell it.
type Metric string

// The metrics. A delay is a delivered packet's departure slot, less its arrival
// slot, plus one. Its percentiles need fastsim's Observe.Delays.
const (
	SuccessProb  Metric = "success_prob"  // p: successes ÷ attempts
	AttemptRate  Metric = "attempt_rate"  // G: attempts ÷ slots
	Throughput   Metric = "throughput"    // successes ÷ slots
	BusyFraction Metric = "busy_fraction" // ρ: the share of (node, slot) pairs with a packet
	MeanBacklog  Metric = "mean_backlog"  // packets in the network, averaged over slots
	MeanDelay    Metric = "mean_delay"
	DelayP50     Metric = "delay_p50"
	DelayP90     Metric = "delay_p90"
	DelayP99     Metric = "delay_p99"
	LossFraction Metric = "loss_fraction" // lost ÷ arrived
	// IdleFraction and CollisionFraction are the shares of (slot, channel) pairs with no
	// sender, and with two or more.
	IdleFraction      Metric = "idle_fraction"
	CollisionFraction Metric = "collision_fraction"
	// Fairness is Jain's index of the nodes' successes over the measured slots, so a longer
	// run raises it. It needs fastsim's Observe.Fairness.
	Fairness Metric = "fairness"
)

// definition gives a metric as a ratio of two counts, or as a percentile. Fairness is neither.
type definition struct {
	metric     Metric
	ratio      func(t fastsim.Tally, n fastsim.Network) (above, below float64)
	percentile float64
	ceiling    float64 // the largest value possible
	queueing   bool    // undefined when the network is saturated
	// incidental means that it is reported, and has no say in a run's lengths or its state.
	incidental bool
}

var definitions = []definition{
	{metric: SuccessProb, ceiling: 1, ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return float64(t.Successes), t.Attempts
	}},
	{metric: AttemptRate, ceiling: math.Inf(1), ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return t.Attempts, float64(t.Slots)
	}},
	{metric: Throughput, ceiling: math.Inf(1), ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return float64(t.Successes), float64(t.Slots)
	}},
	{metric: BusyFraction, ceiling: 1, ratio: func(t fastsim.Tally, n fastsim.Network) (float64, float64) {
		return t.BusySlots, float64(n.Nodes) * float64(t.Slots)
	}},
	{metric: MeanBacklog, ceiling: math.Inf(1), queueing: true, ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return t.PacketSlots, float64(t.Slots)
	}},
	{metric: MeanDelay, ceiling: math.Inf(1), queueing: true, ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return t.DelaySum, float64(t.Successes)
	}},
	{metric: DelayP50, queueing: true, percentile: 0.5},
	{metric: DelayP90, queueing: true, percentile: 0.9},
	{metric: DelayP99, queueing: true, percentile: 0.99},
	{metric: LossFraction, ceiling: 1, ratio: func(t fastsim.Tally, _ fastsim.Network) (float64, float64) {
		return float64(t.Losses), float64(t.Arrivals)
	}},
	{metric: IdleFraction, ceiling: 1, incidental: true, ratio: func(t fastsim.Tally, n fastsim.Network) (float64, float64) {
		pairs := predict.Channels(n) * float64(t.Slots)
		return pairs - float64(t.Successes) - float64(t.Collisions), pairs
	}},
	{metric: CollisionFraction, ceiling: 1, incidental: true, ratio: func(t fastsim.Tally, n fastsim.Network) (float64, float64) {
		return float64(t.Collisions), predict.Channels(n) * float64(t.Slots)
	}},
	{metric: Fairness, ceiling: 1, incidental: true},
}

// Metrics lists every metric, in the order in which they are printed.
func Metrics() []Metric {
	metrics := make([]Metric, len(definitions))
	for i, d := range definitions {
		metrics[i] = d.metric
	}
	return metrics
}

// lacks names the field of Observe that the metric needs, if the run is without it.
func (d definition) lacks(config fastsim.Config) string {
	switch {
	case d.percentile > 0 && !config.Observe.Delays:
		return "Delays"
	case d.metric == Fairness && !config.Observe.Fairness:
		return "Fairness"
	}
	return ""
}

func (d definition) bounded(e infer.Estimate, n fastsim.Network) Interval {
	if d.metric == Throughput {
		return bounded(e, predict.Channels(n))
	}
	return bounded(e, d.ceiling)
}

// fairness averages the replications' indices. One with no success has none.
func fairness(counts []fastsim.Counts) infer.Estimate {
	var indices []float64
	for _, c := range counts {
		if c.Fairness > 0 {
			indices = append(indices, c.Fairness)
		}
	}
	return infer.Mean(indices)
}

// lacksCollisions reports a tally that was stored without its count of collisions.
func lacksCollisions(t fastsim.Tally) bool {
	return t.Collisions == 0 && t.Attempts > float64(t.Successes)
}

// row returns the two counts of a ratio, as package infer takes them.
func (d definition) row(t fastsim.Tally, n fastsim.Network) []float64 {
	above, below := d.ratio(t, n)
	return []float64{above, below}
}

func (d definition) rows(tallies []fastsim.Tally, n fastsim.Network) [][]float64 {
	rows := make([][]float64, len(tallies))
	for i, t := range tallies {
		rows[i] = d.row(t, n)
	}
	return rows
}

func join(tallies []fastsim.Tally) (total fastsim.Tally) {
	for _, t := range tallies {
		total = total.Then(t)
	}
	return total
}

func totalsOf(counts []fastsim.Counts) []fastsim.Tally {
	totals := make([]fastsim.Tally, len(counts))
	for i, c := range counts {
		totals[i] = c.Tally
	}
	return totals
}

// pool estimates a metric that is a ratio.
func pool(config fastsim.Config, counts []fastsim.Counts, metric Metric) infer.Estimate {
	return infer.Ratio(definitions[slices.Index(Metrics(), metric)].rows(totalsOf(counts), config.Network))
}
