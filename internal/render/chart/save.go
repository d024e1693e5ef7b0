package chart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/usertext"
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
func (f Figure) Save(base string, formats []string) error {
	files, err := f.Render(Size{}, formats)
	if err != nil {
		return err
	}
	return files.Save(base)
}

// Write writes the figure in one format.
func (f Figure) Write(w io.Writer, format string) error {
	files, err := f.Render(Size{}, []string{format})
	if err == nil {
		_, err = w.Write(files[0].Contents)
	}
	return err
}

// File is a figure in one format.
type File struct {
	Format   string
	Contents []byte
}

// Files are drawn and not yet saved, so that an interrupted drawing leaves nothing behind.
type Files []File

// Save names each by adding its ending to base.
func (files Files) Save(base string) (err error) {
	for _, file := range files {
		err = errors.Join(err, atomicfile.WriteBytes(base+file.Format, filepath.Dir(base), file.Contents))
	}
	return err
}

// Render draws the figure in memory, or refuses if that cannot hold it.
func (f Figure) Render(size Size, formats []string) (files Files, err error) {
	p, err := f.layOut(size)
	if err != nil {
		return nil, err
	}
	for _, format := range formats {
		if needed := f.bytesToDraw(p, format); !memlimit.Holds(needed) {
			return nil, fmt.Errorf("the %s of this figure needs about %d MiB of memory, and %d MiB is available; allow more, or draw fewer points or a smaller size",
				strings.ToUpper(format[1:]), needed>>20+1, memlimit.Available()>>20)
		}
		var contents bytes.Buffer
		if format == CSV {
			err = f.writeData(&contents)
		} else {
			err = p.write(&contents, format)
		}
		if err != nil {
			return nil, err
		}
		files = append(files, File{format, contents.Bytes()})
	}
	return files, nil
}

// bytesToDraw allows for the copies that a growing buffer leaves.
func (f Figure) bytesToDraw(p page, format string) int64 {
	const perPixel, perPoint = 9, 2 << 10
	if format == PNG {
		return int64(perPixel * p.width.Dots(float64(p.dpi)) * p.height.Dots(float64(p.dpi)))
	}
	points := 0
	for _, panel := range f {
		for _, s := range panel.Series {
			points += len(s.Points)
		}
	}
	return perPoint * int64(points)
}

func (p page) write(w io.Writer, format string) (err error) {
	switch format {
	case PNG:
		raster := vgimg.NewWith(vgimg.UseWH(p.width, p.height), vgimg.UseDPI(p.dpi))
		p.draw(draw.New(outlined{CanvasSizer: raster}))
		_, err = vgimg.PngCanvas{Canvas: raster}.WriteTo(w)
	case PDF:
		document := vgpdf.New(p.width, p.height)
		p.draw(draw.New(outlined{document, true}))
		_, err = document.WriteTo(w)
	default:
		err = p.writeSVG(w)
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
			name := usertext.Cell(withoutMarkup(series.Name))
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
					strconv.Itoa(i + 1), name, show.Cell(p.X), show.Cell(p.Y), show.Cell(p.Low), show.Cell(p.High),
					strconv.FormatBool(p.Caveat != ""), string(p.Caveat),
				}, across...))
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
