package plan

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// By default a burst has as many replications as make usualAttempts, up to mostUsual. A
	// precision may raise that to mostAttempts.
	usualAttempts = 6e7
	mostUsual     = 1000
	mostAttempts  = 1e11
	// A pilot for a precision has this many replications, or more if they are quick.
	fewestForSpread = 16
)

// Burst returns the replications that a burst needs. Its pilot has random streams of its own,
// so what is then reported played no part in the choice.
func Burst(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (replications int, err error) {
	if err := cmp.Or(config.Validate(), goal.validate()); err != nil {
		return 0, err
	}
	config.Observe.Delays, config.Windows, options.First = false, 0, pilotFirst
	attempts := float64(config.Nodes)
	if goal.Precision > 0 || goal.Replications == 0 && attempts*Replications < usualAttempts {
		options.Replications = 2
		counts, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return 0, err
		}
		attempts = measure.Total(counts).Attempts / 2
	}
	usual := int(RoundUpFinely(min(max(Replications, usualAttempts/max(1, attempts)), mostUsual)))
	if replications = cmp.Or(goal.Replications, usual); goal.Precision == 0 {
		return replications, nil
	}
	options.Replications = max(fewestForSpread, usual/4)
	counts, err := fastsim.Run(ctx, config, options)
	if err != nil {
		return 0, err
	}
	seen := finding.Summary{Config: config, Replications: len(counts)}
	diagnose.CountEndings(&seen.Drain, counts)
	diagnose.Burst(&seen, counts)
	_, widest := seen.Metrics.Widest(Awaited)
	deviation := widest / infer.Estimate{StdErr: 1, Freedom: float64(len(counts) - 1)}.HalfWidth(measure.Alpha) * math.Sqrt(float64(len(counts)))
	root := 2.1 * deviation / goal.Precision
	needed := min(inHand(Replications, float64(len(counts))/2)*(root*root), mostAttempts/max(1, attempts), input.MaxReplications)
	return max(replications, int(RoundUpFinely(needed))), nil
}

// Awaited matches the metrics that a longer run is sure to narrow. Losses can be too rare for any.
func Awaited(d measure.Definition, i measure.Interval) bool {
	return d.Decides() && d.Metric.Own() != measure.LossFraction && !i.Unreliable
}
