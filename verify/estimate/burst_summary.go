package estimate

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// The metrics that only a burst has. It has MeanDelay and its percentiles too.
const (
	DeliveredFraction Metric = "delivered_fraction" // delivered ÷ nodes
	MeanAttempts      Metric = "mean_attempts"      // of delivered packets
	DrainTime         Metric = "drain_time"         // slots up to and including the one in which the last packet leaves
)

// burstDefinitions give each metric as a ratio of two counts of a replication, or of a
// group of them, or as a percentile.
var burstDefinitions = []struct {
	metric     Metric
	ratio      func(c fastsim.Counts, nodes float64) (above, below float64)
	percentile float64
}{
	{metric: DeliveredFraction, ratio: func(c fastsim.Counts, _ float64) (float64, float64) { return float64(c.Successes), float64(c.Arrivals) }},
	{metric: DrainTime, ratio: func(c fastsim.Counts, nodes float64) (float64, float64) {
		return float64(c.Slots), float64(c.Arrivals) / nodes
	}},
	{metric: MeanAttempts, ratio: func(c fastsim.Counts, _ float64) (float64, float64) { return c.DeliveredAttempts, float64(c.Successes) }},
	{metric: MeanDelay, ratio: func(c fastsim.Counts, _ float64) (float64, float64) { return c.DelaySum, float64(c.Successes) }},
	{metric: DelayP50, percentile: 0.5},
	{metric: DelayP90, percentile: 0.9},
	{metric: DelayP99, percentile: 0.99},
}

// BurstMetrics lists the metrics of a burst, in the order in which they are printed.
func BurstMetrics() (metrics []Metric) {
	for _, d := range burstDefinitions {
		metrics = append(metrics, d.metric)
	}
	return metrics
}

// BurstSummary is what the replications of one burst show.
type BurstSummary struct {
	// Metrics has each of [BurstMetrics]. Percentiles are NaN without Observe.Delays, and
	// DrainTime is unless every replication drained.
	Metrics map[Metric]Interval
	// Unfinished counts the replications that stopped before they had drained, and Jammed
	// those of them that were given up, as opposed to reaching the budget.
	Unfinished, Jammed int
	Left               float64  // the packets that an unfinished replication had left, on average
	Longest            int64    // the most slots that a replication ran for
	Warnings           []string // whole sentences that explain each flag and each NaN

	Config       fastsim.Config
	Replications int
	SlotTime     time.Duration // if set, Answer gives durations beside slots
}

// SummarizeBurst pools the counts that fastsim.Run gave for config, which come one at a time.
func SummarizeBurst(config fastsim.Config, replications int, each iter.Seq2[fastsim.Counts, error]) (BurstSummary, error) {
	if !config.IsBurst() {
		return BurstSummary{}, errNotBurst
	}
	s := BurstSummary{Config: config, Replications: replications}
	var kept []fastsim.Counts
	err := inBatches(replications, each, func(batch []fastsim.Counts) error {
		if slices.ContainsFunc(batch, func(c fastsim.Counts) bool {
			return c.Arrivals != int64(config.Nodes) || len(c.Windows) != config.Windows
		}) {
			return fmt.Errorf("some counts are not those of a burst of %d packets in %d windows", config.Nodes, config.Windows)
		}
		s.count(batch)
		kept = appendGroups(kept, batch, replications)
		return config.Validate()
	})
	if err != nil {
		return BurstSummary{}, err
	}
	s.measure(kept)
	return s, nil
}

// count notes what is lost once replications are added into groups.
func (s *BurstSummary) count(batch []fastsim.Counts) {
	for _, c := range batch {
		if s.Longest = max(s.Longest, c.Slots); c.Backlog > 0 {
			s.Unfinished++
			s.Left += (float64(c.Backlog) - s.Left) / float64(s.Unfinished)
		}
		if c.Jammed {
			s.Jammed++
		}
	}
}

func (s *BurstSummary) measure(counts []fastsim.Counts) {
	s.Metrics = map[Metric]Interval{}
	for _, d := range burstDefinitions {
		if d.ratio == nil {
			s.Metrics[d.metric] = percentile(counts, d.percentile)
			continue
		}
		rows := make([][]float64, len(counts))
		for i, c := range counts {
			above, below := d.ratio(c, float64(s.Config.Nodes))
			rows[i] = []float64{above, below}
		}
		ceiling := math.Inf(1)
		if d.metric == DeliveredFraction {
			ceiling = 1
		}
		s.Metrics[d.metric] = bounded(infer.Ratio(rows), ceiling)
	}
	s.judge(join(totalsOf(counts)))
}

var ofDelivered = []Metric{MeanAttempts, MeanDelay, DelayP50, DelayP90, DelayP99}

func (s *BurstSummary) judge(total fastsim.Tally) {
	if s.Unfinished > 0 {
		s.Metrics[DrainTime] = undefined()
		mark(s.Metrics, setUnreliable, ofDelivered...)
	}
	if s.Unfinished > 0 && total.Successes > 0 {
		s.warn("There is no drain_time, and the other metrics count only what had got through when the run stopped.")
	}
	switch {
	case total.Successes == 0 && s.Unfinished > 0:
		s.warn("There is no drain_time, mean_attempts or delay: no packet had got through when the run stopped.")
	case total.Successes == 0:
		s.warn("There is no mean_attempts or delay: no packet was delivered.")
	case s.Replications == 1:
		s.warn("A single replication gives means only; intervals need two or more.")
	case total.Successes < fewEvents:
		mark(s.Metrics, setUnreliable, append([]Metric{DeliveredFraction}, ofDelivered...)...)
		s.warn(fmt.Sprintf("Too few deliveries (%d) were seen to trust the intervals that count them.", total.Successes))
	case s.Config.Observe.Delays && total.Successes < 100*fewEvents:
		mark(s.Metrics, setUnreliable, DelayP99)
		s.warn(fmt.Sprintf("Too few deliveries (%d) were seen to trust the interval of %s.", total.Successes, DelayP99))
	}
	if s.Config.MaxAttempts > 0 && total.Losses < fewEvents && s.Replications > 1 {
		mark(s.Metrics, setUnreliable, DeliveredFraction)
		s.warn(fmt.Sprintf("Too few losses (%d in all) were seen to trust the interval of %s.", total.Losses, DeliveredFraction))
	}
}

func (s *BurstSummary) warn(sentence string) { s.Warnings = append(s.Warnings, sentence) }

// widest returns the largest relative half-width among the metrics that a precision is for.
func (s BurstSummary) widest() (metric Metric, share float64) {
	for _, d := range burstDefinitions {
		if i := s.Metrics[d.metric]; d.ratio != nil && !i.Unreliable && i.relativeHalfWidth() > share {
			metric, share = d.metric, i.relativeHalfWidth()
		}
	}
	return metric, share
}
