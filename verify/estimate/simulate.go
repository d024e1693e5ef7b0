package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// Estimator is a way to get from counts to means.
type Estimator string

// The estimators.
const (
	// Controlled takes out the noise that fastsim's controls explain, which is most of it.
	Controlled Estimator = "controlled"
	// Plain pools the counts as they are.
	Plain Estimator = "plain"
)

// Options adjusts [Simulate]. The zero value runs long enough for
// a half-width of 1% on p, G, throughput, ρ, backlog and mean delay.
type Options struct {
	// Replications, if zero, is 16: or as few as 4 for a network that is slow to fill, or
	// 32 and more for a long run of plain means to a Precision.
	Replications int
	Precision    float64 // the relative half-width wanted of 95% intervals, with losses
	// Budget is the most slots that a pilot may give a replication. Zero means
	// DefaultBudget, which a Precision may exceed, up to 10¹¹ slots.
	Budget    int64
	Estimator Estimator // empty means whichever a pilot finds the quicker
	NoWarmup  bool      // take a Warmup of zero as given, not as left open
	Workers   int       // zero means one for each core, or as many as fit in memory
	// Progress, if not nil, is told how many slots have been simulated, out of a
	// total that is 0 while unknown. It is called concurrently.
	Progress func(done, total int64)
}

// Simulate takes a network to its summary. A Warmup or Slots that the
// configuration gives is kept, and a pilot run chooses one that is zero. It also
// tests whether the network recovers from a backlog.
func Simulate(ctx context.Context, config fastsim.Config, options Options) (Summary, error) {
	if config.IsBurst() {
		return Summary{}, errBurst
	}
	summary, err := published(options.request(config).Answer(ctx))
	for _, metric := range Metrics() {
		if err == nil {
			summary.Metrics[metric], _ = summary.Metric(metric) // NaN if it was not measured
		}
	}
	return summary, err
}

func (o Options) request(config fastsim.Config) pipeline.Request {
	return pipeline.Request{Config: config, Options: pipeline.Options{
		Replications: o.Replications, Precision: o.Precision, Budget: o.Budget, Estimator: finding.Estimator(o.Estimator),
		NoWarmup: o.NoWarmup, Workers: o.Workers, Progress: o.Progress,
	}}
}

// Configure returns the configuration that [Simulate] gives to [Plan]: one that
// collects controls, if the estimator and the replications call for them.
func (o Options) Configure(config fastsim.Config) fastsim.Config {
	return o.request(config).Configured()
}

// Goal returns what [Simulate] asks of [Plan], for a caller that runs the
// replications itself, and so runs 16 if they are left open. Unless a Precision is set, the lengths do not depend on
// the replications, so that more can be added to a run later.
func (o Options) Goal(config fastsim.Config) Goal {
	g := o.request(config).Goal()
	return Goal{g.Precision, g.Replications, g.Budget, g.KeepWarmup, g.Reach, g.AnyEstimator}
}
