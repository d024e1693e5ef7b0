package main

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"text/tabwriter"
)

// columns is the width of all text.
const columns = 80

// page is text with aligned tables, built in memory, where writing cannot fail.
type page struct {
	text    bytes.Buffer
	table   *tabwriter.Writer
	verbose bool
	said    string // the paragraphs so far, so that no note repeats one
}

func newPage() *page {
	p := new(page)
	p.table = tabwriter.NewWriter(&p.text, 0, 0, 2, ' ', 0)
	return p
}

// line writes text as it is, so that a path or a command stays in one piece.
func (p *page) line(format string, args ...any) { _, _ = fmt.Fprintf(p.table, format+"\n", args...) }

func (p *page) row(cells ...string) { p.line("  %s", strings.Join(cells, "\t")) }

// say writes paragraphs, wrapped.
func (p *page) say(format string, args ...any) { p.item("", "", fmt.Sprintf(format, args...)) }

// item writes a paragraph after a lead, and indents its further lines.
func (p *page) item(lead, indent, text string) {
	p.said += text
	p.line("%s", wrap(text, lead, indent))
}

// notes writes those warnings that the page has not given or passed over.
func (p *page) notes(warnings []string) {
	gap := "\n"
	for _, warning := range warnings {
		if !strings.Contains(p.said, warning) {
			_, _ = fmt.Fprint(p.table, gap)
			p.item("Note: ", "  ", warning)
			gap = ""
		}
	}
}

// passOver keeps warnings out of the notes, as the page has said the same in its own way.
func (p *page) passOver(warnings []string) { p.said += strings.Join(warnings, "") }

var trailingSpace = regexp.MustCompile(`(?m) +$`)

func (p *page) bytes() []byte {
	_ = p.table.Flush()
	return trailingSpace.ReplaceAll(p.text.Bytes(), nil)
}

// wordOrFlag ends in a space. It keeps a flag with its number.
var wordOrFlag = regexp.MustCompile(`--[a-z-]+ \d\S{0,12} |[^ ]* `)

// wrap breaks each line of a text at spaces. It counts bytes, which no terminal's
// columns exceed.
func wrap(text, lead, indent string) string {
	var lines []string
	for paragraph := range strings.SplitSeq(text, "\n") {
		words := wordOrFlag.FindAllString(paragraph+" ", -1)
		for i := range words {
			words[i] = strings.TrimSuffix(words[i], " ")
		}
		line := lead + words[0]
		for _, word := range words[1:] {
			if len(line)+1+len(word) > columns {
				lines, line = append(lines, line), indent+word
			} else {
				line += " " + word
			}
		}
		lines, lead = append(lines, line), indent
	}
	return strings.Join(lines, "\n")
}
