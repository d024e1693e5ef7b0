package results

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

var (
	// A mark that no grouping of thousands could explain.
	surelyDecimal = regexp.MustCompile(`^-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?:[eE][+-]?\d+|%)?$`)
	grouped       = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	blanks        = strings.NewReplacer(" ", "", "\u202f", "", "'", "", "’", "", "−", "-")
	swapMarks     = strings.NewReplacer(",", ".", ".", ",")
)

// decimalMark is the one that more of the numbers in some records have.
func decimalMark(records []record) string {
	votes := map[string]int{}
	for _, r := range records {
		for _, cell := range r.cells {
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
	isNumber := isMetric(strings.TrimPrefix(metric, sweep.CollapsedPrefix)) || slices.Contains(otherNumbers, column)
	isUsers := sweep.HoldsUsersText(column)
	return func(cell string) (string, error) {
		if isUsers {
			cell = usertext.FromCell(cell)
		}
		switch {
		case cell == "", column == study.CaseColumn, column == study.ClassesColumn:
			return cell, nil
		case isParam:
			return cleanParam(p, cell, mark)
		case isNumber:
			return cleanNumber(column, cell, mark)
		}
		return strings.ToLower(cell), nil
	}
}

// otherNumbers are the columns of numbers that are read, beside the parameters and the metrics.
var otherNumbers = []string{sweep.SlotSecondsColumn, "replications", "collapsed_replications"}

// remembering spares the work for a cell that is like the one above it, as most parameters are.
func remembering(clean func(string) (string, error)) func(string) (string, error) {
	var last, cleaned string
	return func(cell string) (_ string, err error) {
		if cell != last {
			last = cell
			cleaned, err = clean(cell)
		}
		return cleaned, err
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
	if mark == "." && strings.Trim(cell, "0123456789") == "." && len(cell) > 1 {
		return cell, nil // as the sweep wrote it
	}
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
