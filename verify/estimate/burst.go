package estimate

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/pipeline"
)

// BurstOptions adjusts [SimulateBurst].
type BurstOptions struct {
	// Replications of zero means from 16 to 1,000: as many as make about 6·10⁷ attempts.
	Replications int
	// Precision, if not zero, is the relative half-width wanted of 95% intervals, except for
	// percentiles. A pilot run then adds replications, up to 10⁶ or about 10¹¹ attempts.
	Precision float64
	Workers   int // zero means one for each core, or as many as fit in memory
	// Progress, if not nil, is told how many packets have left, out of a total that is 0
	// while unknown. It is called concurrently.
	Progress func(done, total int64)
}

func (o BurstOptions) request(config fastsim.Config) pipeline.Request {
	return Options{Replications: o.Replications, Precision: o.Precision, Workers: o.Workers, Progress: o.Progress}.request(config)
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
	Classes      []Class       // if the network has any
}

// Verdict returns the one that [BurstSummary.Answer] begins with. That of no run, such as the
// zero BurstSummary that comes with an error, is [Uncertain].
func (s BurstSummary) Verdict() Verdict { return verdictOf(s.found()) }

// Answer says in plain words how much of the burst gets through, how long that takes, and
// in how many attempts. Its first line is the verdict.
func (s BurstSummary) Answer() string { return answerOf(s.found()) }

var errNotBurst = errors.New("the configuration has no Burst; set its Over, or use Simulate for steady traffic")

// SimulateBurst takes a configuration with a Burst to its summary.
func SimulateBurst(ctx context.Context, config fastsim.Config, options BurstOptions) (summary BurstSummary, err error) {
	if !config.IsBurst() {
		return summary, errNotBurst
	}
	return publishedBurst(options.request(config).Answer(ctx))
}

// PlanBurst returns the replications that [SimulateBurst] runs. Its pilot has random streams
// of its own, so what is then reported played no part in the choice.
func PlanBurst(ctx context.Context, config fastsim.Config, options BurstOptions) (replications int, err error) {
	if !config.IsBurst() {
		return 0, errNotBurst
	}
	request, err := options.request(config).Fit(memlimit.Available())
	if err != nil {
		return 0, err
	}
	planned, err := request.Plan(ctx)
	return planned.Replications, err
}

// SummarizeBurst pools the counts that fastsim.Run gave for config, which come one at a time.
func SummarizeBurst(config fastsim.Config, replications int, each iter.Seq2[fastsim.Counts, error]) (BurstSummary, error) {
	if !config.IsBurst() {
		return BurstSummary{}, errNotBurst
	}
	return publishedBurst(pipeline.Request{}.Summarize(pipeline.Plan{Config: config, Replications: replications}, each))
}
