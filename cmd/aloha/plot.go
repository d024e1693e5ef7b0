package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/studyplot"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/store"
)

func newPlot(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "plot DIR --x PARAMETER --y METRIC [--by PARAMETER]",
		Short: "Draw a study's results, with intervals and predictions",
		Long: `Draw a metric from DIR/results.csv against a parameter or another metric, as SVG, PNG and CSV.

Each value of --by is a series. Other parameters that vary get a panel for each value.

With --color, draw a map over two parameters instead.`,
		Example: `  aloha plot results --x q --y throughput --by cutoff
  aloha plot results --x q --y mean_delay --where cutoff=1,2 --y-scale log
  aloha plot results --x throughput --y mean_delay --by q --pdf
  aloha plot results --x load --y loss_fraction --lines --target 1%
  aloha plot results --x q --y throughput --title 'Meters' --size 12x8cm
  aloha plot results --x load --y q --color verdict`,
		Args: cobra.ExactArgs(1),
	}
	var request studyplot.Request
	command.Flags().SortFlags = false
	command.Flags().StringVar(&request.X, "x", "", "`parameter` or metric along the horizontal axis")
	command.Flags().StringVar(&request.Y, "y", "", "`metric` to draw; with --color, a parameter")
	colour := command.Flags().String("color", "", "`metric`, or verdict, to draw as a map")
	command.Flags().StringVar(&request.By, "by", "", "`parameter` whose values are the series, or case")
	command.Flags().StringVar(&request.Along, "along", "", "with a metric as --x: the `parameter` that changes along a series (default the load, or else the one with most values)")
	where := command.Flags().StringArray("where", nil, "keep the points that meet a `condition`, such as nodes=50, cutoff=1,2 or 'q<0.1'; may be repeated")
	addFlag(command, "x-scale", "name", string(studyplot.Auto), "linear, log or auto", scales...)
	addFlag(command, "y-scale", "name", string(studyplot.Auto), "linear, log or auto", scales...)
	command.Flags().StringVar(&request.Title, "title", "", "`text` above the figure")
	size := command.Flags().String("size", "", "`width`, or width x height, such as 7x4in, 12x8cm or 1200x800px (default 3.5in for each column of panels)")
	command.Flags().BoolVar(&request.Lines, "lines", false, "join the points of each series")
	command.Flags().StringArrayVar(&request.Targets, "target", nil, "draw a line at a `value` of the metric, such as 1% or 50ms; may be repeated")
	command.Flags().BoolVar(&request.NoFormulas, "no-formulas", false, "draw only what was simulated")
	out := command.Flags().String("out", "", "`folder` for the figure (default DIR)")
	pdf := addPDF(command)
	addFormat(command, c)
	command.RunE = func(_ *cobra.Command, args []string) (err error) {
		if request.X == "" || request.Y == "" {
			return usageError("plot needs --x and --y")
		}
		if *colour != "" && request.By+request.Along != "" {
			return usageError("a map has no series, so --color takes no --by or --along")
		}
		if *colour != "" && request.Lines {
			return usageError("a map has no series, so --color takes no --lines")
		}
		job := plotJob{colour: *colour, out: *out, formats: chart.Formats(*pdf)}
		if job.size, err = chart.ParseSize(*size); err != nil {
			return err
		}
		request.Where, err = results.ParseConditions("where", *where)
		if err = cmp.Or(err, readScale(command, "x-scale", &request.XScale), readScale(command, "y-scale", &request.YScale), checkFolder("out", *out, false)); err != nil {
			return err
		}
		job.Request = request
		defer memlimit.Pace()()
		drawn, err := unlessInterrupted(command.Context(), func() (drawnPlot, error) { return job.draw(args[0]) })
		if err != nil {
			return err
		}
		if err := os.MkdirAll(filepath.Dir(drawn.path), 0o777); err != nil {
			return err
		}
		if err := drawn.files.Save(drawn.path); err != nil {
			return err
		}
		return printDrawn(c, drawn.warnings, job.formats, drawn.path)
	}
	return command
}

// plotJob is all that the flags ask for.
type plotJob struct {
	studyplot.Request
	colour, out string
	size        chart.Size
	formats     []string
}

// drawnPlot is ready to be saved.
type drawnPlot struct {
	files    chart.Files
	path     string // without an ending
	warnings []string
}

func (j plotJob) draw(source string) (drawn drawnPlot, err error) {
	table, err := readResults(source)
	if err != nil {
		return drawn, err
	}
	draw, folder := j.Figure, cmp.Or(j.out, filepath.Dir(table.Path))
	if j.colour != "" {
		draw = func(table *results.Table) (chart.Figure, string, []string, error) { return j.Map(table, j.colour) }
	}
	figure, name, warnings, err := draw(table)
	if err != nil {
		return drawn, err
	}
	files, err := figure.Render(j.size, j.formats)
	return drawnPlot{files, filepath.Join(folder, name), warnings}, err
}

var scales = []string{string(studyplot.Linear), string(studyplot.Log), string(studyplot.Auto)}

func readScale(command *cobra.Command, flag string, scale *studyplot.Scale) error {
	text := flagText(command, flag)
	if *scale = studyplot.Scale(strings.ToLower(text)); !slices.Contains(scales, string(*scale)) {
		return &input.Error{Field: flag, Value: strconv.Quote(text), Reason: "not a known scale", Allowed: strings.Join(scales, ", ")}
	}
	return nil
}

// readResults takes a study's folder, or its table under any name.
func readResults(path string) (*results.Table, error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && strings.EqualFold(filepath.Ext(path), ".toml") {
		return nil, usageError(path + " is a study file; give the folder that aloha sweep wrote for it, by --out")
	} else if err != nil || info.IsDir() {
		path = store.Folder{Path: path}.Results()
	}
	if _, err := os.Stat(path); err != nil {
		return nil, usageError(fmt.Sprintf("%s does not exist; give the folder of a study that aloha sweep has completed", path))
	}
	return results.Read(path)
}
