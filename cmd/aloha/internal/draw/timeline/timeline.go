// Package timeline writes what happens in a run against time, as a table or a picture.
package timeline

import (
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/atomicfile"
	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/chart"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Run is what a timeline is of.
type Run struct{ finding.Summary }

func formatOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckName refuses a file whose ending names no format.
func CheckName(path string) error {
	if !slices.Contains([]string{chart.CSV, chart.SVG, chart.PNG, chart.PDF}, formatOf(path)) {
		return &input.Error{Field: "timeline", Value: strconv.Quote(path), Reason: "its ending names no format", Allowed: "a file that ends in .csv, .svg, .png or .pdf"}
	}
	return nil
}

// Save writes the periods in the format that the path's ending names.
func (r Run) Save(path string, periods []answer.Period) error {
	return atomicfile.Write(path, filepath.Dir(path), func(w io.Writer) error {
		if formatOf(path) == chart.CSV {
			return r.writeTable(w, periods)
		}
		return r.figure(periods).Write(w, formatOf(path))
	})
}

type quantity struct {
	column string
	of     func(answer.Period) measure.Interval
}

var (
	backlog    = quantity{"backlog", func(p answer.Period) measure.Interval { return p.Backlog }}
	attempts   = quantity{"attempt_rate", func(p answer.Period) measure.Interval { return p.AttemptRate }}
	throughput = quantity{"throughput", func(p answer.Period) measure.Interval { return p.Throughput }}
	arrivals   = quantity{"arrival_rate", func(p answer.Period) measure.Interval { return p.ArrivalRate }}
	losses     = quantity{"loss_rate", func(p answer.Period) measure.Interval { return p.LossRate }}
)

func (r Run) writeTable(w io.Writer, periods []answer.Period) error {
	quantities, columns := []quantity{backlog, attempts, throughput, arrivals, losses}, []string{"slot", "slots"}
	for _, q := range quantities {
		columns = append(columns, q.column, q.column+"_low", q.column+"_high")
	}
	if r.SlotTime > 0 {
		columns = append(columns, "seconds")
	}
	rows := [][]string{columns}
	for _, p := range periods {
		row := []string{fmt.Sprint(p.Slot), fmt.Sprint(p.Slots)}
		for _, q := range quantities {
			row = append(row, show.Cell(q.of(p).Mean), show.Cell(q.of(p).Low), show.Cell(q.of(p).High))
		}
		if r.SlotTime > 0 {
			row = append(row, show.Cell(show.Round(float64(p.Slot)*r.SlotTime.Seconds(), 12)))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
