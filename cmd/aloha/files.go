package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/runplot"
)

// These flags name a file. The first is read, and the others are written beside an answer.
const (
	networkFlag  = "network"
	timelineFlag = "timeline"
	cdfFlag      = "cdf"
	reportFlag   = "report"
)

var fileUsage = map[string]string{
	timelineFlag: "also write backlog, attempts and throughput against time to this `file`: .csv, .svg, .png or .pdf",
	cdfFlag: "also write the share of all packets delivered within each delay to this `file`: " +
		".csv, .svg, .png or .pdf",
	reportFlag: "also write one self-contained HTML page, with the answer, a picture and the assumptions, " +
		"to this `file`",
}

// addFiles gives a command some of the flags that name a file to write.
func addFiles(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		command.Flags().String(flag, "", fileUsage[flag])
	}
}

// checkFiles refuses an output file that could not be written, or that would replace another of the
// command's files.
func checkFiles(command *cobra.Command) error {
	flagOfPath := map[string]string{}
	for _, flag := range []string{networkFlag, timelineFlag, cdfFlag, reportFlag} {
		if !command.Flags().Changed(flag) {
			continue
		}
		path := flagText(command, flag)
		absolute, err := filepath.Abs(path)
		if err != nil {
			return err
		}
		if earlier, isTaken := flagOfPath[absolute]; isTaken {
			return usageError("--" + flag + " names the same file as --" + earlier)
		}
		flagOfPath[absolute] = flag
		if flag == timelineFlag || flag == cdfFlag {
			if err := runplot.CheckName(flag, path); err != nil {
				return err
			}
		}
		if flag != networkFlag {
			if err := checkFile(flag, path); err != nil {
				return err
			}
		}
	}
	return nil
}

// rerun returns how a run is repeated for a picture, with its progress on the console.
func (c *console) rerun(workers int) report.Rerun {
	return report.Rerun{Workers: workers, Progress: c.progress}
}

// saveFiles writes each attachment whose flag was given, and returns the paths that were written.
// One that fails does not stop the others, and the answer should still be printed.
func (c *console) saveFiles(command *cobra.Command, attachments report.Attachments) (question.Files, error) {
	var failures []error
	saveIfAsked := func(flag string, save func(path string) error) *string {
		if !command.Flags().Changed(flag) {
			return nil
		}
		path := flagText(command, flag)
		err := save(path)
		failures = append(failures, err)
		return question.NullUnless(err == nil, path)
	}
	written := question.Files{
		Timeline: saveIfAsked(timelineFlag, func(path string) error { return c.savePlot(path, attachments.Timeline) }),
		CDF:      saveIfAsked(cdfFlag, func(path string) error { return c.savePlot(path, attachments.Delays) }),
		Report:   saveIfAsked(reportFlag, func(path string) error { return c.savePage(command, path, attachments) }),
	}
	return written, errors.Join(failures...)
}

func (c *console) savePlot(path string, makePlot func() (runplot.Plot, error)) error {
	plot, err := makePlot()
	if err != nil {
		return err
	}
	if !strings.EqualFold(filepath.Ext(path), chart.CSV) {
		c.noteMissingGlyphs(plot.Figure)
	}
	return plot.Save(path)
}

// savePage adds to a page what a reader needs to repeat the command, and writes the page.
func (c *console) savePage(command *cobra.Command, path string, attachments report.Attachments) error {
	page, err := attachments.Page()
	if err != nil {
		return err
	}
	page.Command = commandLine(command)
	page.Version = version()
	if text, err := os.ReadFile(flagText(command, networkFlag)); err == nil && utf8.Valid(text) {
		page.File = string(text)
	}
	c.noteMissingGlyphs(page.Figure)
	return atomicfile.Write(path, filepath.Dir(path), page.Write)
}

// noteMissingGlyphs names the letters of a picture that no font on this machine can draw.
func (c *console) noteMissingGlyphs(figure chart.Figure) {
	for _, warning := range figure.Warnings() {
		c.note("Note: %s", warning)
	}
}
