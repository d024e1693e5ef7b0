package results

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/study"
)

// mostAbove is how many rows of titles may come before the names of the columns.
const mostAbove = 30

// Read opens a table. A refusal of its contents is a *study.Error.
func Read(path string) (*Table, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path}
	if line, err := t.parse(source); err != nil {
		return nil, &study.Error{File: path, Line: line, Err: err}
	}
	return t, nil
}

// ColumnOf returns the sweep's spelling of a column's name.
func ColumnOf(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return strings.ContainsRune(" \t\n_-\"\ufeff", r) }), "_")
}

func isMetric(column string) bool { return measure.Metric(column).Definition().Metric != "" }

// findHeader returns a reader that has just passed the row with the most names that we know.
func findHeader(text []byte) (reader *csv.Reader, header []string) {
	open := func(separator rune) *csv.Reader {
		r := csv.NewReader(bytes.NewReader(text))
		r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = separator, -1, true, separator != '\t'
		return r
	}
	most, above := 1, 0
	for _, separator := range ",;\t|" {
		for r, row := open(separator), 0; row < mostAbove; row++ {
			cells, _ := r.Read() // at the end there are none
			known := 0
			for i := range cells {
				cells[i] = ColumnOf(cells[i])
				if _, isParam := model.Named(cells[i]); isParam || isMetric(cells[i]) {
					known++
				}
			}
			if known > most {
				most, above, reader, header = known, row, open(separator), cells
			}
		}
	}
	for row := 0; reader != nil && row <= above; row++ {
		_, _ = reader.Read() // they were read once already
	}
	return reader, header
}

func (t *Table) parse(source []byte) (line int, err error) {
	text, err := study.Decode(source)
	if err != nil {
		return 0, err
	}
	reader, header := findHeader(text)
	if reader == nil {
		return 0, errors.New("no row names a study's columns, such as nodes, q and throughput; running the sweep again rewrites the file")
	}
	if err := t.name(header); err != nil {
		line, _ = reader.FieldPos(0)
		return line, err
	}
	lines, line, err := t.readRows(reader, header)
	if err != nil {
		return line, err
	}
	if len(t.Rows) == 0 {
		return 0, errors.New("there is no row below the names of the columns")
	}
	mark := t.decimalMark()
	for at, column := range header {
		clean := cleanerOf(column, mark)
		for i, row := range t.Rows {
			if row.cells[at], err = clean(row.cells[at]); err != nil {
				return lines[i], err
			}
		}
	}
	return 0, nil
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

// readRows returns the line of each row that it keeps.
func (t *Table) readRows(reader *csv.Reader, header []string) (lines []int, line int, err error) {
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return lines, 0, nil
		} else if err != nil {
			return nil, 0, err
		}
		filled, end := 0, 0
		for i := range cells {
			if cells[i] = strings.TrimSpace(cells[i]); cells[i] != "" {
				filled, end = filled+1, i+1
			}
		}
		switch line, _ = reader.FieldPos(0); {
		case end > len(header):
			return nil, line, fmt.Errorf("the row has %d cells, and only %d columns are named", end, len(header))
		case filled == 0, slices.EqualFunc(cells[:end], header[:end], func(cell, column string) bool { return ColumnOf(cell) == column }):
		case filled <= len(header)/8, filled == 1:
			t.Warnings = append(t.Warnings, fmt.Sprintf("Line %d of the table is passed over, as it is too short to be a point.", line))
		default:
			// Some programs drop the empty cells at the end of a row.
			t.Rows, lines = append(t.Rows, Row{t.columns, append(cells[:end], make([]string, len(header)-end)...)}), append(lines, line)
		}
	}
}
