package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/textfile"
)

// MaxBytes is the size of the largest file that is read.
const MaxBytes = 1 << 20

// Reader goes through one file. Its zero value is ready to use.
type Reader struct {
	Line int // of the last key or value that was read, from 1

	parser   unstable.Parser
	lineEnds []int // the offset of each newline in the text
}

// Visitor is told of the headings and the keys of a file, in order.
type Visitor interface {
	// OpenTable takes a heading, and returns the path that the heading puts before the keys below it.
	OpenTable(heading *unstable.Node) ([]string, error)
	// Assign takes one key, with its whole path, and its value.
	Assign(path []string, value *unstable.Node) error
}

// Walk gives the contents of a file to a visitor. After an error, Line is the line at fault, or 0 if none is.
func (r *Reader) Walk(source []byte, visitor Visitor) error {
	if len(source) > MaxBytes {
		return errors.New("the file is larger than 1 MiB; use ranges in place of long lists")
	}
	text, err := io.ReadAll(textfile.NewReader(bytes.NewReader(source)))
	if err != nil {
		return err
	}
	for offset, b := range text {
		if b == '\n' {
			r.lineEnds = append(r.lineEnds, offset)
		}
	}

	r.parser.Reset(text)
	var table []string // the path that the last heading puts before each key
	for r.parser.NextExpression() {
		if node := r.parser.Expression(); node.Kind == unstable.KeyValue {
			err = visitor.Assign(slices.Concat(table, r.KeyPath(node)), node.Value())
		} else {
			table, err = visitor.OpenTable(node)
		}
		if err != nil {
			return err
		}
	}
	mistake, isMistake := errors.AsType[*unstable.ParserError](r.parser.Error())
	if !isMistake {
		return nil
	}
	// The highlight is a slice of the text, so their capacities differ by its offset.
	r.moveTo(cap(text) - cap(mistake.Highlight))
	const hint = "words, formulas, fractions and percentages need quotes, and decimals a point"
	return fmt.Errorf("not valid TOML: %s (%s)", mistake.Message, hint)
}

// moveTo makes the line of an offset in the text the current line.
func (r *Reader) moveTo(offset int) {
	linesBefore, _ := slices.BinarySearch(r.lineEnds, offset)
	r.Line = linesBefore + 1
}

// KeyPath returns the parts of a dotted key or heading, and moves to its line.
func (r *Reader) KeyPath(node *unstable.Node) []string {
	var path []string
	for part := node.Key(); part.Next(); {
		r.moveTo(int(part.Node().Raw.Offset))
		path = append(path, string(part.Node().Data))
	}
	return path
}

// Text returns the one value of a key as it was written, and moves to its line.
func (r *Reader) Text(key string, node *unstable.Node) (string, error) {
	if node.Kind == unstable.Array || node.Kind == unstable.InlineTable {
		return "", fmt.Errorf("%s: expected one value here, not a list or a range", key)
	}
	if node.Raw.Length > 0 {
		r.moveTo(int(node.Raw.Offset))
	}
	text := string(node.Data)
	return text, textfile.CheckDecoded(key, text)
}

// EachField gives assign each key of an inline table, as if a path stood before it.
func (r *Reader) EachField(
	path []string, table *unstable.Node, assign func(path []string, value *unstable.Node) error,
) error {
	for field := table.Children(); field.Next(); {
		if err := assign(slices.Concat(path, r.KeyPath(field.Node())), field.Node().Value()); err != nil {
			return err
		}
	}
	return nil
}
