package results

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/param"
	"github.com/alohabench/alohabench/internal/study"
)

// Condition is such as q=0.1,0.2 or nodes>=100.
type Condition struct {
	Flag                    string // the one that gave it
	Column, Operator, Value string
}

func (c Condition) String() string { return c.Column + c.Operator + c.Value }

var condition = regexp.MustCompile(`^\s*(\pL[\w -]*?|[\pL\d][\pL\pM\w -]*\.\pL[\w -]*?)\s*(!=|<=|>=|==|=|<|>)\s*(\S.*?)\s*$`)

// ParseConditions reads each use of a flag. A comma begins another condition, or another value.
func ParseConditions(flag string, texts []string) (all []Condition, err error) {
	for _, text := range texts {
		for i, piece := range strings.Split(text, ",") {
			switch match := condition.FindStringSubmatch(piece); {
			case match != nil:
				all = append(all, Condition{flag, ColumnOf(match[1]), strings.Replace(match[2], "==", "=", 1), match[3]})
			case i == 0:
				return nil, &input.Error{Field: flag, Value: strconv.Quote(text), Reason: "not a condition", Allowed: "such as nodes=50, cutoff=1,2 or 'q<0.1'"}
			default:
				all[len(all)-1].Value += "," + piece
			}
		}
	}
	return all, nil
}

func (c Condition) refuse(reason, allowed string) error {
	return &input.Error{Field: c.Flag, Value: strconv.Quote(c.String()), Reason: reason, Allowed: allowed}
}

// Select returns the rows that meet every condition, of which there must be some.
func (t *Table) Select(conditions []Condition) ([]Row, error) {
	rows := t.Rows
	for _, c := range conditions {
		isParam := slices.ContainsFunc(t.Parameters(), func(p model.Param) bool { return p.Column() == c.Column })
		if !t.Has(c.Column) || !isParam && !slices.Contains(append(t.Metrics(), study.CaseColumn, "state", "verdict"), c.Column) {
			return nil, c.refuse("the table has no such column to choose by", strings.Join(slices.Compact(t.Params()), ", ")+", case, state, verdict or a metric")
		}
		matches, err := t.matcher(c)
		if err != nil {
			return nil, err
		}
		kept := slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !matches(r) })
		if len(kept) == 0 {
			return nil, c.refuse("no point that is left meets it", valuesOf(rows, c.Column))
		}
		rows = kept
	}
	return rows, nil
}

func valuesOf(rows []Row, column string) string {
	const mostListed = 8
	var values []string
	groups := Group(rows, column)
	for _, group := range groups[:min(mostListed, len(groups))] {
		values = append(values, group[0].Given(column))
	}
	if len(groups) > mostListed {
		values = append(values, fmt.Sprintf("and %d more", len(groups)-mostListed))
	}
	return strings.Join(values, "; ")
}

func (t *Table) matcher(c Condition) (func(Row) bool, error) {
	if c.Operator == "=" || c.Operator == "!=" {
		// A case's name and a shape may have commas of their own.
		values := append(strings.Split(c.Value, ","), c.Value)
		var point model.Point
		if p, _ := model.Named(c.Column); p.Takes == model.Rule && param.Read(p, &point, c.Value, t.SlotSeconds()) == nil {
			values = []string{p.Get(point)}
		}
		numbers := make([]float64, len(values))
		for i, value := range values {
			values[i], numbers[i] = squeeze(value), t.numberOf(c.Column, value)
		}
		return func(r Row) bool {
			equal := slices.Contains(values, squeeze(r.Given(c.Column))) || slices.ContainsFunc(numbers, func(x float64) bool { return same(x, r.Number(c.Column)) })
			return equal == (c.Operator == "=")
		}, nil
	}
	bound := t.numberOf(c.Column, c.Value)
	if math.IsNaN(bound) {
		return nil, c.refuse("not a value that can be compared by size", "one number")
	}
	return func(r Row) bool {
		value := r.Number(c.Column)
		if same(value, bound) {
			return strings.HasSuffix(c.Operator, "=")
		}
		return value < bound && c.Operator[0] == '<' || value > bound && c.Operator[0] == '>'
	}, nil
}

func squeeze(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), "")) }

// same allows for the ten digits that a range's values keep.
func same(a, b float64) bool { return a == b || math.Abs(a/b-1) < 1e-9 }

// numberOf reads a value as the column's flag would, or returns NaN.
func (t *Table) numberOf(column, text string) float64 {
	var point model.Point
	if p, isParam := model.Named(column); isParam && param.Read(p, &point, text, t.SlotSeconds()) == nil {
		if value, err := strconv.ParseFloat(p.Get(point), 64); err == nil {
			return value
		}
	}
	if value, err := input.Real(column, text); err == nil {
		return value
	}
	return math.NaN()
}
