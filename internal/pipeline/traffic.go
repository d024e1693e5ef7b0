package pipeline

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// traffic is all that the pipeline does differently for one kind of traffic and another.
type traffic interface {
	// hasSteadyState is described at [Request.HasSteadyState].
	hasSteadyState() bool
	// plan chooses the lengths and the replications that a request leaves open.
	plan(ctx context.Context, r Request) (Plan, error)
	// measure runs a plan and summarizes the run. It may run more, to meet the request's precision.
	measure(ctx context.Context, r Request, p Plan) (finding.Summary, error)
	// bearsOutBriefPlan reports whether a run shows what its pilots were cut short for, and so can stand.
	bearsOutBriefPlan(summary finding.Summary) bool
	// progress returns the unit in which the engine reports progress, and how many of it one replication has.
	progress(config fastsim.Config) (unit string, perReplication int64)
	// newGatherer returns a gatherer that completes a summary, which has its Config and its Replications.
	newGatherer(summary *finding.Summary, estimator finding.Estimator) gatherer
	// promisesPrecision reports whether a request's precision applies to a metric.
	promisesPrecision(d measure.Definition, interval measure.Interval) bool
	// forTimeline adjusts a configuration whose run is to be counted in some periods of equal length.
	forTimeline(config fastsim.Config, periods, periodSlots int64) fastsim.Config
}

// gatherer builds a summary from replications that come in batches.
type gatherer interface {
	// add takes a batch, whose slice the caller may then reuse unless the batch is the whole run.
	// It refuses counts that are not those of the summary's configuration.
	add(batch []fastsim.Counts) error
	// finish fills in the summary's intervals and its diagnosis.
	finish()
}

// trafficOf is the one place in the pipeline that asks which kind of traffic a configuration has.
func trafficOf(config fastsim.Config) traffic {
	if config.IsBurst() {
		return burstTraffic{}
	}
	return steadyTraffic{}
}
