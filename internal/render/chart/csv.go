package chart

import (
	"io"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/base/textfile"
	"github.com/alohabench/alohabench/internal/render/usertext"
)

// writeCSV writes a table with a row for each point of the figure. Panels are numbered from 1. The table of a map
// has one more column, for the value that each cell's colour stands for.
func (f Figure) writeCSV(w io.Writer) error {
	header := []string{"panel", "series", "x", "y", "low", "high", "doubtful", "caveat", "x_low", "x_high"}
	isMap := len(f[0].seriesIn(Cells)) > 0
	if isMap {
		header = append(header, "value")
	}
	rows := [][]string{header}
	for i, panel := range f {
		for _, series := range panel.Series {
			name := usertext.Cell(withoutMarkup(series.Name))
			for _, point := range series.Points {
				row := append([]string{strconv.Itoa(i + 1), name}, point.csvFields()...)
				switch {
				case isMap && series.Style == Cells:
					row = append(row, show.Cell(point.Value))
				case isMap:
					row = append(row, "")
				}
				rows = append(rows, row)
			}
		}
	}
	return textfile.WriteCSV(w, rows)
}

// csvFields returns the point's fields for the columns from x to x_high. A number that is missing is left empty.
func (p Point) csvFields() []string {
	var xLow, xHigh string
	if p.hasXInterval() {
		xLow = show.Cell(p.XLow)
		xHigh = show.Cell(p.XHigh)
	}
	return []string{
		show.Cell(p.X), show.Cell(p.Y),
		show.Cell(p.Low), show.Cell(p.High),
		strconv.FormatBool(p.Caveat != ""), string(p.Caveat),
		xLow, xHigh,
	}
}
