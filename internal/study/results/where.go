package results

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/study"
)

// rowFilter reports whether a row meets a condition.
type rowFilter func(Row) bool

// Select returns the rows that meet every condition. It is an error if none does.
func (t *Table) Select(conditions []Condition) ([]Row, error) {
	rows := t.Rows
	for _, c := range t.Resolve(conditions) {
		if !t.canSelectBy(c.Column) {
			allowed := strings.Join(slices.Compact(t.Params()), ", ") + ", case, state, verdict or a metric"
			return nil, c.refuse("the table has no such column to choose by", allowed)
		}
		meets, err := t.filterFor(c)
		if err != nil {
			return nil, err
		}
		kept := slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !meets(row) })
		if len(kept) == 0 {
			return nil, c.refuse("no point that is left meets it", listValues(rows, c.Column))
		}
		rows = kept
	}
	return rows, nil
}

func (t *Table) canSelectBy(column string) bool {
	selectable := append(t.Metrics(), study.CaseColumn, "state", "verdict")
	for _, p := range t.Parameters() {
		selectable = append(selectable, p.Column())
	}
	return t.Has(column) && slices.Contains(selectable, column)
}

// listValues names the first few values that some rows have in a column.
func listValues(rows []Row, column string) string {
	const maxListed = 8
	var values []string
	groups := Group(rows, column)
	for _, group := range groups[:min(maxListed, len(groups))] {
		values = append(values, usertext.Visible(group[0].Given(column)))
	}
	if len(groups) > maxListed {
		values = append(values, fmt.Sprintf("and %d more", len(groups)-maxListed))
	}
	return strings.Join(values, "; ")
}

func (t *Table) filterFor(c Condition) (rowFilter, error) {
	switch {
	case !c.testsEquality():
		return t.orderFilter(c)
	case c.Column == study.CaseColumn:
		return t.caseFilter(c)
	}
	return t.equalityFilter(c), nil
}

// equalityFilter takes a cell to equal a value if the two are spelt alike or are the same number.
func (t *Table) equalityFilter(c Condition) rowFilter {
	var (
		spellings []string
		numbers   []float64
	)
	for _, value := range t.valuesMeantBy(c) {
		spellings = append(spellings, looseSpelling(value))
		numbers = append(numbers, t.readNumber(c.Column, value))
	}
	p, _ := model.ParamNamed(c.Column)
	return func(row Row) bool {
		isSameNumber := func(number float64) bool { return nearlyEqual(number, row.Number(c.Column)) }
		isSpeltAlike := slices.Contains(spellings, looseSpelling(row.Given(c.Column)))
		isEqual := isSpeltAlike || namesFile(spellings, p, row.Given(c.Column)) ||
			slices.ContainsFunc(numbers, isSameNumber)
		return isEqual == (c.Operator == "=")
	}
}

// namesFile reports whether a cell is a file of places, and one of some loose spellings is its path or its name.
func namesFile(spellings []string, p model.Param, cell string) bool {
	path := p.Shorten(cell)
	return path != cell &&
		(slices.Contains(spellings, looseSpelling(path)) || slices.Contains(spellings, looseSpelling(filepath.Base(path))))
}

// valuesMeantBy splits the value of a condition at its commas, except where they are part of a rule,
// a list of places or a formula.
func (t *Table) valuesMeantBy(c Condition) []string {
	var point model.Point
	p, _ := model.ParamNamed(c.Column)
	isOneValue := p.Takes == model.Rule || p.Takes == model.Formula || p.Takes == model.Sites
	if isOneValue && param.Read(p, &point, c.Value, t.SlotSeconds()) == nil {
		return []string{p.Get(point)}
	}
	if formulas, allKnown := t.Names(c.Column).matchList(c.Value); allKnown {
		return slices.Concat(formulas...)
	}
	// The whole is a candidate too, as a shape such as beta:3,4 has a comma of its own.
	return append(strings.Split(c.Value, ","), c.Value)
}

func (t *Table) orderFilter(c Condition) (rowFilter, error) {
	bound := t.readNumber(c.Column, c.Value)
	if math.IsNaN(bound) {
		return nil, c.refuse("not a value that can be compared by size", "one number")
	}
	return func(row Row) bool {
		value := row.Number(c.Column)
		switch {
		case nearlyEqual(value, bound):
			return strings.HasSuffix(c.Operator, "=")
		case strings.HasPrefix(c.Operator, "<"):
			return value < bound
		}
		return value > bound
	}, nil
}

// looseSpelling is the same for texts that differ only in capitals, spaces and how accents are encoded.
func looseSpelling(text string) string {
	return norm.NFC.String(strings.ToLower(strings.Join(strings.Fields(text), "")))
}

// nearlyEqual allows for the values of a range having only ten digits.
func nearlyEqual(a, b float64) bool {
	const tolerance = 1e-9
	return a == b || math.Abs(a/b-1) < tolerance
}

// readNumber reads a value as the flag of its column would, and so with any unit. It returns NaN for
// text that is no number.
func (t *Table) readNumber(column, text string) float64 {
	p, isParam := t.ParamNamed(column)
	if number, isPlain := protocol.PlainNumber(text, t.SlotSeconds()); p.IsNamed && isPlain {
		return number
	}
	var point model.Point
	if isParam && !p.IsNamed && param.Read(p, &point, text, t.SlotSeconds()) == nil {
		if number, err := strconv.ParseFloat(p.Get(point), 64); err == nil {
			return number
		}
	}
	number, err := input.Real(column, text)
	if err != nil {
		return math.NaN()
	}
	return number
}
