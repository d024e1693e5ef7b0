package figures

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
)

const (
	inf          = fastsim.Infinite
	replications = 16
	curvePoints  = 400
)

// lab supplies figures with data. It keeps the first error and goes on with
// empty results, so that a figure's code can read as a description of it.
type lab struct {
	Request
	ctx     context.Context //nolint:containedctx // A lab lives for one call of Run.
	err     error
	results map[fastsim.Config]finding.Summary
}

func newLab(ctx context.Context, r Request) *lab {
	return &lab{Request: r, ctx: ctx, results: map[fastsim.Config]finding.Summary{}}
}

func (l *lab) failure() error { return cmp.Or(l.err, l.ctx.Err()) }

func (l *lab) keep(err error) { l.err = cmp.Or(l.err, err) }

func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

func (l *lab) predict(nodes int, load, q float64, cutoff int) predict.Prediction {
	p, err := predict.For(network(nodes, load, q, cutoff))
	l.keep(err)
	return p
}

func (l *lab) prepare(config fastsim.Config) fastsim.Config {
	shorten := cmp.Or(l.shorten, 1)
	config.Seed, config.Warmup, config.Slots = l.Seed, config.Warmup/shorten, max(config.Slots/shorten, int64(config.Windows))
	return config
}

// measure returns a metric's interval as a point at x. Figures share their runs.
func (l *lab) measure(x float64, config fastsim.Config, metric measure.Metric) chart.Point {
	if _, done := l.results[config]; !done {
		result, err := pipeline.Request{Config: l.prepare(config), Options: pipeline.Options{NoWarmup: config.Warmup == 0, Replications: replications, Workers: l.Workers}}.Answer(l.ctx)
		l.keep(err)
		l.results[config] = result
	}
	summary := l.results[config]
	i := summary.Metrics[metric]
	return chart.Point{X: x, Y: i.Mean, Low: i.Low, High: i.High, Caveat: chart.CaveatOf(summary.State(), i.Drifts || i.Unreliable)}
}

// sweep measures a metric at each of some values of q.
func (l *lab) sweep(name string, color int, config fastsim.Config, metric measure.Metric, factors ...float64) chart.Series {
	series := chart.Series{Name: name, Style: chart.Markers, Color: color}
	for _, config.Q = range factors {
		series.Points = append(series.Points, l.measure(config.Q, config, metric))
	}
	return series
}

// timeToCollapse returns a network's lifetime as a point at x.
func (l *lab) timeToCollapse(x float64, n fastsim.Network) chart.Point {
	request := hittingtime.Request{Network: n, Budget: hittingtime.DefaultBudget / max(1, l.shorten*l.shorten), Seed: l.Seed, Workers: l.Workers}
	lifetime, err := pipeline.Lifetime(l.ctx, request, 0)
	l.keep(err)
	return chart.Point{X: x, Y: lifetime.Mean, Low: lifetime.Low, High: lifetime.High}
}

func (l *lab) counts(config fastsim.Config, replications int) []fastsim.Counts {
	counts, err := fastsim.Run(l.ctx, l.prepare(config), fastsim.Options{Replications: replications, Workers: l.Workers})
	l.keep(err)
	return counts
}

func curve(name string, style chart.Style, color int, x chart.Axis, f func(x float64) float64) chart.Series {
	return chart.Series{Name: name, Style: style, Color: color, Points: chart.Sample(x, curvePoints, f)}
}

// byPaper is the paper's prediction against q. It breaks where q changes region.
func (l *lab) byPaper(name string, color int, x chart.Axis, n fastsim.Network, metric measure.Metric) chart.Series {
	series := curve(name, chart.Solid, color, x, func(q float64) float64 { return l.predict(n.Nodes, n.Load, q, n.Cutoff).ByPaper().Of(string(metric)) })
	for i := 1; i < len(series.Points) && metric != measure.BusyFraction; i++ {
		if math.Abs(series.Points[i].Y-series.Points[i-1].Y) > 0.05 {
			series.Points[i].Y = math.NaN()
		}
	}
	return series
}

// byRefined is the refined model's prediction against q, where it is valid.
func (l *lab) byRefined(name string, color int, x chart.Axis, n fastsim.Network, metric measure.Metric) chart.Series {
	return curve(name, chart.Dashed, color, x, func(q float64) float64 {
		if p := l.predict(n.Nodes, n.Load, q, n.Cutoff); p.Refined.InRange {
			return p.ByRefined().Of(string(metric))
		}
		return math.NaN()
	})
}

func span(name string, color int, from, to float64) chart.Series {
	return chart.Series{Name: name, Style: chart.Span, Color: color, Points: []chart.Point{chart.At(from, math.NaN()), chart.At(to, math.NaN())}}
}

func guide(name string, x1, y1, x2, y2 float64) chart.Series {
	return chart.Series{Name: name, Style: chart.Dotted, Color: chart.Neutral, Points: []chart.Point{chart.At(x1, y1), chart.At(x2, y2)}}
}

func mark(name string, color int, x, y float64) chart.Series {
	return chart.Series{Name: name, Style: chart.Markers, Color: color, Points: []chart.Point{chart.At(x, y)}}
}

func cutoffName(cutoff int) string {
	if cutoff == inf {
		return "K = ∞"
	}
	return "K = " + strconv.Itoa(cutoff)
}

func factorAxis(low, high float64, log bool) chart.Axis {
	return chart.Axis{Label: "backoff factor q", Min: low, Max: high, Log: log}
}
