// Package figures redraws Figs. 3 to 16 of Lee and Dai's paper from this
// project's formulas and simulations, and adds four of its own.
package figures

import (
	"cmp"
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

type figure struct {
	name string
	draw func(*lab) chart.Figure
}

var all = []figure{
	{"fig03", lambertW}, {"fig04", successFixedPoints}, {"fig05", attemptFixedPoints}, {"fig06", offeredLoadTheory},
	{"fig07", geometricRegion}, {"fig08", exponentialRegion}, {"fig09", asymptoticRegion},
	{"fig10", geometricSuccessTheory}, {"fig11", exponentialSuccessTheory},
	{"fig12", queueTrace}, {"fig13", offeredLoad}, {"fig14", smallNetwork}, {"fig15", success}, {"fig16", throughput},
	{"formula-error", formulaError}, {"recovery", recovery}, {"delay", delay}, {"lifetime", lifetime},
}

// Names lists the figures.
func Names() (names []string) {
	for _, f := range all {
		names = append(names, f.name)
	}
	return names
}

// Request says which figures to draw, and where.
type Request struct {
	Folder   string
	Only     []string // none means all
	Formats  []string
	Seed     uint64
	Workers  int
	Progress progress.Func // counted in figures

	shorten int64 // divides the length of every run, for tests
}

// Validate refuses a figure that does not exist.
func (r Request) Validate() error {
	for _, name := range r.Only {
		if !slices.Contains(Names(), name) {
			return &input.Error{Field: "only", Value: strconv.Quote(name), Reason: "no such figure", Allowed: strings.Join(Names(), ", ")}
		}
	}
	return nil
}

// Run draws the figures in a folder that exists, and returns the path of each
// without its extension.
func (r Request) Run(ctx context.Context) (paths []string, err error) {
	chosen := slices.DeleteFunc(slices.Clone(all), func(f figure) bool { return len(r.Only) > 0 && !slices.Contains(r.Only, f.name) })
	l := newLab(ctx, r)
	for i, f := range chosen {
		drawn, path := f.draw(l), filepath.Join(r.Folder, f.name)
		var files chart.Files
		if err = l.failure(); err == nil {
			files, err = drawn.Render(chart.Size{}, r.Formats)
		}
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = files.Save(path)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		paths = append(paths, path)
		r.Progress(int64(i+1), int64(len(chosen)))
	}
	return paths, nil
}
