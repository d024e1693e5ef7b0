package figures

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// replications is the number of independent runs behind each simulated point.
const replications = 16

// source supplies the figures with predictions and measurements. After an error it returns empty results, and
// keeps the first error for its err method, so that a figure's code can read as a description of the figure.
type source struct {
	ctx       context.Context //nolint:containedctx // A source lives for one call of Request.Run.
	seed      uint64
	workers   int
	shortenBy int64 // shortenBy divides the length of every run. It is 1 except in tests.

	firstErr error
	// summaries holds every run that has been measured, because several figures show the same runs.
	summaries map[fastsim.Config]finding.Summary
}

func newSource(ctx context.Context, request Request) *source {
	return &source{
		ctx:       ctx,
		seed:      request.Seed,
		workers:   request.Workers,
		shortenBy: max(1, request.shortenBy),
		summaries: map[fastsim.Config]finding.Summary{},
	}
}

// err returns the first error that the source met, or else the error of its context.
func (s *source) err() error {
	if s.firstErr != nil {
		return s.firstErr
	}
	return s.ctx.Err()
}

// record keeps an error, unless an earlier one has been kept.
func (s *source) record(err error) {
	if s.firstErr == nil {
		s.firstErr = err
	}
}

// predict returns what the formulas say of a network at the backoff factor q.
func (s *source) predict(network fastsim.Network, q float64) predict.Prediction {
	network.Q = q
	prediction, err := predict.For(network)
	s.record(err)
	return prediction
}

// predictBounds returns a prediction for a caller that reads only what does not depend on q: the roots p_L and
// p_S, the ends of the stable regions, and the recovery bound.
func (s *source) predictBounds(network fastsim.Network) predict.Prediction {
	const anyQ = 0.5
	return s.predict(network, anyQ)
}

// paperCurve returns the paper's prediction of a metric against q. The prediction jumps where q passes from one
// region to another, and the line is broken there.
func (s *source) paperCurve(network fastsim.Network, metric measure.Metric, qAxis chart.Axis) []chart.Point {
	points := sample(qAxis, func(q float64) float64 { return s.predict(network, q).ByPaper().Of(string(metric)) })
	// The busy fraction is drawn only inside the stable region, where a large step is a steep slope and no jump.
	if metric != measure.BusyFraction {
		breakAtJumps(points)
	}
	return points
}

// breakAtJumps breaks a curve of probabilities or rates wherever it changes too much in one step to be continuous.
func breakAtJumps(points []chart.Point) {
	const largestContinuousStep = 0.05
	for i := 1; i < len(points); i++ {
		if math.Abs(points[i].Y-points[i-1].Y) > largestContinuousStep {
			points[i].Y = math.NaN()
		}
	}
}

// refinedCurve returns the refined model's prediction of a metric against q. The line is left out where the
// network is outside the model's range.
func (s *source) refinedCurve(network fastsim.Network, metric measure.Metric, qAxis chart.Axis) []chart.Point {
	return sample(qAxis, func(q float64) float64 {
		prediction := s.predict(network, q)
		if !prediction.Refined.InRange {
			return math.NaN()
		}
		return prediction.ByRefined().Of(string(metric))
	})
}

// prepare gives a configuration the request's seed, and shortens it for a test.
func (s *source) prepare(config fastsim.Config) fastsim.Config {
	config.Seed = s.seed
	config.Warmup /= s.shortenBy
	config.Slots = max(config.Slots/s.shortenBy, int64(config.Windows)) // Each window needs a slot.
	return config
}

// summary simulates a configuration, unless that has been done before, and returns its intervals and its state.
func (s *source) summary(config fastsim.Config) finding.Summary {
	if summary, isKnown := s.summaries[config]; isKnown {
		return summary
	}
	request := pipeline.Request{
		Config:  s.prepare(config),
		Options: pipeline.Options{NoWarmup: config.Warmup == 0, Replications: replications, Workers: s.workers},
	}
	if s.shortenBy > 1 {
		request.Budget = plan.MinBudget // This shortens the test of recovery too.
	}
	summary, err := request.Answer(s.ctx)
	s.record(err)
	s.summaries[config] = summary
	return summary
}

// measure simulates a configuration at the backoff factor q. It returns a point whose X is q, with the metric's
// mean, its interval and any caveat.
func (s *source) measure(config fastsim.Config, metric measure.Metric, q float64) chart.Point {
	config.Q = q
	summary := s.summary(config)
	interval := summary.Metrics[metric]
	return chart.Point{
		X:      q,
		Y:      interval.Mean,
		Low:    interval.Low,
		High:   interval.High,
		Caveat: chart.CaveatOf(summary.State(), interval.Drifts || interval.Unreliable),
	}
}

// sweep measures a metric at each of some values of q.
func (s *source) sweep(config fastsim.Config, metric measure.Metric, qs ...float64) []chart.Point {
	points := make([]chart.Point, len(qs))
	for i, q := range qs {
		points[i] = s.measure(config, metric, q)
	}
	return points
}

// lifetimes estimates a network's mean time to collapse, in slots, at each of some values of q.
func (s *source) lifetimes(network fastsim.Network, qs ...float64) []chart.Point {
	points := make([]chart.Point, len(qs))
	for i, q := range qs {
		network.Q = q
		request := hittingtime.Request{
			Network: network,
			// The budget is far more than the length of a run, so a test must cut it by more.
			Budget:  hittingtime.DefaultBudget / (s.shortenBy * s.shortenBy),
			Seed:    s.seed,
			Workers: s.workers,
		}
		lifetime, err := pipeline.Lifetime(s.ctx, request, 0)
		s.record(err)
		points[i] = chart.Point{X: q, Y: lifetime.Mean, Low: lifetime.Low, High: lifetime.High}
	}
	return points
}

// rawCounts simulates a configuration the given number of times, and returns the counts of each run.
func (s *source) rawCounts(config fastsim.Config, runs int) []fastsim.Counts {
	counts, err := fastsim.Run(s.ctx, s.prepare(config), fastsim.Options{Replications: runs, Workers: s.workers})
	s.record(err)
	return counts
}
