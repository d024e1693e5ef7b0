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

// boundaryLines returns the lines that theory draws across a map's panel, whose other parameters are those of
// the row: the edge of stability of two queues, or the bounds on the retransmission factor q.
func (p *plotter) boundaryLines(row results.Row, panel chart.Panel, x, y axis) []chart.Series {
	switch {
	case p.NoFormulas:
		return nil
	case p.table.Classes() != nil:
		return p.edgeOfTwoQueues(row, panel, x, y)
	case p.X == "q":
		return p.boundsOnQ(row, panel, y, panel.Y)
	case p.Y == "q":
		return p.boundsOnQ(row, panel, x, panel.X)
	}
	return nil
}

// edgeOfTwoQueues returns the exact edge of the region in which two queues are stable. It returns nil unless
// the network is such a pair, the axes are the loads of the two, and the edge crosses the panel.
func (p *plotter) edgeOfTwoQueues(row results.Row, panel chart.Panel, x, y axis) []chart.Series {
	xParameter, _ := model.ParamNamed(p.X)
	yParameter, _ := model.ParamNamed(p.Y)
	if !isLoadOfClass(xParameter) || !isLoadOfClass(yParameter) || xParameter.Class == yParameter.Class {
		return nil
	}
	config, err := p.table.Config(row)
	if err != nil {
		return nil
	}
	corners := predict.TwoQueues(config.Network)
	if corners == nil {
		return nil
	}

	// The edge is two straight segments through three corners. It is drawn in steps, because a straight
	// line bends on a logarithmic axis.
	const stepsPerSegment = 60
	xClass := model.Of(config).ClassIndex(xParameter.Class)
	yClass := 1 - xClass
	edge := chart.Series{Name: "exact edge of stability", Style: chart.Solid, Color: chart.Black}
	for step := range 2*stepsPerSegment + 1 {
		segment := min(1, step/stepsPerSegment)
		from, to := corners[segment], corners[segment+1]
		share := float64(step-segment*stepsPerSegment) / stepsPerSegment
		loadOf := func(class int) float64 { return from[class] + share*(to[class]-from[class]) }
		if point := chart.At(x.factor*loadOf(xClass), y.factor*loadOf(yClass)); isInside(panel, point) {
			edge.Points = append(edge.Points, point)
		}
	}
	if len(edge.Points) == 0 {
		return nil
	}
	return []chart.Series{edge}
}

func isLoadOfClass(parameter model.Param) bool {
	return parameter.Takes == model.Rate && parameter.Class != ""
}

// boundsOnQ returns the paper's lower and upper bounds on q, and the recovery bound, as functions of the
// parameter on the other axis. For an infinite cutoff it adds the edges of the paper's asymptotic and pseudo-stable
// regions. The span is the range that the panel gives the other axis. A bound that never enters the panel is left out.
func (p *plotter) boundsOnQ(row results.Row, panel chart.Panel, other axis, span chart.Axis) []chart.Series {
	const sampleCount = 120
	lower := chart.Series{Name: "the paper's q_{l}", Style: chart.Dotted, Color: chart.Black}
	upper := chart.Series{Name: "the paper's q_{u}", Style: chart.Dashed, Color: chart.Black}
	recovery := chart.Series{Name: "recovery bound", Style: chart.Solid, Color: chart.Black}
	asymptotic := chart.Series{Name: "the paper's q_{u}*", Style: chart.Dashed, Color: chart.Indigo}
	var pseudoLower, pseudoUpper []chart.Point

	parameter, _ := model.ParamNamed(other.column)
	configAt := p.table.Course(row, other.column)
	toValue := func(position float64) float64 { return position / other.factor }
	for _, sample := range chart.Sample(span, sampleCount, toValue) {
		value := sample.Y
		if parameter.IsWholeNumber() {
			value = math.Round(value)
		}
		// Where there is no prediction, its bounds are 0, which pointOnBound draws as a gap.
		var prediction predict.Prediction
		predicted, ok := predictAt(configAt, show.Exact(value))
		if ok {
			prediction = predicted.Prediction
		}
		position := value * other.factor
		lower.Points = append(lower.Points, p.pointOnBound(panel, position, prediction.Paper.QL))
		upper.Points = append(upper.Points, p.pointOnBound(panel, position, prediction.Paper.QU))
		recovery.Points = append(recovery.Points, p.pointOnBound(panel, position, prediction.RecoveryBound))

		var ofEndless endlessBounds
		if ok && predicted.config.Cutoff == model.Infinite {
			ofEndless = endlessBoundsOf(prediction)
		}
		asymptotic.Points = append(asymptotic.Points, p.pointOnBound(panel, position, ofEndless.asymptotic))
		pseudoLower = append(pseudoLower, p.pointOnBound(panel, position, ofEndless.pseudoLower))
		pseudoUpper = append(pseudoUpper, p.pointOnBound(panel, position, ofEndless.pseudoUpper))
	}
	pseudoStable := chart.Series{
		Name:   "the paper's pseudo-stable region",
		Style:  chart.Solid,
		Color:  chart.Indigo,
		Points: joinEdges(pseudoLower, pseudoUpper),
	}
	return filter([]chart.Series{pseudoStable, asymptotic, lower, upper, recovery}, func(bound chart.Series) bool {
		return slices.ContainsFunc(bound.Points, func(point chart.Point) bool { return isInside(panel, point) })
	})
}

// endlessBounds are the bounds on q that the paper has for an infinite cutoff alone. A bound that is 0 is not drawn.
type endlessBounds struct {
	asymptotic               float64 // q_u*
	pseudoLower, pseudoUpper float64 // 1 − p_L and 1 − p_S, from Corollary 5
}

func endlessBoundsOf(prediction predict.Prediction) endlessBounds {
	paper := prediction.Paper
	if !(paper.PL > 0) {
		return endlessBounds{} // The load is above 1/e, or the network is not of the paper's model.
	}
	return endlessBounds{asymptotic: paper.QUStar, pseudoLower: 1 - paper.PL, pseudoUpper: 1 - paper.PS}
}

// joinEdges returns one line that runs out along a region's lower edge and back along its upper edge. The edges are
// joined if they end before the axis does, as they do at a load of 1/e. Otherwise there is a gap between them.
func joinEdges(lower, upper []chart.Point) []chart.Point {
	end := len(lower)
	for end > 0 && math.IsNaN(lower[end-1].Y) {
		end--
	}
	line := slices.Clone(lower[:end])
	if end == len(lower) {
		line = append(line, chart.At(lower[end-1].X, math.NaN()))
	}
	wayBack := slices.Clone(upper[:end])
	slices.Reverse(wayBack)
	return append(line, wayBack...)
}

// pointOnBound returns the point at which a bound is q, at a position on the other axis. If the bound has no
// positive value there, the point is a gap in the line.
func (p *plotter) pointOnBound(panel chart.Panel, position, q float64) chart.Point {
	switch {
	case q <= 0 || math.IsNaN(q):
		return chart.At(panel.X.Max, math.NaN())
	case p.X == "q":
		return chart.At(q, position)
	}
	return chart.At(position, q)
}

func isInside(panel chart.Panel, point chart.Point) bool {
	return point.X >= panel.X.Min && point.X <= panel.X.Max && point.Y >= panel.Y.Min && point.Y <= panel.Y.Max
}
