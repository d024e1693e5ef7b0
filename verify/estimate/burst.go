package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/room"
	"github.com/alohabench/alohabench/internal/base/show"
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

const (
	usualAttempts = 6e7
	mostAttempts  = 1e11
	mostUsual     = 1000
	// A pilot for a precision has this many replications, or more if they are quick.
	fewestForSpread = 16
)

var errNotBurst = errors.New("the configuration has no Burst; set its Over, or use Simulate for steady traffic")

// SimulateBurst takes a configuration with a Burst to its summary.
func SimulateBurst(ctx context.Context, config fastsim.Config, options BurstOptions) (summary BurstSummary, err error) {
	if options.Replications, err = PlanBurst(ctx, config, options); err != nil {
		return summary, err
	}
	run, err := options.run(config, int64(options.Replications)*int64(config.Nodes))
	if err != nil {
		return summary, err
	}
	if summary, err = SummarizeBurst(config, run.Replications, runEach(ctx, config, run)); err != nil {
		return summary, err
	}
	if metric, widest := summary.widest(); options.Precision > 0 && widest > options.Precision {
		summary.warn(fmt.Sprintf("The precision of %g%% was missed, with a half-width of %s on %s.", 100*options.Precision, show.Percent(widest), metric))
	}
	return summary, nil
}

func (o BurstOptions) run(config fastsim.Config, total int64) (fastsim.Options, error) {
	workers, err := memory.Workers(config, o.Replications, o.Workers, room.Available())
	return fastsim.Options{Replications: o.Replications, Workers: workers, Progress: progress.Func(o.Progress).Counter(total)}, err
}

// PlanBurst returns the replications that [SimulateBurst] runs. Its pilot has random streams
// of its own, so what is then reported played no part in the choice.
func PlanBurst(ctx context.Context, config fastsim.Config, options BurstOptions) (replications int, err error) {
	if !config.IsBurst() {
		return 0, errNotBurst
	}
	if err := cmp.Or(config.Validate(), Goal{Precision: options.Precision, Replications: options.Replications}.validate()); err != nil {
		return 0, err
	}
	config.Observe.Delays, config.Windows = false, 0
	run, err := options.run(config, 0)
	if err != nil {
		return 0, err
	}
	pilot := func(replications int) (BurstSummary, float64, error) {
		run.First, run.Replications = pilotFirst, replications
		counts, err := fastsim.Run(ctx, config, run)
		if err != nil {
			return BurstSummary{}, 0, err
		}
		s := BurstSummary{Config: config, Replications: replications}
		s.count(counts)
		s.measure(counts)
		return s, join(totalsOf(counts)).Attempts / float64(replications), nil
	}

	attempts := float64(config.Nodes)
	if options.Precision > 0 || options.Replications == 0 && attempts*plannedReplications < usualAttempts {
		if _, attempts, err = pilot(2); err != nil {
			return 0, err
		}
	}
	usual := int(roundUpFinely(min(max(plannedReplications, usualAttempts/max(1, attempts)), mostUsual)))
	if replications = cmp.Or(options.Replications, usual); options.Precision == 0 {
		return replications, nil
	}
	seen, _, err := pilot(max(fewestForSpread, usual/4))
	if err != nil {
		return 0, err
	}
	_, widest := seen.widest()
	deviation := widest / infer.Estimate{StdErr: 1, Freedom: float64(seen.Replications - 1)}.HalfWidth(alpha) * math.Sqrt(float64(seen.Replications))
	inHand := Goal{}.inHandFor(float64(seen.Replications))
	root := 2.1 * deviation / options.Precision
	needed := min(inHand*(root*root), mostAttempts/max(1, attempts), input.MaxReplications)
	return max(replications, int(roundUpFinely(needed))), nil
}
