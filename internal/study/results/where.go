package results

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/study"
)

// Condition is such as q=0.1,0.2 or nodes>=100.
type Condition struct {
	Flag                    string // the one that gave it
	Column, Operator, Value string

	// Only the table can tell whether a comma or an equals sign is part of a name.
	text     string // all that the flag was given
	from, to int    // the value's place in it, from just after the first equals sign
}

func (c Condition) String() string { return c.Column + c.Operator + c.Value }

var condition = regexp.MustCompile(`(?s)^(\s*(\pL[\w -]*?|[\pL\d][\pL\pM\w -]*\.\pL[\w -]*?)\s*)(!=|<=|>=|==|=|<|>)\s*(.*?)\s*$`)

// ParseConditions reads each use of a flag. A comma begins another condition, or another value.
func ParseConditions(flag string, texts []string) (all []Condition, err error) {
	for _, text := range texts {
		refusal := &input.Error{Field: flag, Value: strconv.Quote(text), Reason: "not a condition", Allowed: "such as nodes=50, cutoff=1,2 or 'q<0.1'"}
		first, at := len(all), 0
		for piece := range strings.SplitSeq(text, ",") {
			switch match := condition.FindStringSubmatch(piece); {
			case match != nil && (match[4] != "" || at == 0):
				operator := strings.Replace(match[3], "==", "=", 1)
				all = append(all, Condition{Flag: flag, Column: ColumnOf(match[2]), Operator: operator, Value: match[4], text: text, from: at + len(match[1]) + len(operator)})
			case at == 0:
				return nil, refusal
			default:
				all[len(all)-1].Value += "," + piece
			}
			all[len(all)-1].to = at + len(piece)
			at += len(piece) + 1
		}
		if all[first].from == len(text) {
			return nil, refusal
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
	for _, c := range t.Resolve(conditions) {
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
		values = append(values, usertext.Visible(group[0].Given(column)))
	}
	if len(groups) > mostListed {
		values = append(values, fmt.Sprintf("and %d more", len(groups)-mostListed))
	}
	return strings.Join(values, "; ")
}

func (t *Table) matcher(c Condition) (func(Row) bool, error) {
	if c.picksByEquality() && c.Column == study.CaseColumn {
		return t.caseMatcher(c)
	}
	if c.picksByEquality() {
		// A shape may have commas of its own.
		values := append(strings.Split(c.Value, ","), c.Value)
		if names, all := t.Names(c.Column).pick(c.Value); all {
			values = slices.Concat(names...)
		}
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

func (c Condition) picksByEquality() bool { return c.Operator == "=" || c.Operator == "!=" }

// squeeze is the same for texts that differ only in capitals, spaces and how accents are encoded.
func squeeze(text string) string {
	return norm.NFC.String(strings.ToLower(strings.Join(strings.Fields(text), "")))
}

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
