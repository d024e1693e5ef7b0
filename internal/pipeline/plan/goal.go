package plan

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// DefaultBudget is the most slots that one replication is given by default.
	DefaultBudget = 200_000_000
	// MinBudget is the smallest budget that may be given, in slots.
	MinBudget = 10_000
	// Replications is how many replications a run has by default.
	Replications = 16

	// DefaultPrecision is the relative half-width that is aimed at if none is asked for.
	DefaultPrecision = 0.01
	// classSlack is how many times as wide a class's interval may be by default, since a class may
	// be a small part of the traffic.
	classSlack = 3
	// From roughPrecision on, a precision asks for far less than the default does, and gets no more work.
	roughPrecision = 0.1
	// pilotSlotsPerSlot bounds a pilot by the slots that the user gave. Someone who asks for a short
	// run does not want a long pilot.
	pilotSlotsPerSlot = 32

	// chanceOfPrecision is how often a planned run should meet its precision: 29 times in 30.
	chanceOfPrecision = 0.967
	// largestSafetyFactor caps what is allowed for a pilot that saw little. A run that misses can be repeated.
	largestSafetyFactor = 4
	// repeatSafetyFactor lengthens the repeat of a run that missed, beyond what the miss calls for.
	repeatSafetyFactor = 1.25
)

// Goal says what a plan should aim for. The zero Goal asks for a half-width of 1% from 16 replications.
type Goal struct {
	Precision    float64 // the relative half-width wanted of 95% intervals, that of the losses included
	Replications int     // how many will be run to reach the Precision
	Budget       int64   // the most slots of one replication, with its warm-up
	KeepWarmup   bool    // leave the configuration's Warmup as it is
	// Reach, if it is more than Budget, is the most slots that a replication may take to meet the Precision.
	Reach int64
	// AnyEstimator lets the plan drop control variates that would cost more than they gain.
	AnyEstimator bool
	// ReplicationsMayChange lets the plan choose fewer replications than usual, or more.
	ReplicationsMayChange bool
	// MayStartAhead lets the plan give a controlled run of a large network a [model.HeadStart].
	MayStartAhead bool
	// IsOfCell means that the network is a LoRaWAN cell, of which other metrics matter.
	IsOfCell bool
	// KnownToFail means that a test of recovery has already made the verdict Unsafe.
	KnownToFail bool
	// MayCutShort lets the pilots stop before they settle, once the network plainly fails or one replication has
	// seen it fill. The caller must then plan again without it, should the run be neither failing nor steady.
	// It also lets a burst whose pilots jammed have few replications, which stand only if they all jam too.
	MayCutShort bool

	// capsWork means that no budget was given, and no precision or only a rough one. The limits of work.go then apply.
	capsWork bool
}

func (g Goal) validate() error {
	switch {
	case g.Budget != 0 && (g.Budget < MinBudget || g.Budget > input.MaxSlots):
		return input.OutOfRange("budget", g.Budget)
	case g.Replications < 0 || g.Replications > input.MaxReplications:
		return input.OutOfRange("replications", g.Replications)
	case g.Precision != 0:
		return input.CheckFraction("precision", g.Precision)
	}
	return nil
}

func (g Goal) precision() float64 { return cmp.Or(g.Precision, DefaultPrecision) }

// keepsToDefaultWork reports whether the goal asks for nothing that could justify more than the default work.
func (g Goal) keepsToDefaultWork() bool {
	return g.Budget == 0 && (g.Precision == 0 || g.Precision >= roughPrecision)
}

// affordsPilot reports whether one pilot may take some work, in events.
func (g Goal) affordsPilot(work float64) bool { return !g.capsWork || work <= pilotWork }

// budgetFor returns the most slots of one replication, and so of one pilot.
func (g Goal) budgetFor(config fastsim.Config) int64 {
	// Where an attempt lasts many slots, as with carrier sensing, the default is that many times larger.
	budget := cmp.Or(g.Budget, DefaultBudget*max(1, int64(model.Of(config).LongestAttempt)))
	if config.Slots > 0 {
		return min(budget, max(pilotSlotsPerSlot*config.Slots, MinBudget))
	}
	return budget
}

// MostSlots bounds the sum of the warm-up and the slots that [Lengths] can return.
func (g Goal) MostSlots(config fastsim.Config) int64 {
	switch {
	case g.KeepWarmup && config.Slots > 0:
		return config.Warmup + config.Slots
	case g.KeepWarmup:
		return config.Warmup + max(g.Reach, g.budgetFor(config))
	case config.Slots > 0:
		return config.Slots + g.budgetFor(config)
	}
	return max(g.Reach, g.budgetFor(config))
}

// slotsAllowed returns the most slots that may be measured after a warm-up, for the sake of a metric.
// Losses can be so rare that no run would pin them down, so they never take a run past its budget.
// A warm-up that the user gave always leaves a quarter of the budget.
func (g Goal) slotsAllowed(warmup int64, metric measure.Metric) int64 {
	mayPassBudget := metric != "" && metric.WithoutClass() != measure.LossFraction
	if mayPassBudget && g.Reach > g.Budget {
		return g.Reach - warmup
	}
	return max(g.Budget-warmup, g.Budget/4)
}

// weight returns the factor on a metric's variance when lengths are chosen. Unless a precision was
// asked for, losses and the age are not waited for at all, and a class's metrics only up to classSlack.
func (g Goal) weight(metric measure.Metric) float64 {
	class, own := metric.Split()
	switch {
	case g.Precision > 0:
		return 1
	case own == measure.LossFraction, own == measure.MeanAge, g.skipsQueueMetric(own):
		return 0
	case class != "":
		return 1.0 / (classSlack * classSlack)
	}
	return 1
}

// allowedVariance returns the relative variance that one of some replications may have, if their
// interval is to meet the goal. The variance was measured with some degrees of freedom.
func (g Goal) allowedVariance(replications int, freedom float64) float64 {
	t := studentsT(replications)
	exact := g.precision() * g.precision() / (t * t) * float64(replications)
	return exact / min(safetyFactor(replications, freedom), largestSafetyFactor)
}

// safetyFactor returns a factor by which the variance that some replications will report seldom exceeds
// the variance that a pilot measured with some degrees of freedom. Their ratio has an F distribution.
func safetyFactor(replications int, freedom float64) float64 {
	ratio := distuv.F{D1: float64(min(replications, infer.MostGroups) - 1), D2: freedom}
	return ratio.Quantile(chanceOfPrecision)
}

// studentsT returns the half-width, in standard errors, of the 95% interval from some replications.
func studentsT(replications int) float64 {
	return infer.Estimate{StdErr: 1, Freedom: float64(replications - 1)}.HalfWidth(measure.Alpha)
}

// NarrowsWithLength matches the metrics that a longer run is sure to narrow. Losses can be too rare for any run to.
func NarrowsWithLength(d measure.Definition, interval measure.Interval) bool {
	isUnsettledAge := d.OfAge && interval.Drifts
	return d.CanBeAwaited() && d.Metric.WithoutClass() != measure.LossFraction && !interval.Unreliable &&
		!isUnsettledAge
}

// deliversNextToNothing reports whether a metric is of a class, or of a network, that delivers under one
// in a hundred of its packets. The few that get through say little of it, and no run waits for them.
func deliversNextToNothing(summary finding.Summary, metric measure.Metric) bool {
	const leastDeliveredShare = 0.01
	class, _ := metric.Split()
	return 1-summary.Metrics[measure.LossFraction.OfClass(class)].Mean < leastDeliveredShare
}

// Misses returns the metrics that a longer run would narrow, and that a run left wider than the goal aims for.
// It also returns the widest of their relative half-widths.
func (g Goal) Misses(summary finding.Summary) (missed []measure.Metric, widest float64) {
	misses := func(d measure.Definition, interval measure.Interval) bool {
		isAwaited := NarrowsWithLength(d, interval) && !fit.IsByBalance(summary, d.Metric) &&
			!deliversNextToNothing(summary, d.Metric)
		return isAwaited && math.Sqrt(g.weight(d.Metric))*interval.RelativeHalfWidth() > g.precision()
	}
	_, widest = summary.Metrics.Widest(misses)
	return summary.Metrics.Which(misses), widest
}

// SlotsToReach returns a length at which a run would meet the precision that it missed. It returns
// the run's own length if there was no miss, or if the limits allow no run that is long enough to mend it.
func (g Goal) SlotsToReach(summary finding.Summary) int64 {
	slots := summary.Config.Slots
	if g.Precision == 0 || !summary.IsSteady() {
		return slots
	}
	_, widest := g.Misses(summary)
	// A half-width falls as the square root of the slots.
	miss := widest / g.Precision
	needed := repeatSafetyFactor * miss * miss * float64(slots)
	if miss <= 1 || needed > float64(max(g.Reach, g.Budget)-summary.Config.Warmup) {
		return slots
	}
	// A default run is never repeated, so for a rough precision a repeat must cost next to nothing.
	network := summary.Model()
	rate := cost.Of(network).RateAt(summary.Metrics[measure.AttemptRate].Mean, network.Traffic.Load)
	work := float64(summary.Replications) * rate.Replication(summary.Config.Warmup, int64(needed), false)
	if g.keepsToDefaultWork() && work > eventsFor(network, firstPilotWork) {
		return slots
	}
	return InWholeRounds(network, RoundUpFinely(needed))
}
