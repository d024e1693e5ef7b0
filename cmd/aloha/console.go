package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"
	"text/tabwriter"
)

// formatVersion rises only if a JSON key changes its meaning.
const formatVersion = 1

// console sends results to standard output, and all else to standard error.
type console struct {
	stdout, stderr io.Writer
	json           bool
	bar            *progressBar
}

// note writes a line to standard error. If that fails there is nowhere to say so.
func (c *console) note(format string, args ...any) {
	c.endProgress()
	_, _ = fmt.Fprintf(c.stderr, format+"\n", args...)
}

// header begins every JSON result.
type header struct {
	FormatVersion int      `json:"format_version"`
	Warnings      []string `json:"warnings"`
}

func newHeader(warnings []string) header {
	return header{formatVersion, append([]string{}, warnings...)}
}

func (h header) warnings() []string { return h.Warnings }

// result is what a command prints: as JSON by its fields, or as text.
type result interface {
	warnings() []string
	writeText(*page)
}

func (c *console) print(r result) error {
	c.endProgress()
	if c.json {
		encoder := json.NewEncoder(c.stdout)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(r)
	}
	p := newPage()
	r.writeText(p)
	_, err := c.stdout.Write(p.bytes())
	for _, warning := range r.warnings() {
		c.note("warning: %s", warning)
	}
	return err
}

// page is text with aligned tables, built in memory, where writing cannot fail.
type page struct {
	text  bytes.Buffer
	table *tabwriter.Writer
}

func newPage() *page {
	p := new(page)
	p.table = tabwriter.NewWriter(&p.text, 0, 0, 2, ' ', 0)
	return p
}

func (p *page) line(format string, args ...any) { _, _ = fmt.Fprintf(p.table, format+"\n", args...) }

func (p *page) row(cells ...string) { p.line("  %s", strings.Join(cells, "\t")) }

var trailingSpace = regexp.MustCompile(`(?m) +$`)

func (p *page) bytes() []byte {
	_ = p.table.Flush()
	return trailingSpace.ReplaceAll(p.text.Bytes(), nil)
}
