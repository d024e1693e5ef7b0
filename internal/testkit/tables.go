package testkit

import (
	"bytes"
	"embed"
	"encoding/csv"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/input"
)

//go:embed testdata/*.csv
var tables embed.FS

// Row is one line of a table of reference values.
type Row struct {
	t     testing.TB        // the test that fails if a cell is malformed
	cells map[string]string // by the name of the column
}

// Rows reads a table such as "exact.csv", whose first line names the columns. A table without rows fails the test,
// since a loop over it would check nothing.
func Rows(t testing.TB, table string) []Row {
	t.Helper()
	text, err := tables.ReadFile("testdata/" + table)
	require.NoError(t, err)
	lines, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(lines), 1)

	columns := lines[0]
	var rows []Row
	for _, line := range lines[1:] {
		cells := map[string]string{}
		for i, column := range columns {
			cells[column] = line[i]
		}
		rows = append(rows, Row{t: t, cells: cells})
	}
	return rows
}

// Text returns a cell as it is written, or "" if the table has no such column.
func (r Row) Text(column string) string { return r.cells[column] }

// has reports whether the row has a value in a column.
func (r Row) has(column string) bool { return r.Text(column) != "" }

// Float returns a cell that holds a number or "inf".
func (r Row) Float(column string) float64 {
	value, err := strconv.ParseFloat(r.Text(column), 64)
	require.NoError(r.t, err, column)
	return value
}

// Int returns a cell that holds a whole number, or input.Infinite for "inf".
func (r Row) Int(column string) int {
	if input.IsInfinite(r.Text(column)) {
		return input.Infinite
	}
	value, err := input.Count(column, r.Text(column), 0, input.Infinite)
	require.NoError(r.t, err)
	return value
}
