package place

import (
	"encoding/csv"
	"io"
	"strconv"
)

// Write writes a set that has its rows as a table, from which [Read] gives the same contents.
func Write(w io.Writer, s Set) error {
	table := csv.NewWriter(w)
	header := []string{"x", "y", "sf", "name"}
	if s.InDegrees() {
		header = []string{"lon", "lat", "sf", "name"}
	}
	_ = table.Write(header) // The writer keeps its first error for the end.
	for i, p := range s.rows.given {
		sf := ""
		if s.SF(i) != 0 {
			sf = strconv.Itoa(s.SF(i))
		}
		_ = table.Write([]string{exact(p.X), exact(p.Y), sf, s.Name(i)})
	}
	table.Flush()
	return table.Error()
}
