// Package studyplot draws a study's results.csv.
package studyplot

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
)

const maxPanels = 12

// Request says what to draw. Any other parameter that varies gets a panel for each of its values.
type Request struct {
	X, Y           string // a parameter or a metric, and a metric
	By             string // whose values are the series; may be empty
	Along          string // the parameter that changes along a series, if X is a metric; may be empty
	Where          []results.Condition
	XScale, YScale Scale
	Title          string
	Targets        []string // values of the metric, as they were typed
	Lines          bool     // join the points of each series
	NoFormulas     bool
}

// drawing is a request with its columns checked, and the rows that it keeps.
type drawing struct {
	Request
	table     *results.Table
	rows      []results.Row
	dropped   []results.Row // those that the axes cannot show
	targets   []target
	xIsMetric bool
	by        []string // the columns whose values are the series
	tied      []string // those that differ between the series too, and so go in their names
	apart     []string // the columns whose values are the panels
	unseen    string   // a footnote on the points that are left out
	noted     bool     // a split point has its count written beside it
	warnings  []string
}

func (d *drawing) warn(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(d.warnings, sentence) {
		d.warnings = append(d.warnings, sentence)
	}
}

// Figure returns the figure, a file name for it, and what it had to leave out.
func (r Request) Figure(table *results.Table) (figure chart.Figure, name string, warnings []string, err error) {
	d := &drawing{Request: r, table: table, warnings: table.Warnings}
	if err := d.checkColumns(); err != nil {
		return nil, "", nil, err
	}
	if err := d.readTargets(d.Y, d.YScale); err != nil {
		return nil, "", nil, err
	}
	if d.rows, err = table.Select(d.Where); err != nil {
		return nil, "", nil, err
	}
	if err := d.dropUndrawable(); err != nil {
		return nil, "", nil, err
	}
	name = d.name()
	if err := d.arrange(); err != nil {
		return nil, "", nil, err
	}
	figure = d.figure()
	return figure, name, append(d.warnings, figure.Warnings()...), nil
}

// column makes a flag the name that it means, if that is among those allowed.
func (d *drawing) column(flag string, text *string, allowed []string) error {
	switch name := results.ColumnOf(*text); {
	case *text == "":
	case !slices.Contains(allowed, name):
		present := slices.DeleteFunc(slices.Clone(allowed), func(column string) bool { return !d.table.Has(column) })
		return &input.Error{Field: flag, Value: strconv.Quote(*text), Reason: "not a column that it can take", Allowed: strings.Join(present, ", ")}
	case !d.table.Has(name) && measure.Metric(name).Definition().Percentile > 0:
		return &input.Error{Field: flag, Value: name, Reason: "the table has no such column", Allowed: "a metric that the study measured; this one needs delays = true"}
	default:
		*text = name
		return d.table.Need(name)
	}
	return nil
}

// parameterColumns lists them all, and those that can be an axis.
func (d *drawing) parameterColumns() (params, numbers []string) {
	for _, p := range d.table.Parameters() {
		if params = append(params, p.Column()); p.IsNumber() {
			numbers = append(numbers, p.Column())
		}
	}
	return params, numbers
}

func (d *drawing) checkColumns() error {
	params, numbers := d.parameterColumns()
	metrics := d.table.Metrics()
	err := cmp.Or(d.column("x", &d.X, slices.Concat(numbers, metrics)), d.column("y", &d.Y, metrics), d.column("along", &d.Along, numbers))
	switch d.xIsMetric = slices.Contains(metrics, d.X); {
	case err != nil:
		return err
	case d.Along != "" && d.Along != d.X && !d.xIsMetric:
		return &input.Error{Field: "along", Value: d.Along, Reason: "the series run along " + d.X, Allowed: "only with a metric as --x"}
	case !d.xIsMetric:
		d.Along = d.X
	}
	if missing := d.table.Lacks(d.Y+"_low", d.Y+"_high", "state", "unreliable"); missing != "" {
		d.warn("The table has no column %s, so some intervals or marks of caution are not drawn.", missing)
	}
	return d.column("by", &d.By, slices.DeleteFunc(append(params, study.CaseColumn), func(column string) bool { return column == d.Along }))
}

func (d *drawing) isOffLog(row results.Row) bool {
	return d.XScale == Log && row.Number(d.X) <= 0 || d.YScale == Log && row.Number(d.Y) <= 0
}

func (d *drawing) dropUndrawable() error {
	all, failing := len(d.rows), 0
	d.rows = slices.DeleteFunc(slices.Clone(d.rows), func(row results.Row) bool {
		undrawable := !show.Finite(row.Number(d.X) + row.Number(d.Y))
		if undrawable && d.caveat(row).Fails() {
			failing++
		}
		if undrawable || d.isOffLog(row) {
			d.dropped = append(d.dropped, row)
		}
		return undrawable
	})
	finite := len(d.rows)
	d.rows = slices.DeleteFunc(d.rows, d.isOffLog)
	if len(d.rows) == 0 {
		return &input.Error{Field: "y", Value: d.Y, Reason: "no point has both it and a " + d.X + " that the axes can show", Allowed: "a metric with values"}
	}
	if finite < all {
		d.warn("%d of %d points are left out, for want of a finite %s or %s.", all-finite, all, d.X, d.Y)
	}
	if failing > 0 {
		// Without this, a figure would show only the points that work.
		d.unseen = fmt.Sprintf("Not shown, as their backlog does not clear: %d of %d points. ", failing, all)
	}
	if rest := all - len(d.rows) - failing; rest > 0 {
		d.unseen += fmt.Sprintf("Not shown, for want of a value that the axes can hold: %d of %d points. ", rest, all)
	}
	if len(d.rows) < finite {
		d.warn("%d of %d points are left out, as a logarithmic axis cannot show 0.", finite-len(d.rows), all)
	}
	return nil
}
