package results

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/study"
)

const (
	// votingRows are the first rows, whose numbers decide the decimal mark.
	votingRows = 100
	// The memory that is left is looked at after each memoryStep of rows, and must hold
	// the next, with the garbage of reading them.
	memoryStep    = 2 << 20
	memoryForStep = 10 * memoryStep
)

// ErrTooLarge is the cause of a refusal for want of memory.
var ErrTooLarge = errors.New("does not fit in the memory that is left; allow more, or give a copy of it with fewer rows or columns")

// Read opens a table. A refusal of its contents is a *study.Error.
func Read(path string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	t := &Table{Path: path}
	switch line, err := t.parse(file); {
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("%s %w", path, err)
	case err != nil:
		return nil, &study.Error{File: path, Line: line, Err: err}
	}
	return t, nil
}

func (t *Table) parse(file io.Reader) (line int, err error) {
	text := newPlainText(file)
	reader, header := findHeader(bufio.NewReaderSize(text, headerBytes))
	if reader == nil || text.err != nil {
		return 0, cmp.Or(text.err, errors.New("no row names a study's columns, such as nodes, q and throughput; running the sweep again rewrites the file"))
	}
	if err := t.name(header); err != nil {
		line, _ = reader.FieldPos(0)
		return line, err
	}
	source := &records{reader: reader, text: text, header: header}
	// Another parameter is empty where it plays no part, or where classes differ in it.
	given := slices.DeleteFunc([]string{"nodes", "load"}, func(column string) bool { return !t.Has(column) })
	var cleaners []func(string) (string, error)
	for batch, err := range source.batches(votingRows) {
		if err != nil {
			return source.line, err
		}
		if cleaners == nil {
			mark := decimalMark(batch)
			for _, column := range header {
				cleaners = append(cleaners, remembering(cleanerOf(column, mark)))
			}
		}
		for _, r := range batch {
			if err := t.add(r, cleaners); err != nil {
				return r.line, err
			}
			if at := slices.IndexFunc(given, func(column string) bool { return r.cells[t.columns[column]] == "" }); at >= 0 {
				source.warn("Line %d of the table has no %s, so its point may be set apart from its series.", r.line, given[at])
			}
		}
	}
	if t.Warnings = source.warnings(); len(t.Rows) == 0 {
		return 0, errors.New(strings.TrimSpace("there is no whole row below the names of the columns. " + strings.Join(t.Warnings, " ")))
	}
	return 0, nil
}

func (t *Table) add(r record, cleaners []func(string) (string, error)) (err error) {
	for at, clean := range cleaners {
		if r.cells[at], err = clean(r.cells[at]); err != nil {
			return err
		}
	}
	row := newRow(t.columns, r.cells)
	t.Rows = append(t.Rows, row)
	before := t.bytes
	if t.bytes += len(row.cells) + 4*len(row.ends) + rowBytes; t.bytes/memoryStep > before/memoryStep && !memlimit.Holds(int64(memoryForStep+2*rowBytes*len(t.Rows))) {
		return ErrTooLarge
	}
	return nil
}
