package results

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/study"
)

var (
	// A mark that no grouping of thousands could explain.
	surelyDecimal = regexp.MustCompile(`^-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?:[eE][+-]?\d+|%)?$`)
	grouped       = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	blanks        = strings.NewReplacer(" ", "", "\u202f", "", "'", "", "’", "", "−", "-")
	swapMarks     = strings.NewReplacer(",", ".", ".", ",")
)

// decimalMark is the one that more of the table's numbers have.
func (t *Table) decimalMark() string {
	votes := map[string]int{}
	for _, row := range t.Rows[:min(100, len(t.Rows))] {
		for _, cell := range row.cells {
			if match := surelyDecimal.FindStringSubmatch(cell); match != nil {
				votes[match[1]+match[2]]++
			}
		}
	}
	if votes[","] > votes["."] {
		return ","
	}
	return "."
}

// plainNumber drops the marks of thousands, and gives decimals a point. A number with the
// other decimal mark, which a spreadsheet kept as text, is read too.
func plainNumber(cell, mark string) string {
	if cell = blanks.Replace(cell); mark == "," {
		cell = swapMarks.Replace(cell)
	}
	if grouped.MatchString(cell) {
		return strings.ReplaceAll(cell, ",", "")
	}
	return strings.Replace(cell, ",", ".", 1)
}

// cleanerOf returns what gives a column's cells the sweep's spelling.
func cleanerOf(column, mark string) func(cell string) (string, error) {
	metric := column
	for _, ending := range []string{"_low", "_high"} {
		metric = strings.TrimSuffix(metric, ending)
	}
	p, isParam := model.Named(column)
	return func(cell string) (string, error) {
		switch {
		case cell == "", column == study.CaseColumn, column == study.ClassesColumn:
			return cell, nil
		case isParam:
			return cleanParam(p, cell, mark)
		case isMetric(metric), column == sweep.SlotSecondsColumn, column == "replications":
			return cleanNumber(column, cell, mark)
		}
		return strings.ToLower(cell), nil
	}
}

func cleanParam(p model.Param, cell, mark string) (string, error) {
	if p.IsNumber() {
		cell = plainNumber(cell, mark)
	}
	var point model.Point
	err := p.Set(&point, cell)
	return p.Get(point), err
}

func cleanNumber(column, cell, mark string) (string, error) {
	plain := plainNumber(cell, mark)
	if _, err := strconv.ParseFloat(plain, 64); err == nil {
		return plain, nil
	}
	value, err := input.Real(column, plain)
	if err != nil {
		return "", fmt.Errorf("%s is %.64q, which is not a number", column, cell)
	}
	return show.Exact(value), nil
}
