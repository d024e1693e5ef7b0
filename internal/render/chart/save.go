package chart

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/memlimit"
)

// The formats of a figure. Each is named by the extension of its file.
const (
	SVG = ".svg"
	PNG = ".png"
	CSV = ".csv"
	PDF = ".pdf"
)

// Formats returns the formats in which a figure is saved: SVG, PNG and CSV always, and PDF on request.
func Formats(withPDF bool) []string {
	if withPDF {
		return []string{SVG, PNG, CSV, PDF}
	}
	return []string{SVG, PNG, CSV}
}

// Save draws the figure at its usual size, and writes a file for each format. A file's path is base followed by
// the format's extension.
func (f Figure) Save(base string, formats []string) error {
	files, err := f.Render(Size{}, formats)
	if err != nil {
		return err
	}
	return files.Save(base)
}

// Write draws the figure at its usual size, and writes it in one format.
func (f Figure) Write(w io.Writer, format string) error {
	files, err := f.Render(Size{}, []string{format})
	if err != nil {
		return err
	}
	_, err = w.Write(files[0].Contents)
	return err
}

// File is a figure that has been drawn in one format.
type File struct {
	Format   string
	Contents []byte
}

// Files holds a figure in several formats. Drawing and saving are separate steps, so that a drawing that is
// interrupted leaves nothing on the disk.
type Files []File

// Save writes each file at base followed by its format's extension. If one fails, the others are still written.
func (files Files) Save(base string) error {
	var failures []error
	for _, file := range files {
		if err := atomicfile.WriteBytes(base+file.Format, "", file.Contents); err != nil {
			failures = append(failures, err)
		}
	}
	return errors.Join(failures...)
}

// Render draws the figure in memory, in each of the formats. It returns an error if the size is too low for the
// figure, or if there is too little memory to draw it.
func (f Figure) Render(size Size, formats []string) (Files, error) {
	laidOut, err := f.layOut(size)
	if err != nil {
		return nil, err
	}
	var files Files
	for _, format := range formats {
		if err := checkMemory(format, f.bytesToDraw(laidOut, format)); err != nil {
			return nil, err
		}
		var contents bytes.Buffer
		if err := f.encode(&contents, laidOut, format); err != nil {
			return nil, err
		}
		files = append(files, File{Format: format, Contents: contents.Bytes()})
	}
	return files, nil
}

func checkMemory(format string, neededBytes int64) error {
	const mebibyte = 1 << 20
	if memlimit.Holds(neededBytes) {
		return nil
	}
	formatName := strings.ToUpper(strings.TrimPrefix(format, "."))
	return fmt.Errorf("the %s of this figure needs about %d MiB of memory, and %d MiB is available; "+
		"allow more, or draw fewer points or a smaller size",
		formatName, neededBytes/mebibyte+1, memlimit.Available()/mebibyte)
}

// bytesToDraw estimates the memory that it takes to draw the figure in a format. The estimate allows for the
// copies that a growing buffer leaves behind.
func (f Figure) bytesToDraw(laidOut page, format string) int64 {
	const (
		bytesPerPixel = 9
		bytesPerPoint = 2 << 10
	)
	if format == PNG {
		dpi := float64(laidOut.dpi)
		return int64(bytesPerPixel * laidOut.width.Dots(dpi) * laidOut.height.Dots(dpi))
	}
	points := 0
	for _, series := range f.allSeries() {
		points += len(series.Points)
	}
	return bytesPerPoint * int64(points)
}

// encode writes the figure in one format. A format that is not known gives SVG.
func (f Figure) encode(w io.Writer, laidOut page, format string) error {
	switch format {
	case CSV:
		return f.writeCSV(w)
	case PNG:
		return laidOut.writePNG(w)
	case PDF:
		return laidOut.writePDF(w)
	}
	return laidOut.writeSVG(w)
}

func (p page) writePNG(w io.Writer) error {
	raster := vgimg.NewWith(vgimg.UseWH(p.width, p.height), vgimg.UseDPI(p.dpi))
	p.draw(draw.New(outliningCanvas{CanvasSizer: raster}))
	_, err := vgimg.PngCanvas{Canvas: raster}.WriteTo(w)
	return err
}

// writePDF draws all text as outlines. The PDF library's own text knows only Windows-1252, and would garble
// Greek, ∞ and the minus sign.
func (p page) writePDF(w io.Writer) error {
	document := vgpdf.New(p.width, p.height)
	p.draw(draw.New(outliningCanvas{CanvasSizer: document, outlineAllText: true}))
	_, err := document.WriteTo(w)
	return err
}
