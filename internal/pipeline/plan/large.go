package plan

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

// A large network takes millions of slots to fill, but then it fills as a fluid would, much the
// same each time. So one replication can show how long that takes. The ordinary pilot would need
// four replications, each several times as long.

const (
	// largeWork is the events in one replication of the shortest pilot, from which a network counts as large.
	largeWork = 4e5
	// The one replication must last largeFillings filling times. It is lengthened to largeSlack times
	// that, since the next estimate of the filling time may be a little longer.
	largeFillings = 8
	largeSlack    = 1.25
	// A run measures at least measuredFillings filling times. A regression on fewer is biased by a
	// quarter of its standard error.
	measuredFillings = 3
	// The lag of one curve is noisy, so it is taken as at least leastLagShare of the filling time.
	leastLagShare = 0.75
	// curvePoints is the number of periods in which the backlog is followed.
	curvePoints = 64
	// A backlog is smooth if its standard deviation is under smoothShare of its mean.
	smoothShare = 0.05
	// A backlog is level if its last quarter is within levelShare of its third, or within levelDeviations.
	levelShare      = 0.01
	levelDeviations = 2.5
	// A backlog that rose over straightShare as much in its second half as in its first may never level off.
	straightShare = 0.6
)

// forecastLarge returns nil if the network is not large, or if its backlog did not plainly level off.
// It first tries the smallest miniature of the network that is still large.
func (p planner) forecastLarge(ctx context.Context) (*forecast, error) {
	firstSlots := shortestHorizon(p.network)
	firstWork := cost.Of(p.network).WorkingSlot() * firstSlots
	lengthsAreOpen := p.config.Slots == 0 && !p.goal.KeepWarmup
	fillsLikeAFluid := firstWork >= largeWork && p.config.Start == (fastsim.Start{}) && fit.ControlsApply(p.network)
	affordable := firstSlots <= float64(p.goal.Budget) && p.goal.affordsPilot(firstWork)
	if !lengthsAreOpen || !fillsLikeAFluid || !affordable {
		return nil, nil
	}

	halvings := min(mostHalvings(p.network), math.Ilogb(firstWork/largeWork))
	f, err := p.watchFilling(ctx, firstSlots, halvings)
	if f == nil && err == nil && halvings > 0 {
		f, err = p.watchFilling(ctx, firstSlots, 0)
	}
	if f != nil && p.goal.MayStartAhead && model.AllowsHeadStart(p.config) {
		f.halvings = mostHalvings(p.network)
	}
	return f, err
}

// mayTurnOutLarge reports whether the ordinary pilots have grown so dear, without settling, that one replication
// should watch the network fill instead. A deep backoff can make some hundreds of nodes as slow as a large network.
func (p planner) mayTurnOutLarge(last pilot) bool {
	const fewestNodes = 1 / (smoothShare * smoothShare) // The backlog of fewer nodes is never smooth.
	network := p.network
	fillsToALevel := !network.KeepsItsDraws() && !network.BacksOffForEver() &&
		!network.AnyClass(model.Class.IsSaturated)
	startsEmpty := p.config.Start == (fastsim.Start{}) && p.config.Slots == 0 && !p.goal.KeepWarmup
	nextIsDear := p.workOfNextPilot(last) > eventsFor(network, defaultWork)
	nextIsAllowed := pilotGrowth*last.fine.config.Slots <= p.goal.Budget
	return p.goal.MayCutShort && float64(network.Nodes) >= fewestNodes && fillsToALevel && startsEmpty && nextIsDear &&
		nextIsAllowed
}

// watchFilling lengthens one replication of the network, with its nodes halved some times, until the
// backlog has levelled off. It returns the forecast for the network itself, or nil.
func (p planner) watchFilling(ctx context.Context, firstSlots float64, halvings int) (*forecast, error) {
	original := p.network
	scale := math.Ldexp(1, halvings)
	if halvings > 0 {
		p.config.Network = model.Miniature(p.config.Network, halvings)
		p.network = model.Of(p.config)
	}
	prices := cost.Of(p.network)
	longest := float64(p.goal.Budget) / scale

	var result *forecast
	lengthening := search.Lengthening{First: firstSlots / scale, Longest: longest, WholeSteps: true}
	_, err := lengthening.Run(ctx, func(slots float64) (search.Look, error) {
		run, err := p.simulate(ctx, p.fillingConfig(slots), firstPilotStream, 1)
		if err != nil {
			return search.Look{}, err
		}
		seen := examineFilling(p.network, run, scale)
		if !seen.fluid {
			return search.Look{Decided: true}, nil
		}
		if seen.complete {
			result = seen.forecast(run)
			return search.Look{Decided: true}, nil
		}
		wanted := min(largeSlack*largeFillings*seen.fillingSlots, longest)
		next := max(wanted, 2*float64(run.config.Warmup+run.config.Slots))
		nextWork := next * prices.RateOf(run.counts[0].Tally).Slot(false)
		return search.Look{Decided: !p.goal.affordsPilot(nextWork), Next: next}, nil
	})
	if result != nil {
		result.enlarge(original, scale)
	}
	return result, err
}

// fillingConfig returns a run of about some slots, in curvePoints periods, whose second half is measured.
func (p planner) fillingConfig(slots float64) fastsim.Config {
	periodSlots := RoundUpFinely(slots / curvePoints)
	config := model.WithTimeline(p.config, periodSlots)
	config.Observe = fastsim.Observe{Controls: config.Observe.Controls}
	config.Windows = controlledWindows(p.network, 1)
	config.Warmup = periodSlots * curvePoints / 2
	config.Slots = config.Warmup
	return config
}

// filling is what one replication from empty showed of the way in which its backlog fills.
type filling struct {
	fillingSlots    float64 // the time in which the backlog comes a factor of e nearer to its level
	lagSlots        float64 // the same time as the curve shows it, without the allowance that diagnose makes
	level           float64 // the mean backlog of the second half, in packets
	backlogVariance float64 // about that level
	fluid           bool    // the backlog is smooth and bends towards a level, and the network works
	complete        bool    // the backlog has reached that level, and stayed long enough
}

// examineFilling judges a run of a network that stands for one of scale times its nodes.
func examineFilling(network model.Model, run sample, scale float64) filling {
	var backlog curve
	for _, period := range tally.Timeline(run.counts[0]) {
		backlog = append(backlog, period.PacketSlots/float64(period.Slots))
	}
	late := run.counts[0].Tally
	slots := float64(run.config.Warmup + run.config.Slots)
	periodSlots := float64(model.TimelinePeriod(run.config))

	lagSlots := backlog.lag() * periodSlots
	fillingSlots := max(diagnose.SlowestFilling(network, run.counts), lagSlots)
	variance := backlog.variance(min(fillingSlots, slots/largeFillings) / periodSlots)
	level := backlog.meanOfQuarters(2, 4)
	earlyRise := backlog.meanOfQuarters(1, 2) - backlog.meanOfQuarters(0, 1)
	lateRise := backlog.meanOfQuarters(3, 4) - backlog.meanOfQuarters(2, 3)

	smooth := math.Sqrt(variance/scale) < smoothShare*level
	works := late.Successes > 0 && !regime.Of(network, late).Fails()
	bends := lateRise <= straightShare*earlyRise
	isLevel := math.Abs(lateRise) <= max(levelShare*level, levelDeviations*math.Sqrt(variance))
	return filling{
		fillingSlots:    fillingSlots,
		lagSlots:        lagSlots,
		level:           level,
		backlogVariance: variance,
		fluid:           smooth && works && bends,
		complete:        isLevel && slots >= largeFillings*fillingSlots,
	}
}

// forecast treats a few batches of the one replication as replications. It returns nil if the
// tails are too heavy for so little data.
func (seen filling) forecast(run sample) *forecast {
	summary := diagnose.Steady(run.config, run.counts)
	if fit.TooHeavy(summary.Metrics) {
		return nil
	}
	batches := sample{config: run.config, counts: run.batches(0, batchesPerPilot)}
	batches.config.Slots /= batchesPerPilot
	batches.config.Windows /= batchesPerPilot

	f := newForecast(summary, batches.counts)
	f.fillingSlots = seen.fillingSlots
	f.lagSlots = max(seen.lagSlots, leastLagShare*seen.fillingSlots)
	f.backlogVariance = seen.backlogVariance
	f.fewestReplications = fewestReplications
	f.warmup = RoundUpFinely(warmupFillings * seen.fillingSlots)
	f.shortestRun = measuredFillings * seen.fillingSlots
	f.mayControl = run.config.Observe.Controls
	// So few batches, and so closely related, can make the variance look far too small. It is at
	// least that of a backlog whose correlation falls by a factor of e in the filling time.
	byCorrelation := 2 * seen.fillingSlots * seen.backlogVariance / (seen.level * seen.level)
	f.plain.ofMetric[measure.MeanBacklog] = max(f.plain.ofMetric[measure.MeanBacklog], byCorrelation)
	f.measureControlled(batches, 0, batches.config.Windows)
	return &f
}

// curve is the mean backlog in each period of a run from empty.
type curve []float64

// meanOfQuarters returns the mean backlog between two of the curve's quarter marks, which run from 0 to 4.
func (c curve) meanOfQuarters(from, to int) float64 {
	return stat.Mean(c[from*len(c)/4:to*len(c)/4], nil)
}

// lag returns the periods by which the first half fell short of the level of the second. For an
// exponential approach to the level, that is the time constant.
func (c curve) lag() float64 {
	return float64(len(c)) / 2 * (1 - c.meanOfQuarters(0, 2)/c.meanOfQuarters(2, 4))
}

// variance returns the variance, about its level, of a backlog that forgets its state in some
// periods. It goes by the steps between the periods of the second half, since a run has many more
// steps than it has whole swings.
func (c curve) variance(memoryPeriods float64) float64 {
	// The means of two periods differ by two thirds as much, in variance, as the ends of the periods do.
	const endsPerMeans = 1.5
	var steps []float64
	for i := len(c) / 2; i < len(c); i++ {
		steps = append(steps, c[i]-c[i-1])
	}
	return stat.Variance(steps, nil) * endsPerMeans * max(1, memoryPeriods) / 2
}
