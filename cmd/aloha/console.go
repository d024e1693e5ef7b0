package main

import (
	"encoding/json"
	"fmt"
	"io"
)

// formatVersion rises only if a JSON key changes its meaning.
const formatVersion = 1

// console sends results, with their caveats, to standard output, and all else to
// standard error.
type console struct {
	stdout, stderr io.Writer
	json, verbose  bool
	bar            *progressBar
}

// note writes a line to standard error. If that fails there is nowhere to say so.
func (c *console) note(format string, args ...any) {
	c.endProgress()
	_, _ = fmt.Fprintln(c.stderr, wrap(fmt.Sprintf(format, args...), "", ""))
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
	p.verbose = c.verbose
	r.writeText(p)
	notes := r.warnings()
	if asked, ok := r.(interface{ assumption() *string }); ok && asked.assumption() != nil {
		notes = append(notes, *asked.assumption())
	}
	p.notes(notes)
	_, err := c.stdout.Write(p.bytes())
	return err
}
