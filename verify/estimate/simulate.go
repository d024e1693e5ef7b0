package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// Estimator is a string that names a way to get from counts to means.
type Estimator = finding.Estimator

// The estimators.
const (
	// Controlled takes out the noise that fastsim's control variates explain, which is most of it.
	Controlled Estimator = "controlled"
	// Plain pools the counts as they are.
	Plain Estimator = "plain"
)

// Options adjusts [Simulate]. The zero value runs long enough for
// a half-width of 1% on p, G, throughput, ρ, backlog and mean delay.
type Options struct {
	// Replications of zero means 16 as a rule. A network that is slow to fill may get as few as 4,
	// and a long run of plain means to a Precision gets 32 or more.
	Replications int
	// Precision is the relative half-width wanted of 95% intervals, that of the losses included.
	Precision float64
	// Budget is the most slots that a pilot run may give a replication. Zero means
	// DefaultBudget, which a Precision may exceed, up to 10¹¹ slots.
	Budget    int64
	Estimator Estimator // empty means the one that a pilot run finds to be quicker
	NoWarmup  bool      // a Warmup of zero is meant, and is not left for the pilot run to choose
	Workers   int       // zero means one for each core, or as many as fit in memory
	// Progress, if not nil, is told how many slots have been simulated, out of a
	// total that is 0 while unknown. It is called concurrently.
	Progress func(done, total int64)
}

func (o Options) request(config fastsim.Config) pipeline.Request {
	return pipeline.Request{
		Config: config,
		Options: pipeline.Options{
			Replications: o.Replications,
			Precision:    o.Precision,
			Budget:       o.Budget,
			Estimator:    o.Estimator,
			NoWarmup:     o.NoWarmup,
			Workers:      o.Workers,
			Progress:     o.Progress,
		},
	}
}

// Simulate runs a network under steady traffic, and summarizes the run. A Warmup or Slots that the
// configuration gives is kept, and a pilot run chooses one that is zero. Simulate also
// tests whether the network recovers from a backlog.
func Simulate(ctx context.Context, config fastsim.Config, options Options) (Summary, error) {
	if err := requireSteadyTraffic(config); err != nil {
		return Summary{}, err
	}
	result, err := simulate.Run(ctx, simulate.Request{Request: options.request(config)})
	if err != nil {
		return Summary{}, err
	}
	return FromFinding(result.Summary), nil
}

// FromFinding returns the summary that [Simulate] gives for a run of steady traffic. It serves package
// verify, whose reports hold the summary of a run that they made. Other modules cannot make its argument.
func FromFinding(found finding.Summary) Summary {
	if !isOfARun(found) {
		return Summary{}
	}
	summary := newSummary(found)
	fillUnmeasured(summary.Metrics, Metrics())
	return summary
}
