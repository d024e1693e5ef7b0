package textfile

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

// The names of the columns must be within the first headerSearchBytes and headerSearchRows of a file.
const (
	headerSearchBytes = 1 << 20
	headerSearchRows  = 30
)

// separators are those that a spreadsheet may have put between the cells.
const separators = ",;\t|"

// ErrNoHeader refuses a file in which no row names two of the columns that were looked for.
var ErrNoHeader = errors.New("no row names the columns")

// ColumnOf returns the one spelling of a column's name, such as mean_delay for "Mean Delay".
func ColumnOf(text string) string {
	isBetweenWords := func(letter rune) bool { return strings.ContainsRune(" \t\n_-\"\ufeff", letter) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), isBetweenWords), "_")
}

// Record is the cells of one row, without the spaces around them.
type Record struct {
	Cells []string
	Line  int // on which the row begins
}

// Table reads a table as a spreadsheet or a person may have saved it: with any of the usual separators, a title
// above the header, rows of any length, and stray quotes.
type Table struct {
	Columns    []string // as [ColumnOf] spells them
	HeaderLine int
	Above      []Record // the rows above the header
	Separator  rune

	text *Reader
	csv  *csv.Reader
}

// NewTable reads a file up to the end of its header, which is the row that names the most known columns.
func NewTable(file io.Reader, isKnown func(column string) bool) (*Table, error) {
	t := &Table{text: NewReader(file)}
	buffered := bufio.NewReaderSize(t.text, headerSearchBytes)
	beginning, _ := buffered.Peek(headerSearchBytes) // a short file has less
	if err := t.text.Err(); err != nil {
		return nil, err
	}
	rowsAbove := t.findHeader(beginning, isKnown)
	if t.Columns == nil {
		return nil, ErrNoHeader
	}
	t.csv = newCSVReader(buffered, t.Separator)
	// findHeader has read these rows once already, so they have no error.
	for range rowsAbove {
		above, _ := t.Read()
		t.Above = append(t.Above, above)
	}
	header, _ := t.Read()
	t.HeaderLine = header.Line
	return t, nil
}

// findHeader tries each separator on the first rows of a file, and takes as the header the row that names the most
// known columns. A title may well name one, so a header must name two.
func (t *Table) findHeader(beginning []byte, isKnown func(column string) bool) (rowsAbove int) {
	mostKnown := 1
	for _, separator := range separators {
		reader := newCSVReader(bytes.NewReader(beginning), separator)
		for row := range headerSearchRows {
			cells, _ := reader.Read() // past the end there are no cells
			known := 0
			for i := range cells {
				cells[i] = ColumnOf(cells[i])
				if isKnown(cells[i]) {
					known++
				}
			}
			if known > mostKnown {
				mostKnown = known
				t.Columns = cells
				t.Separator = separator
				rowsAbove = row
			}
		}
	}
	return rowsAbove
}

// newCSVReader returns a reader that takes rows of any length, and stray quotes.
func newCSVReader(text io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = separator != '\t' // trimming would swallow an empty cell between two tabs
	return reader
}

// Read returns the next row, or io.EOF after the last.
func (t *Table) Read() (Record, error) {
	cells, err := t.csv.Read()
	if err != nil {
		return Record{}, err
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	line, _ := t.csv.FieldPos(0)
	return Record{Cells: cells, Line: line}, nil
}

// InLine reports whether a file that has been read to its end stops in the middle of a line.
func (t *Table) InLine() bool { return t.text.InLine() }

// RepeatsHeader reports whether a row has nothing but the first names of the header, as where two files were joined.
// That is true of an empty row too.
func (t *Table) RepeatsHeader(r Record) bool {
	filledUpTo := len(r.Cells)
	for filledUpTo > 0 && r.Cells[filledUpTo-1] == "" {
		filledUpTo--
	}
	for i, cell := range r.Cells[:filledUpTo] {
		if i >= len(t.Columns) || ColumnOf(cell) != t.Columns[i] {
			return false
		}
	}
	return true
}
