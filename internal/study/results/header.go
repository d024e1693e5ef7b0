package results

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// The names of the columns are within the first headerBytes, below at most mostAbove rows of titles.
const (
	headerBytes = 1 << 20
	mostAbove   = 30
)

// ColumnOf returns the sweep's spelling of a column's name.
func ColumnOf(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return strings.ContainsRune(" \t\n_-\"\ufeff", r) }), "_")
}

func isMetric(column string) bool { return measure.Metric(column).Definition().Metric != "" }

func newReader(text io.Reader, separator rune) *csv.Reader {
	r := csv.NewReader(text)
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return r
}

// findHeader returns a reader that has just passed the row with the most names that we know.
func findHeader(text *bufio.Reader) (reader *csv.Reader, header []string) {
	beginning, _ := text.Peek(text.Size()) // a short table has less
	most, above := 1, 0
	for _, separator := range ",;\t|" {
		for r, row := newReader(bytes.NewReader(beginning), separator), 0; row < mostAbove; row++ {
			cells, _ := r.Read() // at the end there are none
			known := 0
			for i := range cells {
				cells[i] = ColumnOf(cells[i])
				if _, isParam := model.Named(cells[i]); isParam || isMetric(cells[i]) {
					known++
				}
			}
			if known > most {
				most, above, reader, header = known, row, newReader(text, separator), cells
			}
		}
	}
	for row := 0; reader != nil && row <= above; row++ {
		_, _ = reader.Read() // they were read once already
	}
	return reader, header
}

func (t *Table) name(header []string) error {
	t.columns = map[string]int{}
	for at, column := range header {
		if t.Has(column) && column != "" {
			return fmt.Errorf("two columns are called %s", column)
		}
		t.columns[column] = at
	}
	return nil
}
