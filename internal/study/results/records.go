package results

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
)

// alwaysFilled are columns in which the sweep leaves no cell empty.
var alwaysFilled = []string{"replications", "state", "engine_versions", "verdict"}

// mostWarned is how many lines are named in warnings.
const mostWarned = 5

// record is a line's cells as they were written.
type record struct {
	cells []string
	line  int
}

// records reads the lines below the header, and passes over those that are no whole point.
type records struct {
	reader *csv.Reader
	text   *plainText
	header []string

	line       int // of the record that was refused
	short      int // how many points had fewer cells than the header
	complaints []string
	unnamed    int // further complaints
}

func (r *records) warn(format string, args ...any) {
	if len(r.complaints) == mostWarned {
		r.unnamed++
		return
	}
	r.complaints = append(r.complaints, fmt.Sprintf(format, args...))
}

func (r *records) warnings() []string {
	if r.unnamed == 0 {
		return r.complaints
	}
	return append(r.complaints, fmt.Sprintf("Further lines of the table that are not whole: %d.", r.unnamed))
}

// batches yields the points, with a cell for each column.
func (r *records) batches(size int) iter.Seq2[[]record, error] {
	return func(yield func([]record, error) bool) {
		var batch []record
		// Reading one ahead shows which record is the last.
		next, err := r.next()
		for err == nil {
			this := next
			if next, err = r.next(); r.isPoint(this, errors.Is(err, io.EOF)) {
				// Some programs drop the empty cells at the end of a row.
				this.cells = append(this.cells, make([]string, max(0, len(r.header)-len(this.cells)))...)[:len(r.header)]
				batch = append(batch, this)
			}
			if len(batch) == size {
				if !yield(batch, nil) {
					return
				}
				batch = nil
			}
		}
		if errors.Is(err, io.EOF) {
			err = nil
		}
		yield(batch, err)
	}
}

func (r *records) next() (record, error) {
	cells, err := r.reader.Read()
	if err != nil {
		return record{}, err
	}
	line, _ := r.reader.FieldPos(0)
	for i := range cells {
		if cells[i] = strings.TrimSpace(cells[i]); cells[i] != "" && i >= len(r.header) {
			r.line = line
			return record{}, fmt.Errorf("the row has %d cells, and only %d columns are named", len(cells), len(r.header))
		}
	}
	return record{cells, line}, nil
}

func (r *records) isPoint(this record, isLast bool) bool {
	filled, end := 0, 0
	for i, cell := range this.cells {
		if cell != "" {
			filled, end = filled+1, i+1
		}
	}
	lacking := r.header[min(len(this.cells), len(r.header)):]
	// The sweep ends every line, so a file without that end may have lost more.
	unended := isLast && r.text.open > 0
	switch {
	case filled == 0, slices.EqualFunc(this.cells[:end], r.header[:end], func(cell, column string) bool { return ColumnOf(cell) == column }):
		return false
	case filled <= len(r.header)/8, filled == 1:
		r.warn("Line %d of the table is passed over, as it is too short to be a point.", this.line)
		return false
	case len(lacking) > 0 && unended, slices.ContainsFunc(lacking, func(column string) bool { return slices.Contains(alwaysFilled, column) }):
		r.warn("Line %d of the table is cut off in the column %s, so its point is left out. Running the sweep again rewrites the file.", this.line, r.header[len(this.cells)-1])
		return false
	case end == len(this.cells) && (unended || isLast && len(lacking) > 0 && r.short == 0):
		r.warn("Line %d of the table may be cut off, in its last cell: %s is %.64q. Running the sweep again rewrites the file.", this.line, r.header[end-1], this.cells[end-1])
	}
	if len(lacking) > 0 {
		r.short++
	}
	return true
}
