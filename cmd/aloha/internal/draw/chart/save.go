package chart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/alohabench/alohabench/cmd/aloha/internal/atomicfile"
	"github.com/alohabench/alohabench/internal/base/show"
)

// The formats, by their endings.
const (
	SVG = ".svg"
	PNG = ".png"
	CSV = ".csv"
	PDF = ".pdf"
)

// Formats returns those in which a figure is saved.
func Formats(withPDF bool) []string {
	if withPDF {
		return []string{SVG, PNG, CSV, PDF}
	}
	return []string{SVG, PNG, CSV}
}

// Save writes a file for each format, named by adding its ending to base.
func (f Figure) Save(base string, formats []string) (err error) {
	for _, format := range formats {
		err = errors.Join(err, atomicfile.Write(base+format, filepath.Dir(base), func(w io.Writer) error { return f.Write(w, format) }))
	}
	return err
}

// Write writes the figure in one format.
func (f Figure) Write(w io.Writer, format string) (err error) {
	page := f.arrange()
	switch format {
	case PNG:
		raster := vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(page.width, page.height), vgimg.UseDPI(300))}
		page.draw(draw.New(raster))
		_, err = raster.WriteTo(w)
	case PDF:
		document := outlined{vgpdf.New(page.width, page.height)}
		page.draw(draw.New(document))
		_, err = document.WriteTo(w)
	case SVG:
		vector, text := vgsvg.New(page.width, page.height), new(bytes.Buffer)
		page.draw(draw.New(vector))
		_, _ = vector.WriteTo(text) // writing to memory cannot fail
		// Few readers have Liberation Sans, and these have the same widths.
		_, err = w.Write(bytes.ReplaceAll(text.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;white-space:pre;")))
	default:
		err = f.writeData(w)
	}
	return err
}

func (f Figure) writeData(w io.Writer) error {
	rows := [][]string{{"panel", "series", "x", "y", "low", "high", "doubtful", "caveat", "x_low", "x_high"}}
	isMap := slices.ContainsFunc(f[0].Series, func(s Series) bool { return s.Style == Cells })
	if isMap {
		rows[0] = append(rows[0], "value")
	}
	for i, panel := range f {
		for _, series := range panel.Series {
			for _, p := range series.Points {
				across := []string{"", ""}
				if p.XLow < p.XHigh {
					across = []string{show.Cell(p.XLow), show.Cell(p.XHigh)}
				}
				if isMap && series.Style == Cells {
					across = append(across, show.Cell(p.Value))
				} else if isMap {
					across = append(across, "")
				}
				rows = append(rows, append([]string{
					strconv.Itoa(i + 1), withoutMarkup(series.Name), show.Cell(p.X), show.Cell(p.Y), show.Cell(p.Low), show.Cell(p.High),
					strconv.FormatBool(p.Caveat != ""), string(p.Caveat),
				}, across...))
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
