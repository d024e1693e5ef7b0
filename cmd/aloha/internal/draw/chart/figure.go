// Package chart draws figures in one style, and saves each as SVG, PNG and CSV.
// Theory is drawn as lines, and measurements as points with intervals. In any
// text, _{…} is a subscript and ^{…} a superscript.
package chart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/alohabench/alohabench/cmd/aloha/internal/atomicfile"
	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/internal/show"
)

// Figure is a column of panels.
type Figure []Panel

// Panel is one pair of axes, with a legend beside it.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Axis fits the data, unless Min and Max differ.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
}

// Style is how a series is drawn.
type Style int

// The styles. A Region fills from each point's Low to its High, and a Span fills
// the panel's height between its first and last X.
const (
	Solid Style = iota
	Dashed
	Dotted
	Markers
	Region
	Span
)

// Series is one entry of a legend.
type Series struct {
	Name   string
	Style  Style
	Color  int // an index into the palette, or Neutral
	Points []Point
}

// Point has a NaN Y where a line breaks, and NaN bounds where it has no interval.
type Point struct {
	X, Y, Low, High float64
	Doubtful        bool // it is metastable, drifts, or has an unreliable interval; drawn hollow
}

// Save writes base.svg, base.png and base.csv.
func (f Figure) Save(base string) error {
	width, height := f.size()
	vector := vgsvg.New(width, height)
	raster := vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	f.draw(draw.New(vector))
	f.draw(draw.New(raster))

	var svg bytes.Buffer
	if _, err := vector.WriteTo(&svg); err != nil {
		return err
	}
	// Few readers have Liberation Sans, and these have the same widths.
	portable := bytes.ReplaceAll(svg.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;white-space:pre;"))
	folder := filepath.Dir(base)
	return errors.Join(
		atomicfile.WriteBytes(base+".svg", folder, portable),
		atomicfile.Write(base+".png", folder, func(w io.Writer) error {
			_, err := raster.WriteTo(w)
			return err
		}),
		atomicfile.Write(base+".csv", folder, f.writeData))
}

const (
	plotWidth   = 4.9 * vg.Inch
	panelHeight = 3.3 * vg.Inch
)

func (f Figure) legendWidth() (widest vg.Length) {
	for _, panel := range f {
		legend := panel.legend()
		widest = max(widest, legend.Rectangle(draw.Canvas{}).Size().X)
	}
	return widest + 3*margin
}

func (f Figure) size() (width, height vg.Length) {
	for _, panel := range f {
		legend := panel.legend()
		height = max(height, panelHeight, legend.Rectangle(draw.Canvas{}).Size().Y+6*margin)
	}
	return plotWidth + f.legendWidth(), height * vg.Length(len(f))
}

func (f Figure) writeData(w io.Writer) error {
	cell := func(value float64) string {
		if !show.Finite(value) {
			return ""
		}
		return param.Format(value)
	}
	rows := [][]string{{"panel", "series", "x", "y", "low", "high", "doubtful"}}
	for i, panel := range f {
		for _, series := range panel.Series {
			for _, p := range series.Points {
				rows = append(rows, []string{
					strconv.Itoa(i + 1), withoutMarkup(series.Name), cell(p.X), cell(p.Y), cell(p.Low), cell(p.High), strconv.FormatBool(p.Doubtful),
				})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
