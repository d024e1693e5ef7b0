package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/runplot"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// The flags that name a file to write beside an answer.
const (
	timelineFlag = "timeline"
	cdfFlag      = "cdf"
	reportFlag   = "report"
)

var fileUsage = map[string]string{
	timelineFlag: "also write backlog, attempts and throughput against time to this `file`: .csv, .svg, .png or .pdf",
	cdfFlag:      "also write the share of all packets delivered within each delay to this `file`: .csv, .svg, .png or .pdf",
	reportFlag:   "also write one self-contained HTML page, with the answer, a picture and the assumptions, to this `file`",
}

// files has, by flag, the paths that were given.
type files map[string]string

func addFiles(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		command.Flags().String(flag, "", fileUsage[flag])
	}
}

// readFiles refuses one that could not be written, or would replace another, before the run.
func readFiles(command *cobra.Command) (files, error) {
	given, taken := files{}, map[string]string{}
	for _, flag := range []string{"network", timelineFlag, cdfFlag, reportFlag} {
		if !command.Flags().Changed(flag) {
			continue
		}
		path := flagText(command, flag)
		whole, err := filepath.Abs(path)
		switch {
		case taken[whole] != "":
			err = usageError("--" + flag + " names the same file as --" + taken[whole])
		case flag == timelineFlag, flag == cdfFlag:
			err = cmp.Or(err, runplot.CheckName(flag, path), checkFile(flag, path))
		case flag == reportFlag:
			err = cmp.Or(err, checkFile(flag, path))
		}
		if given[flag], taken[whole] = path, flag; err != nil {
			return nil, err
		}
	}
	return given, nil
}

// savePlot returns the path written, or nil if the flag was not given.
func (c *console) savePlot(f files, flag string, plot func() (runplot.Plot, error)) (*string, error) {
	if f[flag] == "" {
		return nil, nil //nolint:nilnil // JSON holds no file as null.
	}
	p, err := plot()
	if err == nil {
		err = p.Save(f[flag])
	}
	if !strings.EqualFold(filepath.Ext(f[flag]), chart.CSV) {
		c.warnOfLetters(p.Figure)
	}
	return question.NullUnless(err == nil, f[flag]), err
}

// warnOfLetters names those of a picture that no font here can draw.
func (c *console) warnOfLetters(figure chart.Figure) {
	for _, warning := range figure.Warnings() {
		c.note("Note: %s", warning)
	}
}

// saveReport is savePlot for a page, which it completes.
func (c *console) saveReport(command *cobra.Command, f files, page report.Answer, plot func() (runplot.Plot, error)) (*string, error) {
	if f[reportFlag] == "" {
		return nil, nil //nolint:nilnil // JSON holds no file as null.
	}
	p, err := plot()
	page.Figure, page.Command, page.Version = slices.Clone(p.Figure), commandLine(command), version()
	if page.Figure != nil {
		page.Figure[0].Heading = "" // the page has it
		c.warnOfLetters(page.Figure)
	}
	if text, unread := os.ReadFile(f["network"]); unread == nil && utf8.Valid(text) {
		page.File = string(text)
	}
	if err == nil {
		err = atomicfile.Write(f[reportFlag], filepath.Dir(f[reportFlag]), page.Write)
	}
	return question.NullUnless(err == nil, f[reportFlag]), err
}

// checkRun refuses a file that a configuration has nothing for.
func (f files) checkRun(config fastsim.Config) error {
	if f[cdfFlag] != "" && model.Of(config).IsSaturated() {
		return &input.Error{Field: cdfFlag, Value: f[cdfFlag], Reason: "a saturated network has no delay", Allowed: "with a load"}
	}
	return nil
}

// saveRun writes those of a summary. Its page has the delays of a steady run, and the timeline of any other.
func (c *console) saveRun(command *cobra.Command, f files, s finding.Summary, asked question.Origin, workers int) (written question.Files, err error) {
	timeline := sync.OnceValues(func() (runplot.Plot, error) { return c.plotTimeline(command.Context(), s, workers) })
	delays := sync.OnceValues(func() (runplot.Plot, error) {
		classes, err := pipeline.Distribution(command.Context(), s, c.again(pipeline.Plan{Config: s.Config, Replications: s.Replications}, "delays", workers))
		return runplot.Delays(s, classes), err
	})
	pictured := timeline
	if s.Steady() && !s.Model().IsSaturated() {
		pictured = delays
	}
	var errs [3]error
	written.Timeline, errs[0] = c.savePlot(f, timelineFlag, timeline)
	written.CDF, errs[1] = c.savePlot(f, cdfFlag, delays)
	written.Report, errs[2] = c.saveReport(command, f, summaryPage(wording.Answer(s), s, asked), pictured)
	return written, errors.Join(errs[:]...)
}

func (c *console) plotTimeline(ctx context.Context, s finding.Summary, workers int) (runplot.Plot, error) {
	plan := pipeline.Plan{Config: s.Config, Replications: s.Replications}
	plan.Config.Slots = cmp.Or(s.Longest, s.Config.Slots)
	periods, err := pipeline.Timeline(ctx, plan.Config, c.again(plan, "timeline", workers))
	if err != nil {
		return runplot.Plot{}, err
	}
	return runplot.Timeline(s, periods), nil
}

// again returns the options with which a run is repeated for some purpose.
func (c *console) again(plan pipeline.Plan, purpose string, workers int) fastsim.Options {
	unit, total := plan.Work()
	return fastsim.Options{Replications: plan.Replications, Workers: workers, Progress: c.progress(unit + " for the " + purpose).Counter(total)}
}

// printDespite prints a result that is sound, though what came after it may have failed.
func (c *console) printDespite(r result, later error) error { return errors.Join(c.print(r), later) }
