package plan

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// By default a burst has as many replications as make usualAttempts, up to mostUsualReplications.
	usualAttempts         = 6e7
	mostUsualReplications = 1000
	// A burst that jams every time has no figure worth narrowing, and gets only jammedAttempts.
	jammedAttempts = usualAttempts / 16
	// An event of a background counts as backgroundWeight attempts. It does little for the burst's precision, and so
	// should not keep the user waiting as long.
	backgroundWeight = 4
	// An attempt in a LoRaWAN cell takes about as long to simulate as cellWeight attempts with slots.
	cellWeight = 16
	// mostAttempts bounds the replications that a precision may take.
	mostAttempts = 1e11
	// sizingReplications are run to learn how many attempts a burst makes.
	sizingReplications = 2
	// The pilot for a precision has a quarter of the usual replications, and at least fewestForVariance.
	fewestForVariance = 16
	// typicalT is Student's t for 95% from about 20 replications. With more it is slightly too large.
	typicalT = 2.1
)

// Burst chooses how many replications of a burst meet a goal. Only the goal's Precision, Replications and
// MayCutShort count, and only the Workers and Progress of options.
func Burst(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (Run, error) {
	run := Run{Config: config}
	if err := config.Validate(); err != nil {
		return run, err
	}
	if err := goal.validate(); err != nil {
		return run, err
	}
	config.Observe.Delays = false
	config.Windows = 0
	p := planner{config: config, goal: goal, options: options}

	if goal.Precision >= roughPrecision {
		p.goal.Precision = 0 // The usual replications do far better, and a pilot would only add to their work.
	}

	attempts, alwaysJams, err := p.sizeBurst(ctx)
	if err != nil {
		return run, err
	}
	if alwaysJams && goal.MayCutShort {
		few := int(min(max(fewestReplications, jammedAttempts/attempts), Replications))
		run.Replications = cmp.Or(goal.Replications, few)
		run.CutShort = true
		return run, nil
	}
	usual := UsualBursts(attempts)
	run.Replications = cmp.Or(goal.Replications, usual)
	if p.goal.Precision == 0 {
		return run, nil
	}

	pilot, err := p.simulate(ctx, config, firstPilotStream, max(fewestForVariance, usual/4))
	if err != nil {
		return run, err
	}
	needed := min(replicationsForPrecision(pilot, goal.Precision), mostAttempts/attempts, input.MaxReplications)
	run.Replications = max(run.Replications, int(RoundUpFinely(needed)))
	return run, nil
}

// UsualBursts returns the replications that a burst has by default, given the mean attempts of one.
func UsualBursts(attempts float64) int {
	return int(RoundUpFinely(min(max(Replications, usualAttempts/attempts), mostUsualReplications)))
}

// sizeBurst returns the weighted attempts of one replication, at least 1, and whether each that it tried jammed.
// Where the result could not change the replications, it runs no pilot, and returns one attempt for each node.
func (p planner) sizeBurst(ctx context.Context) (attempts float64, alwaysJams bool, err error) {
	fewest := float64(p.config.Nodes)
	mayGetMoreThanUsual := p.goal.Replications == 0 && fewest*Replications < usualAttempts
	if p.goal.Precision == 0 && !mayGetMoreThanUsual {
		return fewest, false, nil
	}
	run, err := p.simulate(ctx, p.config, firstPilotStream, sizingReplications)
	if err != nil {
		return 0, false, err
	}
	var endings finding.Drain
	diagnose.CountEndings(&endings, run.counts)
	attempts = measure.Total(run.counts).Attempts
	if model.PointOf(p.config).IsCell() {
		attempts *= cellWeight
	}
	for _, counts := range run.counts {
		attempts += backgroundWeight * cost.OfBackground(p.config, counts)
	}
	return max(1, attempts/sizingReplications), endings.Jammed == sizingReplications, nil
}

// replicationsForPrecision scales a pilot of a burst up, until its widest interval would meet a precision.
func replicationsForPrecision(run sample, precision float64) float64 {
	replications := len(run.counts)
	summary := finding.Summary{Config: run.config, Replications: replications}
	diagnose.CountEndings(&summary.Drain, run.counts)
	diagnose.Burst(&summary, run.counts)
	_, widest := summary.WithoutBackground().Metrics.Widest(NarrowsWithLength)

	relativeDeviation := widest / studentsT(replications) * math.Sqrt(float64(replications))
	rootOfNeeded := typicalT * relativeDeviation / precision
	// The metrics of a burst are not normal, so each replication counts for half a degree of freedom.
	return safetyFactor(Replications, float64(replications)/2) * (rootOfNeeded * rootOfNeeded)
}
