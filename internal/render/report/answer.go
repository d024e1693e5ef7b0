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
	Text        string // its first line is the headline
	Notes       []string
	Figure      chart.Figure
	Results     Table
	Network     Table
	Assumptions []string
	Command     string
	File        string // the text of the network's file, if the command needs one
	Version     string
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
	page, err := template.New("page").Funcs(helpers).Funcs(template.FuncMap{
		"lines":   func(text string) []string { return strings.Split(text, "\n") },
		"picture": picture,
	}).Parse(answerTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, a)
}
