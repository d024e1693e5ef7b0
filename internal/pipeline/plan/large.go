package plan

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A large network takes millions of slots to fill, but then it fills as a fluid would, much the
// same each time. So one replication can show how long that takes, where a small one needs four,
// and several times as long.

const (
	// From largeWork in the shortest pilot, it pays to try that.
	largeWork = 4e5
	// The one replication lasts largeFillings, and is lengthened to a little more.
	largeFillings, largeSlack = 8, 1.25
	// A run measures at least measuredFillings. A fit to fewer is biased by a quarter of its error.
	measuredFillings = 3
	curvePoints      = 64
	// A backlog is smooth if its standard deviation is under this share of its mean.
	smoothSwing = 0.05
	// It is level if its last quarter is within levelShare of the third, or within levelSwings of those.
	levelShare, levelSwings = 0.01, 2.5
	// One that gained over straightShare as much in its second half as in its first may never level off.
	straightShare = 0.6
)

// curve is the mean backlog in each period of a run from empty.
type curve []float64

func (c curve) quarters(from, to int) float64 { return stat.Mean(c[from*len(c)/4:to*len(c)/4], nil) }

// lag returns the periods by which the first half fell short of the level of the second. Of an
// exponential approach, that is the time constant.
func (c curve) lag() float64 { return float64(len(c)) / 2 * (1 - c.quarters(0, 2)/c.quarters(2, 4)) }

// swing returns the variance about its level of a backlog that forgets its state in some periods.
// It goes by the steps of the second half, of which there are many more than of swings.
func (c curve) swing(forgets float64) float64 {
	var steps []float64
	for i := len(c) / 2; i < len(c); i++ {
		steps = append(steps, c[i]-c[i-1])
	}
	// Means over periods step two thirds as far, in variance, as their ends do.
	return stat.Variance(steps, nil) * 1.5 * max(1, forgets) / 2
}

// forecastLarge returns false if the network is not large, or did not plainly level off.
func forecastLarge(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (f forecast, ok bool, err error) {
	m := model.Of(config)
	horizon := shortestHorizon(m)
	if 2*m.Traffic.Load*horizon < largeWork || config.Start != (fastsim.Start{}) || config.Slots > 0 || goal.KeepWarmup || !fit.Applies(m) {
		return f, false, nil
	}
	const batches = fewestReplications
	config.Observe, config.Windows = fastsim.Observe{Controls: config.Observe.Controls}, controlledWindows(m, 1)
	options.Replications, options.First = 1, pilotFirst
	for perSlot := 2 * m.Traffic.Load; horizon <= float64(goal.Budget) && goal.affords(horizon*perSlot); {
		periodSlots := RoundUpFinely(horizon / curvePoints)
		config = model.WithTimeline(config, periodSlots)
		config.Warmup, config.Slots = periodSlots*curvePoints/2, periodSlots*curvePoints/2
		counts, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return f, false, err
		}
		var backlog curve
		for _, period := range tally.Timeline(counts[0]) {
			backlog = append(backlog, period.PacketSlots/float64(period.Slots))
		}
		late, level := counts[0].Tally, backlog.quarters(2, 4)
		horizon, perSlot = float64(2*config.Slots), measure.Work(m, late)/float64(late.Slots)
		filling := max(diagnose.FillingTime(m, late), backlog.lag()*float64(periodSlots))
		swing, rise := backlog.swing(min(filling, horizon/largeFillings)/float64(periodSlots)), backlog.quarters(3, 4)-backlog.quarters(2, 3)
		isLevel := math.Abs(rise) <= max(levelShare*level, levelSwings*math.Sqrt(swing))
		switch {
		case !(math.Sqrt(swing) < smoothSwing*level), late.Successes == 0, finding.IsJam(m, late), rise > straightShare*(backlog.quarters(1, 2)-backlog.quarters(0, 1)):
			return f, false, nil
		case horizon < largeFillings*filling || !isLevel:
			horizon = min(max(2*horizon, largeSlack*largeFillings*filling), max(float64(goal.Budget), 2*horizon))
			continue
		}

		quarter := sample{config, sample{config, counts}.batches(0, batches)}
		quarter.config.Slots, quarter.config.Windows = config.Slots/batches, config.Windows/batches
		summary := diagnose.Steady(config, counts)
		if fit.TooHeavy(summary.Metrics) {
			return f, false, nil
		}
		f = newForecast(summary, quarter.counts)
		f.filling, f.swing, f.fewestReplications = filling, swing, fewestReplications
		f.warmup, f.shortest, f.mayControl = RoundUpFinely(fillings*filling), measuredFillings*filling, config.Observe.Controls
		// So few batches, and so closely related, can make the spread look far too small.
		f.plain.of[measure.MeanBacklog] = max(f.plain.of[measure.MeanBacklog], 2*filling*swing/(level*level))
		f.measureControlled(quarter, 0, 0)
		return f, true, nil
	}
	return f, false, nil
}
