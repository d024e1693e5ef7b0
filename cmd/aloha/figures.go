package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/figures"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

func newFigures(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:     "figures --out DIR",
		Short:   "Redraw the paper's figures, and four more, as SVG, PNG and CSV",
		Example: "  aloha figures --out figures\n  aloha figures --out figures --only fig07,recovery",
		Args:    cobra.NoArgs,
	}
	var request figures.Request
	command.Flags().StringVar(&request.Folder, "out", "", "`folder` for the figures")
	flags := addRequestFlags(command, nil, param.Seed, param.Workers)
	command.Flags().StringSliceVar(&request.Only, "only", nil, "draw only these `names`: fig03 to fig16, formula-error, recovery, delay, lifetime")
	complete(command, "only", figures.Names()...)
	pdf := addPDF(command)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		r, err := flags.read()
		if err != nil {
			return err
		}
		if request.Folder == "" {
			return usageError("missing --out")
		}
		if err := checkFolder("out", request.Folder, false); err != nil {
			return err
		}
		if err := request.Validate(); err != nil {
			return err
		}
		if err := os.MkdirAll(request.Folder, 0o777); err != nil {
			return err
		}
		if err := checkWritable("out", request.Folder, request.Folder); err != nil {
			return err
		}
		request.Formats = chart.Formats(*pdf)
		request.Seed, request.Workers, request.Progress = r.Seed, r.Workers, c.progress("figures")
		paths, err := unlessInterrupted(command.Context(), func() ([]string, error) { return request.Run(command.Context()) })
		if err != nil {
			return err
		}
		return c.print(newDrawn(nil, request.Formats, paths...))
	}
	return command
}

func addPDF(command *cobra.Command) *bool {
	return command.Flags().Bool("pdf", false, "write a PDF as well")
}

type drawnResult struct {
	question.Header
	Files []string `json:"files"`

	bases, formats []string
}

func newDrawn(warnings, formats []string, bases ...string) drawnResult {
	r := drawnResult{Header: question.NewHeader(warnings), bases: bases, formats: formats}
	for _, base := range bases {
		for _, format := range formats {
			r.Files = append(r.Files, base+format)
		}
	}
	return r
}

func (r drawnResult) writeText(p *terminal.Page) {
	last := len(r.formats) - 1
	for _, base := range r.bases {
		p.Line("Wrote %s%s and %s", base, strings.Join(r.formats[:last], ", "), r.formats[last])
	}
}
