// Package runplot shows one answer, as a table or a picture: a run or an outage against time, the
// distribution of delay, and the search for a capacity.
package runplot

import (
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// Plot is a picture, with the table that it is drawn from.
type Plot struct {
	chart.Figure
	rows [][]string
}

func formatOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckName refuses a flag's file if its ending names no format.
func CheckName(flag, path string) error {
	if !slices.Contains([]string{chart.CSV, chart.SVG, chart.PNG, chart.PDF}, formatOf(path)) {
		return &input.Error{Field: flag, Value: strconv.Quote(path), Reason: "its ending names no format", Allowed: "a file that ends in .csv, .svg, .png or .pdf"}
	}
	return nil
}

// Save writes it in the format that the path's ending names.
func (p Plot) Save(path string) error {
	return atomicfile.Write(path, filepath.Dir(path), func(w io.Writer) error {
		if formatOf(path) == chart.CSV {
			return csv.NewWriter(w).WriteAll(p.rows)
		}
		return p.Write(w, formatOf(path))
	})
}

func intervalColumns(name string) []string { return []string{name, name + "_low", name + "_high"} }

func intervalCells(i measure.Interval) []string {
	return []string{show.Cell(i.Mean), show.Cell(i.Low), show.Cell(i.High)}
}

func secondsCell(slots, slotSeconds float64) string {
	return show.Cell(show.Round(slots*slotSeconds, 12))
}

func pointOf(x float64, i measure.Interval) chart.Point {
	return chart.Point{X: x, Y: i.Mean, Low: i.Low, High: i.High}
}

// guide is a straight line to read the others by.
func guide(name string, from, to chart.Point) chart.Series {
	return chart.Series{Name: name, Style: chart.Dotted, Color: chart.Neutral, Points: []chart.Point{from, to}}
}

func describeMeans(replications int) string {
	if replications == 1 {
		return "One replication."
	}
	return fmt.Sprintf("Means of %d replications, shaded by 95%% intervals.", replications)
}
