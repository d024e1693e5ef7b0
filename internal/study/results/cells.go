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
	// surelyDecimal matches a number whose point or comma cannot be a mark of thousands, and captures that mark.
	surelyDecimal = regexp.MustCompile(`^-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?:[eE][+-]?\d+|%)?$`)
	// commaGrouped matches a number such as 1,234,567.8.
	commaGrouped = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	// otherMarks drops the spaces and apostrophes that group thousands, and makes a minus sign a hyphen.
	otherMarks          = strings.NewReplacer(" ", "", "\u202f", "", "'", "", "’", "", "−", "-")
	swapPointsAndCommas = strings.NewReplacer(",", ".", ".", ",")
)

// otherNumberColumns are the columns of numbers that are read, beside the parameters and the metrics.
var otherNumberColumns = []string{
	sweep.SlotSecondsColumn, sweep.TailIndexColumn, "replications", "collapsed_replications",
}

// decimalMark is the character between the whole part of a number and its fraction.
type decimalMark string

const (
	decimalPoint decimalMark = "."
	decimalComma decimalMark = ","
)

// decimalMarkOf returns the mark that more of the unambiguous numbers in some records have.
func decimalMarkOf(records []record) decimalMark {
	votes := map[decimalMark]int{}
	for _, r := range records {
		for _, cell := range r.cells {
			if match := surelyDecimal.FindStringSubmatch(cell); match != nil {
				votes[decimalMark(match[1]+match[2])]++
			}
		}
	}
	if votes[decimalComma] > votes[decimalPoint] {
		return decimalComma
	}
	return decimalPoint
}

// plainNumber drops the marks of thousands from a number, and gives it a decimal point. It also reads
// a number with the other decimal mark, which a spreadsheet will have kept as text.
func (mark decimalMark) plainNumber(cell string) string {
	cell = otherMarks.Replace(cell)
	if mark == decimalComma {
		cell = swapPointsAndCommas.Replace(cell)
	}
	if commaGrouped.MatchString(cell) {
		return strings.ReplaceAll(cell, ",", "")
	}
	return strings.Replace(cell, ",", ".", 1)
}

// cleaner gives the cells of one column the sweep's spelling.
type cleaner struct {
	column      string
	mark        decimalMark
	param       model.Param
	isParam     bool
	isNumber    bool
	isUsersText bool

	// Most parameters are the same as in the row above, so the last answer is remembered.
	lastCell, lastCleaned string
}

// newCleaner returns the cleaner of a column, in a table whose study has some names under [let].
func newCleaner(column string, mark decimalMark, named []model.Param) cleaner {
	metric := strings.TrimPrefix(column, sweep.CollapsedPrefix)
	metric = strings.TrimSuffix(metric, "_low")
	metric = strings.TrimSuffix(metric, "_high")
	p, isParam := model.ParamNamed(column)
	isNamed := slices.ContainsFunc(named, func(p model.Param) bool { return p.Column() == column })
	return cleaner{
		column:      column,
		mark:        mark,
		param:       p,
		isParam:     isParam,
		isNumber:    isNamed || isMetric(metric) || slices.Contains(otherNumberColumns, column),
		isUsersText: sweep.HoldsUsersText(column),
	}
}

func (c *cleaner) clean(cell string) (string, error) {
	if cell == c.lastCell {
		return c.lastCleaned, nil
	}
	cleaned, err := c.respell(cell)
	if err != nil {
		return "", err
	}
	c.lastCell = cell
	c.lastCleaned = cleaned
	return cleaned, nil
}

func (c *cleaner) respell(cell string) (string, error) {
	if c.isUsersText {
		cell = usertext.FromCell(cell)
	}
	switch {
	case cell == "", c.column == study.CaseColumn, c.column == study.ClassesColumn, c.column == study.LetColumn,
		sweep.IsOfProtocol(c.column):
		return cell, nil
	case c.isParam:
		return c.respellParam(cell)
	case c.isNumber:
		return c.respellNumber(cell)
	}
	return strings.ToLower(cell), nil
}

func (c *cleaner) respellParam(cell string) (string, error) {
	if c.param.IsNumber() {
		cell = c.mark.plainNumber(cell)
	}
	var point model.Point
	err := c.param.Set(&point, cell)
	return c.param.Get(point), err
}

func (c *cleaner) respellNumber(cell string) (string, error) {
	isDigitsAndPoint := len(cell) > 1 && strings.Trim(cell, "0123456789") == "."
	if isDigitsAndPoint && c.mark == decimalPoint {
		return cell, nil // a quick way out for most cells that the sweep wrote
	}
	plain := c.mark.plainNumber(cell)
	if _, err := strconv.ParseFloat(plain, 64); err == nil {
		return plain, nil
	}
	number, err := input.Real(c.column, plain) // takes a percentage or a fraction too
	if err != nil {
		return "", fmt.Errorf("%s is %.64q, which is not a number", c.column, cell)
	}
	return show.Exact(number), nil
}
