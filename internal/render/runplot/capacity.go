package runplot

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/render/chart"
)

const (
	loadLabel     = "load (packets per slot)"
	qualifiesName = "qualifies"
)

// Capacity shows the sizes that a search tried, against whatever limits the size. If a requirement does, the
// picture has that requirement's two sides. Otherwise it has the load, and the throughput under a deep backlog.
// A burst, or a search for gateways, gets its first requirement instead. The plot has no table.
func Capacity(result capacity.Result) Plot {
	tried := slices.Clone(result.Tried)
	slices.SortStableFunc(tried, func(a, b capacity.Try) int { return cmp.Compare(a.Size, b.Size) })
	headline, _, _ := strings.Cut(result.Answer(), "\n")
	panel := chart.Panel{Heading: chart.Literal(headline), Title: "The sizes that were tried", X: sizeAxis(result)}

	isLimit := func(requirement claim.Claim) bool { return requirement.Name == result.Limit.Name }
	i := slices.IndexFunc(result.Requirements, isLimit)
	if keepsItsLoad := result.Burst != (fastsim.Burst{}) || result.FindsGateways(); keepsItsLoad {
		i = max(i, min(0, len(result.Requirements)-1))
	}
	if i >= 0 {
		panel.Y, panel.Series = drawRequirement(result.Requirements[i], tried, result.SlotTime.Seconds())
	} else {
		panel.Y, panel.Series = drawRecovery(tried)
	}
	passed := slices.IndexFunc(panel.Series, func(series chart.Series) bool { return series.Name == qualifiesName })
	if result.Fits == 0 && passed >= 0 {
		// A search's early looks leave out the test of recovery, and no fresh run bore these out.
		panel.Series[passed].Name = "passed a first look, not confirmed"
	}
	if result.Fits > 0 && !result.FindsGateways() {
		panel.Series = append(panel.Series, shadedSpan("fits", thirdColor, result.Least, result.Fits))
	}
	return Plot{Figure: chart.Figure{panel}}
}

// sizeAxis returns the axis of nodes or of load. A search in which nothing fits has tried ever smaller
// fractions of its first size, and only a logarithmic axis keeps those apart.
func sizeAxis(result capacity.Result) chart.Axis {
	axis := chart.Axis{Label: "nodes", Whole: true}
	isCell := model.Point{Network: result.Network}.IsCell()
	switch {
	case result.FindsGateways():
		axis.Label = "gateways"
	case result.GrowLoad && isCell && result.SlotTime == time.Second:
		axis = chart.Axis{Label: "load (packets a second)"}
	case result.GrowLoad:
		axis = chart.Axis{Label: loadLabel}
	case isCell:
		axis.Label = "devices"
	}
	if result.Class != "" {
		axis.Label += " of class " + chart.Literal(result.Class)
	}
	if result.Fits > 0 {
		axis.FromZero = true
	} else {
		axis.Log = len(result.Tried) > 1
	}
	return axis
}

// pointsByStanding has the points of the sizes that were tried, indexed by their qualify.Standing.
type pointsByStanding [qualify.Fails + 1][]chart.Point

// add puts a point at the size that was tried, among the points of that size's standing.
func (p *pointsByStanding) add(try capacity.Try, y float64) {
	p[try.Standing] = append(p[try.Standing], chart.At(try.Size, y))
}

// series returns a series of markers for each standing that has points.
func (p *pointsByStanding) series() []chart.Series {
	all := []chart.Series{
		{Name: qualifiesName, Style: chart.Markers, Color: firstColor, Points: p[qualify.Meets]},
		{Name: "too close to call", Style: chart.Markers, Color: thirdColor, Points: p[qualify.TooClose]},
		{Name: "does not qualify", Style: chart.Markers, Color: secondColor, Points: p[qualify.Fails]},
	}
	return slices.DeleteFunc(all, func(series chart.Series) bool { return series.Points == nil })
}

// drawRequirement returns the y axis and the series that show a requirement at each size. The side that has
// the requirement's first metric gets markers, and the other side is a line, the limit.
func drawRequirement(requirement claim.Claim, tried []capacity.Try, slotSeconds float64) (chart.Axis, []chart.Series) {
	metric := requirement.Metrics[0]
	var markers pointsByStanding
	limitLine := chart.Series{Name: "the limit", Style: chart.Dotted, Color: chart.Neutral}
	highestLimit := 0.0
	sideIsBareMetric := true
	for _, try := range tried {
		measured, limit, ok := readSides(requirement, try.Summary)
		if !ok {
			continue
		}
		markers.add(try, measured)
		limitLine.Points = append(limitLine.Points, chart.At(try.Size, limit))
		highestLimit = max(highestLimit, limit)
		if measured != try.Summary.Metrics[metric].Mean {
			sideIsBareMetric = false
		}
	}
	series := append(markers.series(), limitLine)

	// A side such as "2*mean_delay/nodes" has no unit that is known.
	axis := chart.Axis{Label: "the side with " + string(metric.Definition().Metric)}
	if sideIsBareMetric {
		var factor float64
		axis, factor = metricAxis(metric.Definition(), highestLimit, slotSeconds)
		scaleHeights(series, factor)
	}
	return fittedTo(axis, series), series
}

// readSides returns the value in a run of the side of a requirement that has its first metric, and the value of
// the other side. It reports false if the run gave no finite values.
func readSides(requirement claim.Claim, run finding.Summary) (measured, limit float64, ok bool) {
	reading, err := qualify.Read(requirement, run)
	if err != nil || run.Metrics == nil || run.Unfinished > 0 || !show.Finite(reading.Left+reading.Right) {
		return 0, 0, false
	}
	namesOnLeft, _ := requirement.Sides()[0].Names()
	if slices.Contains(namesOnLeft, string(requirement.Metrics[0])) {
		return reading.Left, reading.Right, true
	}
	return reading.Right, reading.Left, true
}

// metricAxis returns an axis for a metric, and the factor from the metric's values to that axis's unit.
// A unit of time is chosen to suit the typical value.
func metricAxis(metric measure.Definition, typical, slotSeconds float64) (chart.Axis, float64) {
	switch {
	case metric.InSlots:
		return chart.TimeAxis(metric.Label, typical, slotSeconds)
	case metric.Share:
		return chart.Axis{Label: metric.Label + " (%)"}, percent
	}
	return chart.Axis{Label: metric.Label}, 1
}

// scaleHeights multiplies the height of every point by a factor.
func scaleHeights(all []chart.Series, factor float64) {
	for _, series := range all {
		for i := range series.Points {
			series.Points[i].Y *= factor
		}
	}
}

// fittedTo returns the y axis with a range just wider than the heights of the points, if those heights differ.
func fittedTo(axis chart.Axis, all []chart.Series) chart.Axis {
	const marginsPerRange = 20
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, series := range all {
		for _, point := range series.Points {
			lowest = min(lowest, point.Y)
			highest = max(highest, point.Y)
		}
	}
	if margin := (highest - lowest) / marginsPerRange; margin > 0 {
		axis.Min = lowest - margin
		axis.Max = highest + margin
	}
	return axis
}

// drawRecovery returns the y axis and the series that show the load at each size, beside the throughput under
// a deep backlog. A network recovers where that throughput is above its load.
func drawRecovery(tried []capacity.Try) (chart.Axis, []chart.Series) {
	var loads pointsByStanding
	carried := chart.Series{Name: "carried under a deep backlog", Style: chart.Solid, Color: chart.Black}
	for _, try := range tried {
		loads.add(try, try.Summary.Config.Load)
		backlogged, wasMeasured := try.Summary.Backlogged[measure.Throughput]
		// The throughput of one class must not be read against the load of all classes.
		isOfWholeNetwork := try.Summary.Class == ""
		if wasMeasured && isOfWholeNetwork && !math.IsNaN(backlogged.Mean) {
			carried.Points = append(carried.Points, chart.At(try.Size, backlogged.Mean))
		}
	}
	series := loads.series()
	if len(carried.Points) > 1 {
		series = append(series, carried)
	}
	return chart.Axis{Label: loadLabel, FromZero: true}, series
}
