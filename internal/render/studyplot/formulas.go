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

// curvePoints is the number of evenly spread places at which a formula is worked out, so that it looks smooth.
const curvePoints = 160

// predictedNetwork is a network with what the formulas say of it.
type predictedNetwork struct {
	predict.Prediction
	config fastsim.Config
	along  float64 // The value of the parameter that changes along the series.
}

// theory is a source of formulas.
type theory struct {
	name  string
	style chart.Style
	// values returns nil for a network to which the theory does not apply.
	values func(predictedNetwork) predict.Values
	// hasRegions means that the values may jump from one of the paper's regions of stability to the next.
	hasRegions bool
}

var theories = []theory{
	{name: "paper", style: chart.Solid, values: paperValues, hasRegions: true},
	{name: "refined model", style: chart.Dashed, values: refinedValues},
	{name: "Bianchi's model", style: chart.Dotted, values: bianchiValues},
}

func (n predictedNetwork) isSaturated() bool { return model.Of(n.config).IsSaturated() }

func paperValues(network predictedNetwork) predict.Values {
	if network.isSaturated() {
		return nil
	}
	return network.ByPaper()
}

// refinedValues describe the working state, which a network that starts with a backlog may never reach.
func refinedValues(network predictedNetwork) predict.Values {
	knownToRecover := network.Recovers != nil && *network.Recovers
	mayStayBacklogged := network.config.Start.Backlog > 0 && !knownToRecover
	if !network.Refined.InRange || network.isSaturated() || mayStayBacklogged {
		return nil
	}
	return network.ByRefined()
}

func bianchiValues(network predictedNetwork) predict.Values {
	if !network.isSaturated() || network.Bianchi == nil || !network.Bianchi.InRange {
		return nil
	}
	return network.ByBianchi()
}

// formulaCurves returns a curve for each theory that applies along a series, whose rows are in order. Each
// formula is worked out afresh, between the rows as well as at them.
func (p *plotter) formulaCurves(rows []results.Row, x, y axis) []chart.Series {
	if p.NoFormulas || !p.checkFormulasApply(rows) {
		return nil
	}
	networks := p.predictAlong(rows, x)
	isDrawable := func(point chart.Point) bool { return show.Finite(point.X + point.Y) }
	var curves []chart.Series
	for _, source := range theories {
		curve := p.curveOf(source, networks, x, y)
		if len(filter(curve.Points, isDrawable)) > 1 {
			curves = append(curves, curve)
		}
	}
	return curves
}

// checkFormulasApply reports whether one curve could describe the rows of a series. It warns if the obstacle
// is one that the user can remove.
func (p *plotter) checkFormulasApply(rows []results.Row) bool {
	// Every formula is of identical nodes that are offered a load.
	load, _ := model.ParamNamed("load")
	if !load.IsFor(p.table.Kind()) || p.table.Classes() != nil {
		return false
	}
	if missing := p.table.Lacks(p.table.Required()...); missing != "" {
		p.warn("The table has no column " + missing + ", so no formula is drawn.")
		return false
	}
	if len(results.Varying(rows, p.otherParameters())) > 0 {
		p.warn("No formula is drawn through points that differ in more than " + p.Along + ".")
		return false
	}
	return true
}

// predictAlong returns the networks along a series, in order, with their predictions.
func (p *plotter) predictAlong(rows []results.Row, x axis) []predictedNetwork {
	configAt := p.table.Course(rows[0], p.Along)
	var networks []predictedNetwork
	for _, along := range p.placesAlong(rows, x) {
		if network, ok := predictAt(configAt, strconv.FormatFloat(along, 'f', -1, 64)); ok {
			network.along = along
			networks = append(networks, network)
		}
	}
	return networks
}

// predictAt predicts the network that configAt gives for one value of a parameter. It reports false if no
// formula covers that network, or if there is no such network: a parameter that the study gave as a formula
// may be out of range at that value.
func predictAt(configAt func(value string) (fastsim.Config, error), value string) (predictedNetwork, bool) {
	config, err := configAt(value)
	if err != nil {
		return predictedNetwork{}, false
	}
	prediction, err := predict.For(config.Network)
	return predictedNetwork{Prediction: prediction, config: config}, err == nil
}

// placesAlong returns the values of Along at which to work out a formula, in order. They are spread evenly over
// the series, and include the rows' own values unless there are more rows than curvePoints.
func (p *plotter) placesAlong(rows []results.Row, x axis) []float64 {
	const significantDigits = 10 // Rounding makes one place of two that differ only by floating-point error.
	var places []float64
	for _, row := range rows {
		if value := row.Number(p.Along); show.Finite(value) {
			places = append(places, value)
		}
	}
	if len(places) < 2 {
		return nil
	}
	span := chart.Axis{Min: places[0], Max: places[len(places)-1], Log: x.Log}
	if p.xIsMetric {
		span.Log = suitsLogScale(span.Min, span.Max)
	}
	if len(places) > curvePoints {
		places = nil
	}

	parameter, _ := model.ParamNamed(p.Along)
	identity := func(value float64) float64 { return value }
	for _, sample := range chart.Sample(span, curvePoints, identity) {
		if parameter.IsWholeNumber() {
			places = append(places, math.Round(sample.X))
		} else {
			places = append(places, show.Round(sample.X, significantDigits))
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// curveOf returns one theory's curve through the networks. The curve has a gap wherever the theory does not
// apply, and wherever its value jumps.
func (p *plotter) curveOf(source theory, networks []predictedNetwork, x, y axis) chart.Series {
	curve := chart.Series{Name: source.name, Style: source.style}
	for i, network := range networks {
		values := source.values(network)
		point := chart.At(x.factor*network.along, y.factor*values.Of(p.Y))
		if p.xIsMetric {
			// A model of the working state gives no throughput, because such a network carries its load.
			carried := predict.Value{Metric: string(measure.Throughput), Value: network.config.Load}
			point.X = x.factor * append(values, carried).Of(p.X)
		}
		entersRegion := source.hasRegions && i > 0 && networks[i-1].Paper.Region != network.Paper.Region
		if entersRegion && isJump(curve.Points[len(curve.Points)-1], point) {
			curve.Points = append(curve.Points, chart.At(point.X, math.NaN()))
		}
		curve.Points = append(curve.Points, point)
	}
	return curve
}

// isJump reports whether neighbouring points of a curve differ too much in height to be joined.
func isJump(from, to chart.Point) bool {
	const largestSmoothChange = 0.03
	return math.Abs(to.Y/from.Y-1) > largestSmoothChange
}

// greySharedCurves gives the neutral colour to a curve that is the same for every measured series of a panel,
// since that curve belongs to no one of them.
func greySharedCurves(all []chart.Series) {
	isMeasured := func(series chart.Series) bool { return series.Style == chart.Markers }
	measuredCount := len(filter(all, isMeasured))
	if measuredCount < 2 {
		return
	}
	for i, curve := range all {
		if isMeasured(curve) {
			continue
		}
		copies := filter(all, func(other chart.Series) bool {
			return other.Style == curve.Style && slices.EqualFunc(other.Points, curve.Points, isSamePlace)
		})
		if len(copies) == measuredCount {
			all[i].Color = chart.Neutral
		}
	}
}

// isSamePlace compares two points. Unlike ==, cmp.Compare takes the NaN of one gap to equal that of another.
func isSamePlace(a, b chart.Point) bool {
	return cmp.Compare(a.X, b.X) == 0 && cmp.Compare(a.Y, b.Y) == 0
}
