package runplot

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// Capacity shows the sizes that were tried against what limits them: a requirement's two sides, or else
// the load and what a deep backlog leaves of the throughput.
func Capacity(r capacity.Result) Plot {
	tried := slices.SortedStableFunc(slices.Values(r.Tried), func(a, b capacity.Try) int { return cmp.Compare(a.Size, b.Size) })
	x := chart.Axis{Label: "nodes", FromZero: true, Whole: true}
	if r.GrowLoad {
		x = chart.Axis{Label: "load (packets per slot)", FromZero: true}
	}
	if r.Class != "" {
		x.Label += " of class " + chart.Literal(r.Class)
	}
	headline, _, _ := strings.Cut(r.Answer(), "\n")
	panel := chart.Panel{Heading: chart.Literal(headline), Title: "The sizes that were tried", X: x}
	if at := slices.IndexFunc(r.Requirements, func(c claim.Claim) bool { return c.Name == r.LimitedBy }); at >= 0 {
		drawRequirement(&panel, r, r.Requirements[at], tried)
	} else {
		drawRecovery(&panel, tried)
	}
	if r.Fits > 0 {
		panel.Series = append(panel.Series, chart.Series{Name: "fits", Style: chart.Span, Color: 2, Points: []chart.Point{chart.At(r.Least, 0), chart.At(r.Fits, 0)}})
	} else {
		panel.X.Log, panel.X.FromZero = len(tried) > 1, false
	}
	return Plot{Figure: chart.Figure{panel}}
}

// byStanding sorts points into a series for each.
type byStanding [qualify.Fails + 1][]chart.Point

func (b byStanding) series() (all []chart.Series) {
	for standing, name := range []string{"qualifies", "too close to call", "does not qualify"} {
		if b[standing] != nil {
			all = append(all, chart.Series{Name: name, Style: chart.Markers, Color: []int{0, 2, 1}[standing], Points: b[standing]})
		}
	}
	return all
}

// drawRequirement draws its side that has a metric, in that metric's unit if it is nothing else.
func drawRequirement(panel *chart.Panel, r capacity.Result, c claim.Claim, tried []capacity.Try) {
	leftNames, _ := c.Sides()[0].Names()
	reversed, plain := !slices.Contains(leftNames, string(c.Metrics[0])), true
	var (
		points  byStanding
		limit   = chart.Series{Name: "the limit", Style: chart.Dotted, Color: chart.Neutral}
		highest float64
	)
	for _, try := range tried {
		if reading, err := qualify.Read(c, try.Summary); err == nil && try.Summary.Metrics != nil && show.Finite(reading.Left+reading.Right) {
			if reversed {
				reading.Left, reading.Right = reading.Right, reading.Left
			}
			points[try.Standing], limit.Points = append(points[try.Standing], chart.At(try.Size, reading.Left)), append(limit.Points, chart.At(try.Size, reading.Right))
			highest, plain = max(highest, reading.Right), plain && reading.Left == try.Summary.Metrics[c.Metrics[0]].Mean
		}
	}
	scale := 1.0
	switch d := c.Metrics[0].Definition(); {
	case !plain:
		panel.Y.Label = "the side with " + string(d.Metric)
	case d.InSlots:
		panel.Y, scale = chart.TimeAxis(d.Label, highest, r.SlotTime.Seconds())
	case d.Share:
		panel.Y.Label, scale = d.Label+" (%)", 100
	default:
		panel.Y.Label = d.Label
	}
	panel.Series = append(points.series(), limit)
	least, most := math.Inf(1), math.Inf(-1)
	for _, series := range panel.Series {
		for i := range series.Points {
			series.Points[i].Y *= scale
			least, most = min(least, series.Points[i].Y), max(most, series.Points[i].Y)
		}
	}
	if gap := (most - least) / 20; gap > 0 {
		panel.Y.Min, panel.Y.Max = least-gap, most+gap
	}
}

func drawRecovery(panel *chart.Panel, tried []capacity.Try) {
	var loads byStanding
	carried := chart.Series{Name: "carried under a deep backlog", Style: chart.Solid, Color: chart.Black}
	for _, try := range tried {
		load := try.Summary.Config.Load
		loads[try.Standing] = append(loads[try.Standing], chart.At(try.Size, load))
		// That of one class is not to be read against the load of all.
		if throughput, seen := try.Summary.Backlogged[measure.Throughput]; seen && try.Summary.Class == "" && !math.IsNaN(throughput.Mean) {
			carried.Points = append(carried.Points, chart.At(try.Size, throughput.Mean))
		}
	}
	panel.Y, panel.Series = chart.Axis{Label: "load (packets per slot)", FromZero: true}, loads.series()
	if len(carried.Points) > 1 {
		panel.Series = append(panel.Series, carried)
	}
}
