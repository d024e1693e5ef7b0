package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/heatmap"
	"github.com/alohabench/alohabench/internal/study"
)

// mostCases get a panel each.
const mostCases = 12

// located is a check with a number along each dimension of its region; NaN if it has none.
type located struct {
	claimtest.Check
	along []float64
}

// errorMap draws a claim's signed error over the two parameters that matter most to it, or along the only one.
func errorMap(s *study.Study, o claimtest.Outcome) (figure chart.Figure) {
	regions := s.Regions()
	checks := make([][]located, len(regions))
	for point, check := range o.Checks {
		region, places := s.Locate(point)
		for i, d := range regions[region].Dimensions {
			if !d.IsRange {
				places[i] = claim.ValuesAt(check.Point, func(measure.Metric) float64 { return math.NaN() })(d.Param.Column())
			}
		}
		checks[region] = append(checks[region], located{check, places})
	}
	for i, region := range regions[:min(mostCases, len(regions))] {
		var panel chart.Panel
		switch order := byEffect(region, checks[i]); len(order) {
		case 0:
			continue
		case 1:
			panel = errorLine(o, region, checks[i], order[0])
		default:
			panel = errorCells(o, region, checks[i], min(order[0], order[1]), max(order[0], order[1]))
		}
		panel.Title = strings.TrimPrefix(chart.Literal(region.Name)+": "+inCommon(checks[i]), ": ")
		figure = append(figure, panel)
	}
	if figure != nil {
		figure[0].Heading = "The error of " + chart.Literal(o.Name)
	}
	return figure
}

// inCommon returns the part of their points' labels that some checks share.
func inCommon(checks []located) string {
	words := strings.Fields(checks[0].Point.String())
	for _, c := range checks {
		own := strings.Fields(c.Point.String())
		words = slices.DeleteFunc(words, func(word string) bool { return !slices.Contains(own, word) })
	}
	return strings.Join(words, " ")
}

// byEffect lists the dimensions that can be an axis, by how far the mean error moves along each.
func byEffect(region study.Region, checks []located) (order []int) {
	effects := make([]float64, len(region.Dimensions))
	for i := range effects {
		groups := map[float64][]float64{}
		for _, c := range checks {
			if !show.Finite(c.along[i]) {
				continue
			}
			errs := groups[c.along[i]]
			if !math.IsNaN(c.Error) {
				errs = append(errs, math.Asinh(c.Error)) // lest one huge error decide
			}
			groups[c.along[i]] = errs
		}
		low, high := math.Inf(1), math.Inf(-1)
		for _, errs := range groups {
			if mean := infer.Mean(errs).Mean; len(errs) > 0 {
				low, high = min(low, mean), max(high, mean)
			}
		}
		// A list of formulas has other values at every point.
		if effects[i] = max(0, high-low); len(groups) > 1 && len(groups) <= region.Dimensions[i].Count {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(effects[b], effects[a]) })
	return order
}

func axisAlong(region study.Region, checks []located, i int) chart.Axis {
	d := region.Dimensions[i]
	axis := chart.Axis{Label: d.Param.Label, Log: d.Log, Whole: d.Param.Whole() && d.Rest == ""}
	if d.Rest != "" {
		axis.Label = fmt.Sprintf("c, where %s = c%s", d.Param.Name, d.Rest)
	}
	low, high := math.Inf(1), 0.0
	for _, c := range checks {
		if show.Finite(c.along[i]) {
			low, high = min(low, c.along[i]), max(high, c.along[i])
		}
	}
	axis.Log = axis.Log || !d.IsRange && low > 0 && high >= 10*low
	return axis
}

func errorLine(o claimtest.Outcome, region study.Region, checks []located, i int) chart.Panel {
	measured, low, high := chart.Series{Name: "simulated", Style: chart.Markers}, math.Inf(1), math.Inf(-1)
	for _, c := range checks {
		if point := chart.At(c.along[i], 100*c.Error); show.Finite(point.X + point.Y) {
			point.Low, point.High = 100*(c.Error-c.HalfWidth), 100*(c.Error+c.HalfWidth)
			measured.Points, low, high = append(measured.Points, point), min(low, point.X), max(high, point.X)
		}
	}
	margin := chart.Series{Name: "what the claim allows", Style: chart.Dashed, Color: chart.Neutral}
	least, most := o.Criterion().Least, o.Criterion().Most
	for _, edge := range []float64{least, most} {
		if show.Finite(edge + low) {
			margin.Points = append(margin.Points, chart.At(low, 100*edge), chart.At(high, 100*edge), chart.At(high, math.NaN()))
		}
	}
	return chart.Panel{
		X: axisAlong(region, checks, i), Y: chart.Axis{Label: "(left − right) ÷ |right|, in %"}, Series: []chart.Series{measured, margin},
		Footnote: fmt.Sprintf("%d of %d points have an error to draw.", len(measured.Points), len(checks)),
	}
}

// diverging is from Brewer's RdBu.
var diverging = []uint32{0x2166ac, 0x4393c3, 0x92c5de, 0xe1edf3, 0xfbe9df, 0xf4a582, 0xd6604d, 0xb2182b}

func errorCells(o claimtest.Outcome, region study.Region, checks []located, x, y int) chart.Panel {
	unit := cmp.Or(o.Margin, claim.DefaultMargin)
	if o.IsExact() {
		_, unit = o.Criterion().Least, o.Criterion().Most
	}
	// Beyond the margin, three classes of equal ratio reach the largest error.
	ratio := 2.0
	for _, c := range checks {
		if show.Finite(c.Error) {
			ratio = max(ratio, math.Cbrt(math.Abs(c.Error)/unit))
		}
	}
	far, further := show.Round(unit*ratio, 2), show.Round(unit*ratio*ratio, 2)
	cuts := []float64{-further, -far, -unit, 0, unit, far, further}
	percent := func(i int) string { return strings.Replace(show.Value(100*cuts[i]), "-", "−", 1) }
	classes := []heatmap.Class{{Name: "under " + percent(0) + "%"}}
	for i := range len(cuts) - 1 {
		classes = append(classes, heatmap.Class{Name: percent(i) + " to " + percent(i+1) + "%"})
	}
	classes = append(classes, heatmap.Class{Name: "over " + percent(len(cuts)-1) + "%"})
	for i := range classes {
		classes[i].Color = heatmap.RGB(diverging[i])
	}
	errorless := []claim.Verdict{claim.Fails, claim.Undecided, claim.NotApplicable}
	classes = append(classes, heatmap.Class{Name: "the formula has no value", Color: heatmap.RGB(0x762a83)},
		heatmap.Class{Name: "not measured well enough", Color: heatmap.Unknown}, heatmap.Class{Name: "does not apply", Color: heatmap.Outside})

	// Where other parameters vary too, a cell shows the check that says most against the claim.
	against := func(c claimtest.Check) float64 {
		if math.IsNaN(c.Error) {
			return map[claim.Verdict]float64{claim.Fails: math.Inf(1), claim.Undecided: -math.MaxFloat64, claim.NotApplicable: math.Inf(-1)}[c.Verdict]
		}
		return o.Excess(c.Error)
	}
	slices.SortStableFunc(checks, func(a, b located) int { return cmp.Compare(against(b.Check), against(a.Check)) })
	var spots []heatmap.Spot
	taken := map[[2]float64]bool{}
	for _, c := range checks {
		if at := [2]float64{c.along[x], c.along[y]}; !taken[at] && show.Finite(at[0]+at[1]) {
			class, _ := slices.BinarySearch(cuts, c.Error)
			if taken[at] = true; math.IsNaN(c.Error) {
				class = len(diverging) + slices.Index(errorless, c.Verdict)
			}
			spots = append(spots, heatmap.Spot{X: at[0], Y: at[1], Value: c.Error, Class: class, Outlined: c.Verdict == claim.Holds})
		}
	}
	panel := heatmap.Panel(axisAlong(region, checks, x), axisAlong(region, checks, y), spots, classes, "the edge of where it holds")
	if panel.Footnote = "Colour is (left − right) ÷ |right|, at the network in the middle of each cell."; len(spots) < len(checks) {
		panel.Footnote += " Each cell shows the worst of its points, over the other parameters."
	}
	return panel
}
