// Package results reads a study's results.csv, as the sweep wrote it or as a spreadsheet
// saved it again, and picks rows from it.
package results

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// Table has its cells in the spelling of the sweep.
type Table struct {
	Path     string
	Rows     []Row
	Warnings []string

	columns map[string]int
	params  []string // once they have been listed
	bytes   int      // that the rows take
}

// rowBytes is the size of a Row, without what it points to.
const rowBytes = 48

// Row is one point.
type Row struct {
	columns map[string]int
	// The cells are one string, as a header for each would take more memory than its text.
	cells string
	ends  []uint32
}

func newRow(columns map[string]int, cells []string) Row {
	ends, end := make([]uint32, len(cells)), 0
	for i, cell := range cells {
		end += len(cell)
		ends[i] = uint32(end) //nolint:gosec // No line is longer than longestLine.
	}
	return Row{columns, strings.Join(cells, ""), ends}
}

// Text is empty for a column that the table lacks.
func (r Row) Text(column string) string {
	switch at, ok := r.columns[column]; {
	case !ok:
		return ""
	case at == 0:
		return r.cells[:r.ends[0]]
	default:
		return r.cells[r.ends[at-1]:r.ends[at]]
	}
}

// Number is NaN for a cell that has none.
func (r Row) Number(column string) float64 {
	if cell := r.Text(column); cell != "" {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			return value
		}
	}
	return math.NaN()
}

// Given returns a cell as the study gave it: the formula of a parameter that follows one.
func (r Row) Given(column string) string {
	return cmp.Or(r.Text(column+study.FormulaSuffix), r.Text(column))
}

// Has reports whether the table has a column.
func (t *Table) Has(column string) bool {
	_, ok := t.columns[column]
	return ok
}

// Need refuses a table that lacks any of some columns.
func (t *Table) Need(columns ...string) error {
	if missing := t.Lacks(columns...); missing != "" {
		return &study.Error{File: t.Path, Err: fmt.Errorf("there is no column %s; running the sweep again rewrites the file", missing)}
	}
	return nil
}

// Lacks names those of some columns that are missing, or is empty.
func (t *Table) Lacks(columns ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(columns), t.Has), " or ")
}

// Kind returns that of the study's points.
func (t *Table) Kind() model.Kind {
	if t.Has("over") || t.Has(string(measure.DeliveredFraction)) {
		return model.Bursts
	}
	return model.Steady
}

// format returns the result format of the program that wrote the table, by a column that came with each.
func (t *Table) format() int {
	switch {
	case t.Has("verdict"):
		return 3
	case t.Has("estimator"), t.Kind() == model.Bursts:
		return 2
	}
	return 1
}

// SlotSeconds is 0 if the study has no slot time.
func (t *Table) SlotSeconds() float64 {
	if seconds := t.Rows[0].Number(sweep.SlotSecondsColumn); seconds > 0 {
		return seconds
	}
	return 0
}

// Classes names those of the study's points.
func (t *Table) Classes() (names []string) {
	for name := range strings.FieldsFuncSeq(t.Rows[0].Text(study.ClassesColumn), func(r rune) bool { return r == ';' }) {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

// Parameters lists all that a column could be of, with the rate and each class's own. One in
// which the classes differ has no column but theirs.
func (t *Table) Parameters() (params []model.Param) {
	all := param.WithRadio(param.WithRate(t.Kind().Params()))
	for _, p := range all {
		if p.Adds || !t.splits(p) {
			params = append(params, p)
		}
		for _, class := range t.Classes() {
			if !p.Shared {
				params = append(params, p.Of(class))
			}
		}
	}
	return params
}

// splits reports whether a parameter needs a column for each class.
func (t *Table) splits(p model.Param) bool {
	return t.Classes() != nil && !p.Shared && (p.Adds || slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Text(p.Column()) == "" }))
}

// Params lists the columns that set a point. Where a study gives a rate, that stands for the load. What
// the classes always have in common is one column.
func (t *Table) Params() []string {
	if t.params != nil {
		return slices.Clone(t.params)
	}
	for _, p := range param.WithRadio(t.Kind().Params()) {
		switch {
		case p.Name == "load" && t.Has(model.PerNode.Column()):
			p = model.PerNode
		case p.Name == "airtime" && t.hasRadio("sf"), p.Implies == model.Sensing && t.hasRadio("data_rate"):
			continue
		}
		if !t.splits(p) {
			t.params = append(t.params, p.Column())
		}
		for _, class := range t.Classes() {
			// A preset's parameter has the columns that the study gave it.
			if t.splits(p) || slices.ContainsFunc(model.RadioParams, func(radio model.Param) bool { return radio.Name == p.Name }) {
				t.params = append(t.params, p.Of(class).Column())
			}
		}
	}
	t.params = slices.DeleteFunc(t.params, func(column string) bool { return !t.Has(column) })
	return slices.Clone(t.params)
}

// hasRadio reports whether a preset's parameter stands for the times in every row.
func (t *Table) hasRadio(column string) bool {
	return !slices.ContainsFunc(t.Rows, func(r Row) bool {
		return r.Text(column) == "" && !slices.ContainsFunc(t.Classes(), func(class string) bool { return r.Text(model.Key(class)+"."+column) != "" })
	})
}

// Required lists the columns that its sweep wrote, and without which a row is no point.
func (t *Table) Required() (columns []string) {
	for _, p := range t.Kind().Params() {
		if p.Since <= t.format() {
			columns = append(columns, p.Column())
		}
	}
	return columns
}

// Metrics lists the metrics of the study's kind, whether or not it measured them.
func (t *Table) Metrics() []string {
	return measure.Names[string](measure.WithClasses(measure.Of(t.Kind()), t.Classes()...))
}

// Config returns the point of a row.
func (t *Table) Config(r Row) (fastsim.Config, error) {
	texts := map[string]string{study.ClassesColumn: r.Text(study.ClassesColumn)}
	for _, p := range t.Parameters() {
		if p.Name != model.PerNode.Name {
			texts[p.Column()] = r.Text(p.Column())
		}
	}
	return study.PointOf(texts, t.Kind())
}

// Course returns the points to which a row leads as one parameter takes other values, and
// those that follow it follow.
func (t *Table) Course(r Row, moved string) func(value string) (fastsim.Config, error) {
	given := map[string]string{}
	for _, column := range t.Params() {
		if column != moved && (moved != "load" || column != model.PerNode.Column()) {
			given[column] = r.Given(column)
		}
	}
	return func(value string) (fastsim.Config, error) {
		texts := maps.Clone(given)
		texts[moved] = value
		return study.PointOf(texts, t.Kind())
	}
}

// Group collects the rows that were given alike in some columns, in order of appearance.
func Group(rows []Row, columns ...string) (groups [][]Row) {
	index := map[string]int{}
	for _, r := range rows {
		key := r.Key(columns...)
		if _, seen := index[key]; !seen {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], r)
	}
	return groups
}

// Key is the same for rows that were given alike in some columns.
func (r Row) Key(columns ...string) string {
	words := make([]string, len(columns))
	for i, column := range columns {
		words[i] = r.Given(column)
	}
	return strings.Join(words, "\n")
}

// Varying returns those of some columns that were not given alike in all rows.
func Varying(rows []Row, columns []string) []string {
	return slices.DeleteFunc(slices.Clone(columns), func(column string) bool {
		return !slices.ContainsFunc(rows, func(r Row) bool { return r.Given(column) != rows[0].Given(column) })
	})
}
