package textfile

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"
)

// ByteOrderMark begins a CSV file if, and only if, the file is not plain ASCII. Without the mark, Excel
// garbles any other letter. With it, a careless reader garbles the name of the first column.
const ByteOrderMark = "\ufeff"

// NeedsMark reports whether a row of a table has any character beyond ASCII.
func NeedsMark(cells []string) bool {
	isBeyondASCII := func(letter rune) bool { return letter > unicode.MaxASCII }
	return slices.ContainsFunc(cells, func(cell string) bool { return strings.ContainsFunc(cell, isBeyondASCII) })
}

// WriteCSV writes a whole table, after a [ByteOrderMark] if it needs one.
func WriteCSV(w io.Writer, rows [][]string) error {
	if slices.ContainsFunc(rows, NeedsMark) {
		if _, err := io.WriteString(w, ByteOrderMark); err != nil {
			return err
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
