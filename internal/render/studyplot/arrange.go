package studyplot

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
)

// arrange decides which columns tell apart the points of a series, the series, and the panels. Along and By
// come first. Any column that still varies within a series gets a panel for each value, so that the points
// of a series differ only in Along and in what goes with it.
func (p *plotter) arrange() error {
	if p.Along == "" {
		p.Along = p.likeliestAlong()
	}
	cases := results.Group(p.rows, study.CaseColumn)
	unplaced := p.placeCases(cases, without(p.otherParameters(), p.By))
	if p.By != "" {
		p.seriesColumns = []string{p.By}
	}
	if p.By == study.CaseColumn {
		// A column that only some cases vary splits their series. As panels, it would part those cases
		// from the others, with which they are to be compared.
		differsByCase := func(column string) bool { return !p.hasSameValuesInEveryCase(column) }
		p.seriesColumns = append(p.seriesColumns, filter(varyingIn(cases, unplaced), differsByCase)...)
	}

	series := results.Group(p.rows, p.seriesColumns...)
	p.panelColumns = varyingIn(series, unplaced)
	p.tiedColumns = p.columnsTiedTo(series)
	if err := p.checkSize(len(series)); err != nil {
		return err
	}
	return p.checkRowsAreDistinct()
}

// placeCases decides whether a study's cases are places along a series, or series, or panels. It takes the
// columns that have no place yet, and returns those that still have none. It may set By.
func (p *plotter) placeCases(cases [][]results.Row, unplaced []string) []string {
	switch {
	case len(cases) == 1 || p.By == study.CaseColumn:
		return unplaced
	case p.casesLieAlongSeries():
		// Each case takes its other settings to its place along the series.
		return varyingIn(cases, unplaced)
	case p.By == "":
		p.By = study.CaseColumn
		return unplaced
	}
	// The cases are panels, and a case's name stands for the settings that are fixed within it.
	return append([]string{study.CaseColumn}, varyingIn(cases, unplaced)...)
}

// casesLieAlongSeries reports whether the cases are places along the series. They are if each case has one value of
// Along, which no other case of its series has. Beside such a series, another may be one case from end to end. That
// is how a backoff that was tuned at each load is drawn beside a protocol.
func (p *plotter) casesLieAlongSeries() bool {
	for _, series := range results.Group(p.rows, p.By) {
		cases := results.Group(series, study.CaseColumn)
		places := results.Group(series, p.Along)
		hasOnePlaceForEachCase := isFixedIn(cases, p.Along) && isFixedIn(places, study.CaseColumn)
		if len(cases) > 1 && !hasOnePlaceForEachCase {
			return false
		}
	}
	return true
}

// hasSameValuesInEveryCase reports whether each case of the whole study has every value of a column.
func (p *plotter) hasSameValuesInEveryCase(column string) bool {
	rows := p.table.Rows
	possiblePairs := countDistinct(rows, study.CaseColumn) * countDistinct(rows, column)
	return countDistinct(rows, study.CaseColumn, column) == possiblePairs
}

// columnsTiedTo returns the columns besides By that differ between the series, and not within any. The legend
// names them, so that a reader does not credit By with their effect. A case's name stands for its settings.
func (p *plotter) columnsTiedTo(series [][]results.Row) []string {
	const mostInLegend = 2
	if p.By == study.CaseColumn {
		return nil
	}
	varying := without(results.Varying(p.rows, p.otherParameters()), p.By)
	tied := filter(varying, func(column string) bool { return isFixedIn(series, column) })
	eachSeriesIsOneCase := p.table.Has(study.CaseColumn) && isFixedIn(series, study.CaseColumn)
	if len(tied) > mostInLegend && eachSeriesIsOneCase {
		return []string{study.CaseColumn}
	}
	return tied
}

// checkSize refuses a figure with too many panels, or with more series than there are colours.
func (p *plotter) checkSize(seriesCount int) error {
	panelCount := countDistinct(p.rows, p.panelColumns...)
	if panelCount <= maxPanels && seriesCount <= chart.MostColors {
		return nil
	}
	varying := strings.Join(slices.Concat(p.seriesColumns, p.panelColumns), ", ")
	return &input.Error{
		Field:   "by",
		Value:   strconv.Quote(p.By),
		Reason:  fmt.Sprintf("gives %d panels of %d series, as %s vary", panelCount, seriesCount, varying),
		Allowed: fmt.Sprintf("up to %d panels of %d series; --where keeps fewer", maxPanels, chart.MostColors),
	}
}

// checkRowsAreDistinct refuses a table that lacks the column of a required parameter, if some of its rows look
// alike without that column. Such rows would pass for one series.
func (p *plotter) checkRowsAreDistinct() error {
	known := append(p.otherParameters(), p.Along, p.By)
	if countDistinct(p.rows, known...) == len(p.rows) {
		return nil
	}
	return p.table.Need(p.table.Required()...)
}

// otherParameters returns the columns of the parameters, but for Along and any that only repeats Along or By.
func (p *plotter) otherParameters() []string {
	return filter(p.table.Params(), func(column string) bool {
		return !p.repeats(column, p.Along) && !isPerNodeRateOf(column, p.By)
	})
}

// isPerNodeRateOf reports whether one column is a load, and the other is that same load given for each node.
func isPerNodeRateOf(column, loadColumn string) bool {
	classPrefix, isLoad := strings.CutSuffix(loadColumn, "load")
	perNode, isOfClass := strings.CutPrefix(column, classPrefix)
	if !isLoad {
		// A period says the same as a rate.
		classPrefix, isLoad = strings.CutSuffix(loadColumn, model.RateParam.Column())
		return isLoad && column == classPrefix+model.EveryParam.Column()
	}
	return isOfClass && (perNode == model.RateParam.Column() || perNode == model.EveryParam.Column())
}

// repeats reports whether a column says no more than the column of an axis does. That is so of a load's rate
// for each node. Where either column belongs to a class, it is also so if their values pair off one to one,
// as those of a class's nodes and of the network's nodes do.
func (p *plotter) repeats(column, axisColumn string) bool {
	if column == axisColumn || isPerNodeRateOf(column, axisColumn) {
		return true
	}
	involvesClass := strings.Contains(column, ".") || strings.Contains(axisColumn, ".")
	if !involvesClass {
		return false
	}
	values := countDistinct(p.rows, column)
	return values > 1 &&
		countDistinct(p.rows, axisColumn) == values &&
		countDistinct(p.rows, column, axisColumn) == values
}

// likeliestAlong chooses the parameter that changes along a series, when neither axis is a parameter. It is
// the traffic if that varies, and otherwise the numeric parameter with the most values.
func (p *plotter) likeliestAlong() string {
	best := ""
	mostValues := 0
	for _, column := range p.table.Params() {
		parameter, _ := p.table.ParamNamed(column)
		if column == p.By || !parameter.IsNumber() {
			continue
		}
		values := countDistinct(p.rows, column)
		isTraffic := parameter.Name == "load" || parameter.IsPerNode()
		if isTraffic && values > 1 {
			return column
		}
		if values > mostValues {
			best = column
			mostValues = values
		}
	}
	return best
}
