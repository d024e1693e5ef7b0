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

// arrange decides which columns tell the points of a series, the series and the panels apart.
func (d *drawing) arrange() error {
	if d.Along == "" {
		d.Along = d.likeliestCourse()
	}
	others := slices.DeleteFunc(d.others(), func(column string) bool { return column == d.By })
	cases := results.Group(d.rows, study.CaseColumn)
	switch {
	case len(cases) == 1 || d.By == study.CaseColumn:
	case fixedIn(cases, d.Along) && d.caseDecidesCourse():
		// Each case is one place along the series, and takes its other settings there.
		others = slices.DeleteFunc(others, func(column string) bool { return fixedIn(cases, column) })
	case d.By == "":
		d.By = study.CaseColumn
	default:
		others = append([]string{study.CaseColumn}, slices.DeleteFunc(others, func(column string) bool { return fixedIn(cases, column) })...)
	}
	if d.By != "" {
		d.by = []string{d.By}
	}
	if d.By == study.CaseColumn {
		// What only some cases vary would put each of them in panels of its own.
		d.by = append(d.by, slices.DeleteFunc(slices.Clone(others), func(column string) bool { return fixedIn(cases, column) || d.crossesCases(column) })...)
	}
	series := results.Group(d.rows, d.by...)
	d.apart = slices.DeleteFunc(others, func(column string) bool { return fixedIn(series, column) })
	d.tied = d.tiedTo(series)

	if panels := len(results.Group(d.rows, d.apart...)); panels > maxPanels || len(series) > chart.MostColors {
		return &input.Error{
			Field: "by", Value: strconv.Quote(d.By), Allowed: fmt.Sprintf("up to %d panels of %d series; --where keeps fewer", maxPanels, chart.MostColors),
			Reason: fmt.Sprintf("gives %d panels of %d series, as %s vary", panels, len(series), strings.Join(slices.Concat(d.by, d.apart), ", ")),
		}
	}
	// Points that the table cannot tell apart would pass for one series.
	if d.table.Lacks(d.table.Required()...) != "" && len(results.Group(d.rows, append(d.others(), d.Along, d.By)...)) < len(d.rows) {
		return d.table.Need(d.table.Required()...)
	}
	return nil
}

// crossesCases reports whether every case of the study has the same values in a column.
func (d *drawing) crossesCases(column string) bool {
	count := func(columns ...string) int { return len(results.Group(d.table.Rows, columns...)) }
	return count(study.CaseColumn, column) == count(study.CaseColumn)*count(column)
}

// tiedTo returns what else tells the series apart, lest By take the credit for it. A case's
// name stands for its settings.
func (d *drawing) tiedTo(series [][]results.Row) []string {
	const mostNamed = 2
	tied := slices.DeleteFunc(results.Varying(d.rows, d.others()), func(column string) bool { return column == d.By || !fixedIn(series, column) })
	switch {
	case d.By == study.CaseColumn:
		return nil
	case len(tied) > mostNamed && d.table.Has(study.CaseColumn) && fixedIn(series, study.CaseColumn):
		return []string{study.CaseColumn}
	}
	return tied
}

// others lists the parameters but the one along the series.
func (d *drawing) others() []string {
	return slices.DeleteFunc(d.table.Params(), func(column string) bool {
		return d.goesWith(column, d.Along) || column != d.By && isRateOf(column, d.By)
	})
}

func isRateOf(column, load string) bool {
	return strings.HasSuffix(load, "load") && column == strings.TrimSuffix(load, "load")+model.PerNode.Column()
}

// goesWith reports whether a column says no more than an axis does: it is that load's rate, or a
// class's parameter that changes only and always with the axis.
func (d *drawing) goesWith(column, axis string) bool {
	count := func(columns ...string) int { return len(results.Group(d.rows, columns...)) }
	if column == axis || isRateOf(column, axis) {
		return true
	}
	return strings.Contains(column+axis, ".") && count(column) > 1 && count(column) == count(axis) && count(column, axis) == count(axis)
}

// fixedIn reports whether a column has one value in each group.
func fixedIn(groups [][]results.Row, column string) bool {
	return !slices.ContainsFunc(groups, func(rows []results.Row) bool { return len(results.Varying(rows, []string{column})) > 0 })
}

func (d *drawing) caseDecidesCourse() bool {
	return fixedIn(results.Group(d.rows, d.Along, d.By), study.CaseColumn)
}

// likeliestCourse is the traffic if that varies, or else the parameter with the most values.
func (d *drawing) likeliestCourse() (best string) {
	most := 0
	for _, column := range d.table.Params() {
		values := len(results.Group(d.rows, column))
		switch p, _ := model.Named(column); {
		case column == d.By, !p.IsNumber():
		case values > 1 && (p.Name == "load" || p.Name == model.PerNode.Name):
			return column
		case values > most:
			best, most = column, values
		}
	}
	return best
}
