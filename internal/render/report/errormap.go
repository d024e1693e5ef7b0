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

// mostRegionsDrawn is how many regions of a study get a panel each.
const mostRegionsDrawn = 12

// locatedCheck is a check with its value along each dimension of its region. A value that is no number is NaN.
type locatedCheck struct {
	claimtest.Check
	along []float64
}

// errorPanel has what it takes to draw one claim's errors over one region.
type errorPanel struct {
	claim  claim.Claim
	region study.Region
	checks []locatedCheck
}

// errorMap draws a claim's signed error over the two parameters that matter most to it, or along the only
// one that varies. It returns nil if there is no study, or if nothing varies.
func errorMap(s *study.Study, outcome claimtest.Outcome) chart.Figure {
	if s == nil {
		return nil
	}
	panels := errorPanels(s, outcome)
	var figure chart.Figure
	for _, p := range panels[:min(mostRegionsDrawn, len(panels))] {
		axes := p.dimensionsByEffect()
		if len(axes) == 0 {
			continue
		}
		var panel chart.Panel
		if len(axes) == 1 {
			panel = p.drawAlong(axes[0])
		} else {
			panel = p.drawOver(min(axes[0], axes[1]), max(axes[0], axes[1]))
		}
		panel.Title = p.title()
		figure = append(figure, panel)
	}
	if figure != nil {
		figure[0].Heading = "The error of " + chart.Literal(outcome.Name)
	}
	return figure
}

// errorPanels sorts a claim's checks into the regions of their study.
func errorPanels(s *study.Study, outcome claimtest.Outcome) []errorPanel {
	var panels []errorPanel
	for _, region := range s.Regions() {
		panels = append(panels, errorPanel{claim: outcome.Claim.Claim, region: region})
	}
	for point, check := range outcome.Checks {
		region, along := s.Locate(point)
		panel := &panels[region]
		// Along a list, Locate gives an index, where an axis needs the parameter's value.
		valueOf := claim.ValuesAt(check.Point, func(measure.Metric) float64 { return math.NaN() })
		for i, dimension := range panel.region.Dimensions {
			if !dimension.IsRange {
				along[i] = valueOf(dimension.Param.Column())
			}
		}
		panel.checks = append(panel.checks, locatedCheck{Check: check, along: along})
	}
	return panels
}

// title has the region's name, and the part of their points' labels that all the checks share.
func (p errorPanel) title() string {
	shared := strings.Fields(p.checks[0].Point.String())
	for _, check := range p.checks {
		own := strings.Fields(check.Point.String())
		shared = slices.DeleteFunc(shared, func(word string) bool { return !slices.Contains(own, word) })
	}
	if p.region.Name == "" {
		return strings.Join(shared, " ")
	}
	return chart.Literal(p.region.Name) + ": " + strings.Join(shared, " ")
}

// dimensionsByEffect lists the dimensions that can be an axis. The one along which the mean error moves
// furthest comes first.
func (p errorPanel) dimensionsByEffect() []int {
	var axes []int
	effects := make([]float64, len(p.region.Dimensions))
	for i, dimension := range p.region.Dimensions {
		groups := p.errorsByValue(i)
		effects[i] = spreadOfMeans(groups)
		// A list of formulas, such as "1/nodes", has more values than entries, and makes no axis.
		if len(groups) > 1 && len(groups) <= dimension.Count {
			axes = append(axes, i)
		}
	}
	slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(effects[b], effects[a]) })
	return axes
}

// errorsByValue groups the errors by their value along a dimension. It compresses large errors, so that
// one huge error does not choose the axes. A value at which no check has an error has an empty group.
func (p errorPanel) errorsByValue(dimension int) map[float64][]float64 {
	groups := map[float64][]float64{}
	for _, check := range p.checks {
		value := check.along[dimension]
		if !show.Finite(value) {
			continue
		}
		group := groups[value]
		if check.HasError() {
			group = append(group, math.Asinh(check.Error))
		}
		groups[value] = group
	}
	return groups
}

// spreadOfMeans returns the distance from the least of the groups' means to the greatest. It ignores empty groups.
func spreadOfMeans(groups map[float64][]float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, group := range groups {
		if len(group) > 0 {
			mean := infer.Mean(group).Mean
			low = min(low, mean)
			high = max(high, mean)
		}
	}
	return max(0, high-low)
}

// axis returns the axis of one dimension. The axis is logarithmic for a range that the study spaces so, and for
// a list of positive values that span a factor of 10.
func (p errorPanel) axis(index int) chart.Axis {
	dimension := p.region.Dimensions[index]
	low, high := math.Inf(1), 0.0
	for _, check := range p.checks {
		if value := check.along[index]; show.Finite(value) {
			low = min(low, value)
			high = max(high, value)
		}
	}
	isWideList := !dimension.IsRange && low > 0 && high >= 10*low
	axis := chart.Axis{
		Label: dimension.Param.Label,
		Log:   dimension.Log || isWideList,
		Whole: dimension.Param.IsWholeNumber(),
	}
	if dimension.Rest != "" {
		axis.Label = fmt.Sprintf("c, where %s = c%s", dimension.Param.Name, dimension.Rest)
		axis.Whole = false
	}
	return axis
}

// drawAlong draws each error with its interval, and the errors that the claim allows.
func (p errorPanel) drawAlong(dimension int) chart.Panel {
	measured := chart.Series{Name: "simulated", Style: chart.Markers}
	left, right := math.Inf(1), math.Inf(-1)
	for _, check := range p.checks {
		interval := check.ErrorInterval()
		point := chart.At(check.along[dimension], 100*interval.Estimate)
		if !show.Finite(point.X) || !show.Finite(point.Y) {
			continue
		}
		point.Low = 100 * interval.Low
		point.High = 100 * interval.High
		measured.Points = append(measured.Points, point)
		left = min(left, point.X)
		right = max(right, point.X)
	}

	allowed := chart.Series{Name: "what the claim allows", Style: chart.Dashed, Color: chart.Neutral}
	criterion := p.claim.Criterion()
	for _, edge := range []float64{criterion.Least, criterion.Most} {
		if show.Finite(edge) && len(measured.Points) > 0 {
			gap := chart.At(right, math.NaN()) // It keeps one edge from being joined to the other.
			allowed.Points = append(allowed.Points, chart.At(left, 100*edge), chart.At(right, 100*edge), gap)
		}
	}
	return chart.Panel{
		X:        p.axis(dimension),
		Y:        chart.Axis{Label: "(left − right) ÷ |right|, in %"},
		Series:   []chart.Series{measured, allowed},
		Footnote: fmt.Sprintf("%d of %d points have an error to draw.", len(measured.Points), len(p.checks)),
	}
}

// errorColors go from the most negative errors to the most positive. They are from Brewer's RdBu.
var errorColors = []uint32{0x2166ac, 0x4393c3, 0x92c5de, 0xe1edf3, 0xfbe9df, 0xf4a582, 0xd6604d, 0xb2182b}

// withoutError has a class for each verdict that a check can have without having an error. The rank
// says how much such a check counts against its claim, as claim.Excess does for an error. A formula with no
// value counts for more than any error, and the other two count for less.
var withoutError = []struct {
	verdict claim.Verdict
	rank    float64
	class   heatmap.Class
}{
	{
		verdict: claim.Fails,
		rank:    math.Inf(1),
		class:   heatmap.Class{Name: "the formula has no value", Color: heatmap.RGB(0x762a83)},
	},
	{
		verdict: claim.Undecided,
		rank:    -math.MaxFloat64,
		class:   heatmap.Class{Name: "not measured well enough", Color: heatmap.Unknown},
	},
	{
		verdict: claim.NotApplicable,
		rank:    math.Inf(-1),
		class:   heatmap.Class{Name: "does not apply", Color: heatmap.Outside},
	},
}

// drawOver colours a cell for each pair of values along two dimensions. Where other parameters vary too,
// a cell shows the check that says most against the claim.
func (p errorPanel) drawOver(x, y int) chart.Panel {
	cuts := p.errorCuts()
	worstFirst := slices.Clone(p.checks)
	slices.SortStableFunc(worstFirst, func(a, b locatedCheck) int {
		_, rankOfA := p.classify(a.Check, cuts)
		_, rankOfB := p.classify(b.Check, cuts)
		return cmp.Compare(rankOfB, rankOfA)
	})

	var spots []heatmap.Spot
	taken := map[[2]float64]bool{}
	for _, check := range worstFirst {
		cell := [2]float64{check.along[x], check.along[y]}
		if taken[cell] || !show.Finite(cell[0]) || !show.Finite(cell[1]) {
			continue
		}
		taken[cell] = true
		class, _ := p.classify(check.Check, cuts)
		spots = append(spots, heatmap.Spot{
			X: cell[0], Y: cell[1], Value: check.Error, Class: class, Outlined: check.Verdict == claim.Holds,
		})
	}

	panel := heatmap.Panel(p.axis(x), p.axis(y), spots, errorClasses(cuts), "the edge of where it holds")
	panel.Footnote = "Colour is (left − right) ÷ |right|, at the network in the middle of each cell."
	if len(spots) < len(p.checks) {
		panel.Footnote += " Each cell shows the worst of its points, over the other parameters."
	}
	return panel
}

// errorCuts returns the errors at which the colour changes. On each side of 0 there is one colour within
// the margin, and beyond it three colours of equal ratio reach the largest error.
func (p errorPanel) errorCuts() []float64 {
	margin := claim.DefaultMargin
	if p.claim.IsEquality() {
		margin = p.claim.Criterion().Most
	}
	ratio := 2.0 // Each colour spans at least this factor, however small the errors are.
	for _, check := range p.checks {
		if show.Finite(check.Error) {
			ratio = max(ratio, math.Cbrt(math.Abs(check.Error)/margin))
		}
	}
	far := show.Round(margin*ratio, 2)
	further := show.Round(margin*ratio*ratio, 2)
	return []float64{-further, -far, -margin, 0, margin, far, further}
}

// errorClasses returns a class for each stretch of errors that the cuts make, and then those of withoutError.
func errorClasses(cuts []float64) []heatmap.Class {
	percent := func(cut float64) string { return strings.Replace(show.Value(100*cut), "-", "−", 1) }
	var classes []heatmap.Class
	for i, color := range errorColors {
		var name string
		switch i {
		case 0:
			name = "under " + percent(cuts[i])
		case len(cuts):
			name = "over " + percent(cuts[i-1])
		default:
			name = percent(cuts[i-1]) + " to " + percent(cuts[i])
		}
		classes = append(classes, heatmap.Class{Name: name + "%", Color: heatmap.RGB(color)})
	}
	for _, special := range withoutError {
		classes = append(classes, special.class)
	}
	return classes
}

// classify returns the index of a check's class among errorClasses, and how much the check says against its claim.
func (p errorPanel) classify(check claimtest.Check, cuts []float64) (class int, rank float64) {
	for i, special := range withoutError {
		if !check.HasError() && check.Verdict == special.verdict {
			return len(errorColors) + i, special.rank
		}
	}
	class, _ = slices.BinarySearch(cuts, check.Error)
	return class, p.claim.Excess(check.Error)
}
