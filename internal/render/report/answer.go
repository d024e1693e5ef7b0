package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/alohabench/alohabench/internal/render/chart"
)

// Answer is the page of one question about one network, for a reader who will run nothing.
type Answer struct {
	Text        string       // The answer. Its first line is the headline, and each other line is a paragraph.
	Notes       []string     // The warnings that the Text does not give.
	Map         chart.Figure // The map of a LoRaWAN cell with positions, which comes before any other Figure.
	Figure      chart.Figure
	Results     Table    // The metrics. Without rows, the page has no section of results.
	SFs         Table    // The spreading factors of a cell.
	Worst       Table    // The devices of a cell's files that lose most.
	Gateways    Table    // Where the gateways of a cell are.
	Network     Table    // The parameters.
	Assumptions []string // What the model and the run take for granted, in sentences.
	Command     string   // The command that makes the page again.
	File        string   // The text of the network's file, if the Command needs one.
	Version     string   // The version of the program.
}

// Table has the names of its columns, and rows that each begin with their own name.
type Table struct {
	Columns []string
	Rows    [][]string
}

//go:embed answer.html.tmpl
var answerTemplate string

// Write renders the page.
func (a Answer) Write(w io.Writer) error {
	return writePage(w, a, answerTemplate, template.FuncMap{
		"lines":   func(text string) []string { return strings.Split(text, "\n") },
		"words":   func(text string) []string { return strings.Split(text, " ") },
		"picture": imageURL,
	})
}
