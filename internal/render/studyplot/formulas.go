package studyplot

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
)

const curvePoints = 160

// theory is a source of formulas. It gives no values where it does not apply.
type theory struct {
	name  string
	style chart.Style
	at    func(fastsim.Config, predict.Prediction) predict.Values
}

var theories = []theory{
	{"paper", chart.Solid, func(c fastsim.Config, p predict.Prediction) predict.Values {
		if model.Of(c).IsSaturated() {
			return nil
		}
		return p.ByPaper()
	}},
	{"refined model", chart.Dashed, func(c fastsim.Config, p predict.Prediction) predict.Values {
		// It describes the working state, which a backlog may never reach.
		if !p.Refined.InRange || model.Of(c).IsSaturated() || c.Start.Backlog > 0 && (p.Recovers == nil || !*p.Recovers) {
			return nil
		}
		return p.ByRefined()
	}},
	{"Bianchi's model", chart.Dotted, func(c fastsim.Config, p predict.Prediction) predict.Values {
		if !model.Of(c).IsSaturated() || p.Bianchi == nil || !p.Bianchi.InRange {
			return nil
		}
		return p.ByBianchi()
	}},
}

// sample is the theory of one point along a series.
type sample struct {
	along  float64
	config fastsim.Config
	predict.Prediction
}

// formulas works each model out afresh, between the rows as well as at them.
func (d *drawing) formulas(rows []results.Row, x, y axis) (all []chart.Series) {
	if d.NoFormulas {
		return nil
	}
	samples := d.sample(rows, x)
	for _, m := range theories {
		series, drawn := chart.Series{Name: m.name, Style: m.style}, 0
		for i, s := range samples {
			values := m.at(s.config, s.Prediction)
			point := chart.At(x.factor*s.along, y.factor*values.Of(d.Y))
			if d.xIsMetric {
				// A model of the working state carries its load.
				point.X = x.factor * append(values, predict.Value{Metric: string(measure.Throughput), Value: s.config.Load}).Of(d.X)
			}
			// The paper's values jump from one region to the next.
			if m.style == chart.Solid && i > 0 && samples[i-1].Paper.Region != s.Paper.Region && jumps(series.Points[len(series.Points)-1], point) {
				series.Points = append(series.Points, chart.At(point.X, math.NaN()))
			}
			if series.Points = append(series.Points, point); show.Finite(point.X + point.Y) {
				drawn++
			}
		}
		if drawn > 1 {
			all = append(all, series)
		}
	}
	return all
}

// greyShared makes neutral a formula that is the same for every series, as it belongs to none of them.
func greyShared(all []chart.Series) {
	same := func(a, b chart.Point) bool { return cmp.Compare(a.X, b.X) == 0 && cmp.Compare(a.Y, b.Y) == 0 }
	count := func(is func(chart.Series) bool) int {
		return len(slices.DeleteFunc(slices.Clone(all), func(s chart.Series) bool { return !is(s) }))
	}
	measured := count(func(s chart.Series) bool { return s.Style == chart.Markers })
	for i, s := range all {
		alike := count(func(other chart.Series) bool {
			return other.Style == s.Style && slices.EqualFunc(other.Points, s.Points, same)
		})
		if s.Style != chart.Markers && measured > 1 && alike == measured {
			all[i].Color = chart.Neutral
		}
	}
}

func jumps(from, to chart.Point) bool { return math.Abs(to.Y/from.Y-1) > 0.03 }

func (d *drawing) sample(rows []results.Row, x axis) (samples []sample) {
	if d.table.Kind() != model.Steady || d.table.Classes() != nil {
		return nil
	}
	if missing := d.table.Lacks(d.table.Required()...); missing != "" {
		d.warn("The table has no column %s, so no formula is drawn.", missing)
		return nil
	}
	if len(results.Varying(rows, d.others())) > 0 {
		d.warn("No formula is drawn through points that differ in more than %s.", d.Along)
		return nil
	}
	course := d.table.Course(rows[0], d.Along)
	for _, along := range d.stops(rows, x) {
		s := sample{along: along}
		var err error
		if s.config, err = course(strconv.FormatFloat(along, 'f', -1, 64)); err != nil {
			continue // a formula in the study may have no valid value here
		}
		if s.Prediction, err = predict.For(s.config.Network); err == nil {
			samples = append(samples, s)
		}
	}
	return samples
}

// stops returns values along a series, in order, that are spread evenly over its axis.
func (d *drawing) stops(rows []results.Row, x axis) (stops []float64) {
	for _, row := range rows {
		if value := row.Number(d.Along); show.Finite(value) {
			stops = append(stops, value)
		}
	}
	if len(stops) < 2 {
		return nil
	}
	span := chart.Axis{Min: stops[0], Max: stops[len(stops)-1], Log: x.Log}
	if d.xIsMetric {
		span.Log = span.Min > 0 && span.Max >= 30*span.Min
	}
	if len(stops) > curvePoints {
		stops = nil
	}
	p, _ := model.Named(d.Along)
	for _, point := range chart.Sample(span, curvePoints, math.Abs) {
		if stops = append(stops, show.Round(point.X, 10)); p.Whole() {
			stops[len(stops)-1] = math.Round(point.X)
		}
	}
	slices.Sort(stops)
	return slices.Compact(stops)
}
