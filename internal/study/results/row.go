package results

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// Row is one point of a table.
type Row struct {
	columns map[string]int // the index of each column, which all the rows of a table share
	// The cells are joined into one string, as a string for each would take more memory than its text.
	cells    string
	cellEnds []uint32
}

// rowHeaderBytes is the size of a Row, without what it points to.
const rowHeaderBytes = 48

func newRow(columns map[string]int, cells []string) Row {
	ends := make([]uint32, len(cells))
	end := 0
	for i, cell := range cells {
		end += len(cell)
		ends[i] = uint32(end) // no line is longer than textfile.MaxLineBytes
	}
	return Row{columns: columns, cells: strings.Join(cells, ""), cellEnds: ends}
}

// bytes returns the memory that the row takes.
func (r Row) bytes() int {
	const bytesPerEnd = 4
	return rowHeaderBytes + len(r.cells) + bytesPerEnd*len(r.cellEnds)
}

// Text returns the cell in a column, or "" if the table lacks the column.
func (r Row) Text(column string) string {
	at, exists := r.columns[column]
	if !exists {
		return ""
	}
	var start uint32
	if at > 0 {
		start = r.cellEnds[at-1]
	}
	return r.cells[start:r.cellEnds[at]]
}

// Number returns the number in a column, or NaN if the cell has none.
func (r Row) Number(column string) float64 {
	cell := r.Text(column)
	if cell == "" {
		return math.NaN() // many cells are empty, and an error would be allocated for each
	}
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

// Given returns a cell as the study gave it: the formula, for a parameter that was given by one.
func (r Row) Given(column string) string {
	return cmp.Or(r.Text(column+study.FormulaSuffix), r.Text(column))
}

// whole returns the cell of a parameter, except that it returns the text of a protocol in place of its name.
func (r Row) whole(column string) string {
	if sweep.IsOfProtocol(column) {
		return cmp.Or(r.Text(column+study.ProtocolTextSuffix), r.Text(column))
	}
	return r.Text(column)
}

// Key returns a text that is the same for rows that were given alike in some columns.
func (r Row) Key(columns ...string) string {
	given := make([]string, len(columns))
	for i, column := range columns {
		given[i] = r.Given(column)
	}
	return strings.Join(given, "\n")
}

// Group collects the rows that were given alike in some columns. The groups are in the order of
// their first rows.
func Group(rows []Row, columns ...string) [][]Row {
	var groups [][]Row
	indexByKey := map[string]int{}
	for _, row := range rows {
		key := row.Key(columns...)
		index, isKnown := indexByKey[key]
		if !isKnown {
			index = len(groups)
			indexByKey[key] = index
			groups = append(groups, nil)
		}
		groups[index] = append(groups[index], row)
	}
	return groups
}

// Varying returns those of some columns that were not given alike in all the rows.
func Varying(rows []Row, columns []string) []string {
	isConstant := func(column string) bool {
		return !slices.ContainsFunc(rows, func(row Row) bool { return row.Given(column) != rows[0].Given(column) })
	}
	return slices.DeleteFunc(slices.Clone(columns), isConstant)
}
