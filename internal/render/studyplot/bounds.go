package studyplot

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
)

// edgeOfTwoQueues returns the exact edge of their stable region, if the axes are the loads of such a pair.
func (d *drawing) edgeOfTwoQueues(row results.Row, panel chart.Panel, x, y axis) []chart.Series {
	config, err := d.table.Config(row)
	across, _ := model.Named(d.X)
	up, _ := model.Named(d.Y)
	corners := predict.TwoQueues(config.Network)
	if err != nil || corners == nil || across.Takes != model.Rate || up.Takes != model.Rate || across.Class == "" || up.Class == "" || across.Class == up.Class {
		return nil
	}
	const steps = 60 // a straight line bends on a logarithmic axis
	first := model.Of(config).Index(across.Class)
	edge := chart.Series{Name: "exact edge of stability", Style: chart.Solid, Color: chart.Black}
	for i := range 2*steps + 1 {
		from, share := min(1, i/steps), float64(i-min(1, i/steps)*steps)/steps
		at := func(class int) float64 {
			return corners[from][class] + share*(corners[from+1][class]-corners[from][class])
		}
		if p := chart.At(x.factor*at(first), y.factor*at(1-first)); p.X >= panel.X.Min && p.X <= panel.X.Max && p.Y >= panel.Y.Min && p.Y <= panel.Y.Max {
			edge.Points = append(edge.Points, p)
		}
	}
	return []chart.Series{edge}[:min(1, len(edge.Points))]
}

// bounds returns the paper's bounds on q and the recovery bound, if q is on an axis and they apply.
func (d *drawing) bounds(row results.Row, panel chart.Panel, x, y axis) (lines []chart.Series) {
	const samples = 120
	if d.NoFormulas {
		return nil
	}
	if d.table.Classes() != nil {
		return d.edgeOfTwoQueues(row, panel, x, y)
	}
	other, course := x, panel.X
	if d.X == "q" {
		other, course = y, panel.Y
	} else if d.Y != "q" {
		return nil
	}
	lines = []chart.Series{
		{Name: "the paper's q_{l}", Style: chart.Dotted}, {Name: "the paper's q_{u}", Style: chart.Dashed}, {Name: "recovery bound", Style: chart.Solid},
	}
	p, _ := model.Named(other.column)
	configAt := d.table.Course(row, other.column)
	for _, sample := range chart.Sample(course, samples, func(at float64) float64 { return at / other.factor }) {
		if p.Whole() {
			sample.Y = math.Round(sample.Y)
		}
		qs := []float64{math.NaN(), math.NaN(), math.NaN()}
		if config, err := configAt(show.Exact(sample.Y)); err == nil {
			if theory, err := predict.For(config.Network); err == nil {
				qs = []float64{theory.Paper.QL, theory.Paper.QU, theory.RecoveryBound}
			}
		}
		for i, q := range qs {
			point := chart.At(sample.Y*other.factor, q)
			if d.X == "q" && q > 0 {
				point.X, point.Y = point.Y, point.X
			} else if !(q > 0) {
				point = chart.At(panel.X.Max, math.NaN())
			}
			lines[i].Color, lines[i].Points = chart.Black, append(lines[i].Points, point)
		}
	}
	return slices.DeleteFunc(lines, func(s chart.Series) bool {
		return !slices.ContainsFunc(s.Points, func(p chart.Point) bool {
			return p.X >= panel.X.Min && p.X <= panel.X.Max && p.Y >= panel.Y.Min && p.Y <= panel.Y.Max
		})
	})
}
