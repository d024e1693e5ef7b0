package results

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/textfile"
	"github.com/alohabench/alohabench/internal/study"
)

// alwaysFilledColumns are columns in which the sweep leaves no cell empty.
var alwaysFilledColumns = []string{"replications", "state", "engine_versions", "verdict"}

const (
	// maxWarnedLines is how many lines are named in warnings.
	maxWarnedLines = 5
	// A record with no more than one cell in sparseRatio filled is a note or a total, and not a point.
	sparseRatio = 8

	rewriteAdvice = "Running the sweep again rewrites the file."
)

// record is the cells of one line, as they were written.
type record struct {
	cells []string
	line  int
}

// recordReader reads the records below the header, and passes over those that are no whole point.
type recordReader struct {
	path    string
	text    *textfile.Reader
	csv     *csv.Reader
	header  []string
	columns map[string]int // the index of each name in the header

	// next is read one record ahead, which shows whether a record is the last. It is nil at the end.
	next            *record
	sawShortPoint   bool // some earlier point had fewer cells than the header
	lineWarnings    []string
	furtherWarnings int
}

// newRecordReader reads a file up to the end of its header.
func newRecordReader(path string, file io.Reader) (*recordReader, error) {
	r := &recordReader{path: path, text: textfile.NewReader(file)}
	buffered := bufio.NewReaderSize(r.text, headerSearchBytes)
	beginning, _ := buffered.Peek(headerSearchBytes) // a short file has less
	if err := r.text.Err(); err != nil {
		return nil, r.refuse(0, err)
	}
	header, found := findHeader(beginning)
	if !found {
		return nil, r.refuse(0, errors.New("no row names a study's columns, such as nodes, q and throughput; "+
			"running the sweep again rewrites the file"))
	}
	r.header = header.columns
	r.csv = newCSVReader(buffered, header.separator)
	for range header.rowsAbove + 1 {
		_, _ = r.csv.Read() // findHeader has read these rows once already
	}
	var err error
	r.columns, err = indexColumns(r.header)
	if err != nil {
		line, _ := r.csv.FieldPos(0)
		return nil, r.refuse(line, err)
	}
	return r, r.readAhead()
}

func (r *recordReader) refuse(line int, err error) error {
	return &study.Error{File: r.path, Line: line, Err: err}
}

// warn adds a warning, which completes a sentence that begins "Line 3 of the table".
func (r *recordReader) warn(line int, rest string) {
	if len(r.lineWarnings) == maxWarnedLines {
		r.furtherWarnings++
		return
	}
	r.lineWarnings = append(r.lineWarnings, fmt.Sprintf("Line %d of the table %s", line, rest))
}

func (r *recordReader) warnings() []string {
	if r.furtherWarnings == 0 {
		return r.lineWarnings
	}
	return append(r.lineWarnings, fmt.Sprintf("Further lines of the table that are not whole: %d.", r.furtherWarnings))
}

// readPoints returns up to so many further points, each with a cell for every column. It returns
// none at the end of the file.
func (r *recordReader) readPoints(limit int) ([]record, error) {
	var points []record
	for r.next != nil && len(points) < limit {
		current := *r.next
		if err := r.readAhead(); err != nil {
			return nil, err
		}
		if r.isOtherThanPoint(current) || r.isCutOff(current) {
			continue
		}
		// Some programs drop the empty cells at the end of a row, and some add more.
		if lacking := len(r.header) - len(current.cells); lacking > 0 {
			r.sawShortPoint = true
			current.cells = append(current.cells, make([]string, lacking)...)
		}
		current.cells = current.cells[:len(r.header)]
		points = append(points, current)
	}
	return points, nil
}

func (r *recordReader) readAhead() error {
	cells, err := r.csv.Read()
	if errors.Is(err, io.EOF) {
		r.next = nil
		return nil
	}
	if err != nil {
		return r.refuse(0, err)
	}
	line, _ := r.csv.FieldPos(0)
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
		if cells[i] != "" && i >= len(r.header) {
			return r.refuse(
				line,
				fmt.Errorf("the row has %d cells, and only %d columns are named", len(cells), len(r.header)),
			)
		}
	}
	r.next = &record{cells: cells, line: line}
	return nil
}

// isOtherThanPoint reports whether a record is empty, repeats the header, or has too few cells filled
// to be a point. Only the last of these gets a warning.
func (r *recordReader) isOtherThanPoint(current record) bool {
	filled := 0
	filledUpTo := 0
	for i, cell := range current.cells {
		if cell != "" {
			filled++
			filledUpTo = i + 1
		}
	}
	namesColumn := func(cell, column string) bool { return ColumnOf(cell) == column }
	if filled == 0 || slices.EqualFunc(current.cells[:filledUpTo], r.header[:filledUpTo], namesColumn) {
		return true
	}
	if filled <= max(1, len(r.header)/sparseRatio) {
		r.warn(current.line, "is passed over, as it is too short to be a point.")
		return true
	}
	return false
}

// isCutOff reports whether a record has surely lost some cells, and warns of one that may have.
//
// Lacking cells proves nothing by itself, since some programs drop the empty cells at the end of a
// row. It is proof if the sweep always fills one of them, or if the file stops within the line, as
// the sweep ends every line. Otherwise only the last record is suspect: its last cell may have lost
// digits if the line is unended, or if no earlier point was short.
func (r *recordReader) isCutOff(current record) bool {
	isLast := r.next == nil
	isUnended := isLast && r.text.InLine()
	lacking := r.header[min(len(current.cells), len(r.header)):]
	isShort := len(lacking) > 0
	lacksFilledColumn := slices.ContainsFunc(lacking, func(column string) bool {
		return slices.Contains(alwaysFilledColumns, column)
	})
	last := len(current.cells) - 1
	if isShort && isUnended || lacksFilledColumn {
		r.warn(current.line,
			fmt.Sprintf("is cut off in the column %s, so its point is left out. %s", r.header[last], rewriteAdvice))
		return true
	}
	isOnlyShortPoint := isLast && isShort && !r.sawShortPoint
	if current.cells[last] != "" && (isUnended || isOnlyShortPoint) {
		r.warn(current.line, fmt.Sprintf("may be cut off, in its last cell: %s is %.64q. %s",
			r.header[last], current.cells[last], rewriteAdvice))
	}
	return false
}
