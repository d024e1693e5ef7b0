// Package testkit holds what tests share, such as the independently computed
// tables in its testdata folder.
package testkit

import (
	"embed"
	"encoding/csv"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/input"
)

//go:embed testdata/*.csv
var tables embed.FS

// Row is one line of a table.
type Row struct {
	t     testing.TB
	cells map[string]string
}

// Rows reads a table such as "exact.csv".
func Rows(t testing.TB, table string) []Row {
	t.Helper()
	file, err := tables.Open("testdata/" + table)
	require.NoError(t, err)
	lines, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(lines), 1)
	var rows []Row
	for _, line := range lines[1:] {
		row := Row{t, map[string]string{}}
		for i, column := range lines[0] {
			row.cells[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// Text returns a cell as it is written.
func (r Row) Text(column string) string { return r.cells[column] }

// Float returns a cell that holds a number or "inf".
func (r Row) Float(column string) float64 {
	value, err := strconv.ParseFloat(r.cells[column], 64)
	require.NoError(r.t, err, column)
	return value
}

// Int returns a cell that holds a whole number, or input.Infinite for "inf".
func (r Row) Int(column string) int {
	if input.IsInfinite(r.cells[column]) {
		return input.Infinite
	}
	value, err := input.Count(column, r.cells[column], 0, input.Infinite)
	require.NoError(r.t, err)
	return value
}
