package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/room"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Options adjusts [Simulate]. The zero value runs 16 replications, long enough
// for a half-width of 1% on p, G, throughput, ρ, backlog and mean delay.
type Options struct {
	Replications int     // zero means 16
	Precision    float64 // the relative half-width wanted of 95% intervals, with losses
	// Budget is the most slots that a pilot may give a replication. Zero means
	// DefaultBudget, which a Precision may exceed, up to 10¹¹ slots.
	Budget    int64
	Estimator Estimator // empty means Controlled, wherever the controls apply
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
	replications, report := cmp.Or(options.Replications, plannedReplications), progress.Func(options.Progress)
	if replications < 1 || replications > input.MaxReplications {
		return Summary{}, input.OutOfRange("replications", replications)
	}
	if err := errors.Join(config.Network.Validate(), options.Estimator.validate()); err != nil {
		return Summary{}, err
	}
	config = options.Configure(config)
	workers, err := memory.Workers(config, replications, options.Workers, room.Available())
	if err != nil {
		return Summary{}, err
	}
	goal, lengthIsOpen := options.Goal(config), config.Slots == 0
	config, warnings, err := Plan(ctx, config, goal, fastsim.Options{Workers: workers, Progress: report.Counter(0)})
	if err != nil {
		return Summary{}, err
	}
	summary, err := measure(ctx, config, replications, workers, report)
	// A pilot's length falls short about once in 30 times, by chance.
	for try := 1; try < mostTries && err == nil && lengthIsOpen; try++ {
		if config.Slots = summary.slotsToReach(goal); config.Slots == summary.Config.Slots {
			break
		}
		summary, err = measure(ctx, config, replications, workers, report)
	}
	if err != nil {
		return Summary{}, err
	}
	recovery, err := summary.TestRecovery(ctx, fastsim.Options{Workers: workers, Progress: report.Counter(0)})
	if err != nil {
		return Summary{}, err
	}
	summary = summary.WithRecovery(recovery)
	summary.Warnings = append(summary.Warnings, warnings...)
	summary.notePrecision(options.Precision)
	for _, metric := range Metrics() {
		summary.Metrics[metric], _ = summary.Metric(metric) // NaN if it was not measured
	}
	return summary, nil
}

func measure(ctx context.Context, config fastsim.Config, replications, workers int, report progress.Func) (Summary, error) {
	total := min(1<<62, float64(config.Warmup+config.Slots)*float64(replications))
	options := fastsim.Options{Replications: replications, Workers: workers, Progress: report.Counter(int64(total))}
	return SummarizeEach(config, replications, runEach(ctx, config, options))
}

// slotsToReach returns a length that would meet a precision that the run missed. It
// returns the run's own if there was no miss, or none that a longer run could mend.
func (s Summary) slotsToReach(goal Goal) int64 {
	const inHand = 1.25
	miss := 0.0
	for _, d := range definitions {
		if i := s.Metrics[d.metric]; !d.incidental && d.ratio != nil && d.metric != LossFraction && !i.Unreliable && i.relativeHalfWidth() > miss {
			miss = i.relativeHalfWidth()
		}
	}
	miss /= goal.precision()
	longer := inHand * miss * miss * float64(s.Config.Slots)
	if goal.Precision == 0 || miss <= 1 || !s.steady() || longer > float64(max(goal.reach, goal.Budget)-s.Config.Warmup) {
		return s.Config.Slots
	}
	return roundUpFinely(longer)
}

func (i Interval) relativeHalfWidth() float64 { return (i.High - i.Low) / 2 / i.Mean }

const (
	mostTries           = 3
	longestForPrecision = 100_000_000_000
)

// Configure returns the configuration that [Simulate] gives to [Plan]: one that
// collects controls, if the estimator and the replications call for them.
func (o Options) Configure(config fastsim.Config) fastsim.Config {
	config.Observe.Controls = o.Estimator != Plain && o.Replications != 1 && o.Replications <= memory.MostKept
	return config
}

// Goal returns what [Simulate] asks of [Plan], for a caller that runs the
// replications itself. Unless a Precision is set, the lengths do not depend on
// the replications, so that more can be added to a run later.
func (o Options) Goal(config fastsim.Config) Goal {
	goal := Goal{Precision: o.Precision, Budget: o.Budget, KeepWarmup: o.NoWarmup || config.Warmup != 0}
	if o.Precision > 0 {
		goal.Replications = o.Replications
		if o.Budget == 0 {
			goal.reach = longestForPrecision
		}
	}
	return goal
}

// notePrecision says where an interval came out wider than was asked for.
func (s *Summary) notePrecision(precision float64) {
	widest := precision
	missed := s.names(func(d definition, i Interval) bool {
		misses := !d.incidental && i.relativeHalfWidth() > precision
		if misses {
			widest = max(widest, i.relativeHalfWidth())
		}
		return misses
	})
	if precision > 0 && missed != "" {
		s.warn(fmt.Sprintf("The precision of %g%% was missed, with half-widths up to %s, on %s.", 100*precision, show.Percent(widest), missed))
	}
}
