package figures

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// figure is an entry of the catalogue. Its name is also that of its files.
type figure struct {
	name  string
	build func(*source) chart.Figure
}

// catalogue lists every figure, in the order in which they are drawn.
var catalogue = []figure{
	{name: "fig03", build: lambertW},
	{name: "fig04", build: successFixedPoints},
	{name: "fig05", build: attemptFixedPoints},
	{name: "fig06", build: predictedOfferedLoad},
	{name: "fig07", build: geometricRegion},
	{name: "fig08", build: exponentialRegion},
	{name: "fig09", build: asymptoticRegion},
	{name: "fig10", build: predictedGeometricSuccess},
	{name: "fig11", build: predictedExponentialSuccess},
	{name: "fig12", build: queueTrace},
	{name: "fig13", build: simulatedOfferedLoad},
	{name: "fig14", build: simulatedStablePoint},
	{name: "fig15", build: simulatedSuccess},
	{name: "fig16", build: simulatedThroughput},
	{name: "formula-error", build: formulaError},
	{name: "recovery", build: recoveryFromBacklog},
	{name: "delay", build: delayByCutoff},
	{name: "lifetime", build: delayAndLifetime},
}

// Names returns the names of all the figures.
func Names() []string {
	names := make([]string, len(catalogue))
	for i, figure := range catalogue {
		names[i] = figure.name
	}
	return names
}

// Request says which figures to draw, and where.
type Request struct {
	Folder   string   // Folder must exist.
	Only     []string // Only names the figures to draw. If it is empty, all are drawn.
	Formats  []string // Formats holds formats of package chart, such as chart.SVG.
	Seed     uint64
	Workers  int
	Progress progress.Func // Progress is called after each figure, and counts figures. It must not be nil.

	// shortenBy divides the length of every run, so that a test can draw all the figures. Zero means 1.
	shortenBy int64
}

// Validate returns an error if the request names a figure that does not exist.
func (r Request) Validate() error {
	names := Names()
	for _, name := range r.Only {
		if !slices.Contains(names, name) {
			return &input.Error{
				Field:   "only",
				Value:   strconv.Quote(name),
				Reason:  "no such figure",
				Allowed: strings.Join(names, ", "),
			}
		}
	}
	return nil
}

// Run draws the figures and saves them. It returns the path of each figure's files, without their extensions. It
// stops at the first figure that fails, and writes no file for a figure whose drawing failed or was interrupted.
func (r Request) Run(ctx context.Context) ([]string, error) {
	chosen := r.chosenFigures()
	data := newSource(ctx, r)
	paths := r.Paths()
	for i, figure := range chosen {
		if err := figure.save(data, paths[i], r.Formats); err != nil {
			return nil, fmt.Errorf("%s: %w", figure.name, err)
		}
		r.Progress(int64(i+1), int64(len(chosen)))
	}
	return paths, nil
}

// Paths returns the path of each figure's files, without their extensions.
func (r Request) Paths() (paths []string) {
	for _, figure := range r.chosenFigures() {
		paths = append(paths, filepath.Join(r.Folder, figure.name))
	}
	return paths
}

func (r Request) chosenFigures() []figure {
	if len(r.Only) == 0 {
		return catalogue
	}
	isUnwanted := func(f figure) bool { return !slices.Contains(r.Only, f.name) }
	return slices.DeleteFunc(slices.Clone(catalogue), isUnwanted)
}

// save builds the figure, and writes a file for each format at the path followed by the format's extension.
func (f figure) save(data *source, path string, formats []string) error {
	built := f.build(data)
	if err := data.err(); err != nil {
		return err
	}
	files, err := built.Render(chart.Size{}, formats)
	if err != nil {
		return err
	}
	// Rendering takes long enough that the user may have interrupted it.
	if err := data.err(); err != nil {
		return err
	}
	return files.Save(path)
}
