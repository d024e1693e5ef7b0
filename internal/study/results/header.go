package results

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// The names of the columns must be within the first headerSearchBytes and headerSearchRows of a file.
const (
	headerSearchBytes = 1 << 20
	headerSearchRows  = 30
)

// separators are those that a spreadsheet may have put between the cells.
const separators = ",;\t|"

// ColumnOf returns the sweep's spelling of a column's name, such as mean_delay for "Mean Delay".
func ColumnOf(text string) string {
	isBetweenWords := func(letter rune) bool { return strings.ContainsRune(" \t\n_-\"\ufeff", letter) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), isBetweenWords), "_")
}

func isMetric(column string) bool { return measure.Metric(column).Definition().Metric != "" }

// newCSVReader returns a reader that takes rows of any length, and stray quotes.
func newCSVReader(text io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = separator != '\t' // trimming would swallow an empty cell between two tabs
	return reader
}

// headerRow is the row that names the columns.
type headerRow struct {
	columns   []string
	separator rune
	rowsAbove int
}

// findHeader tries each separator on the first rows of a file, and takes as the header the row that
// names the most parameters and metrics. A title may well name one, so a header must name two.
func findHeader(beginning []byte) (best headerRow, found bool) {
	mostKnown := 1
	for _, separator := range separators {
		reader := newCSVReader(bytes.NewReader(beginning), separator)
		for rowsAbove := range headerSearchRows {
			cells, _ := reader.Read() // past the end there are no cells
			known := 0
			for i := range cells {
				cells[i] = ColumnOf(cells[i])
				if _, isParam := model.ParamNamed(cells[i]); isParam || isMetric(cells[i]) {
					known++
				}
			}
			if known > mostKnown {
				mostKnown = known
				best = headerRow{columns: cells, separator: separator, rowsAbove: rowsAbove}
			}
		}
	}
	return best, best.columns != nil
}

// indexColumns returns the index of each column by its name. Only columns without a name may repeat.
func indexColumns(header []string) (map[string]int, error) {
	indices := map[string]int{}
	for i, column := range header {
		if _, isRepeated := indices[column]; isRepeated && column != "" {
			return nil, fmt.Errorf("two columns are called %s", column)
		}
		indices[column] = i
	}
	return indices, nil
}
