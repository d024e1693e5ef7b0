package place

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/textfile"
)

const (
	// MaxRows is the most places that a file may have.
	MaxRows = 10_000_000
	// votingRows is how many of the first rows decide whether the decimal mark is a point or a comma.
	votingRows = 1000
	// The memory that is left is checked after each memoryStepRows rows. It must hold as many bytes for each row so
	// far, since the lists are copied as they grow.
	memoryStepRows = 1 << 16
	bytesPerRow    = 48
)

// ReadFile reads the places in a file. Its errors do not name the file.
func ReadFile(path string) (Set, error) {
	file, err := os.Open(path)
	if err != nil {
		return Set{}, fmt.Errorf("the file cannot be read: %w", errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }() // it was only read
	return Read(path, file)
}

// Read reads a table with the columns x and y in metres, or lat and lon in degrees, and perhaps name and sf. It ignores
// other columns. Every row is a place or is refused with its line, apart from empty rows, comments that begin with #,
// and repeats of the header. The path is only the name by which the set is known.
func Read(path string, file io.Reader) (Set, error) {
	table, err := textfile.NewTable(file, isKnownColumn)
	if errors.Is(err, textfile.ErrNoHeader) {
		return Set{}, errNoCoordinates
	}
	if err != nil {
		return Set{}, err
	}
	r := reader{table: table}
	if err := r.read(); err != nil {
		return Set{}, err
	}
	return newSet(path, r.rows), nil
}

// reader fills the rows of a set from a table.
type reader struct {
	table  *textfile.Table
	layout layout
	mark   textfile.DecimalMark
	rows   *rows
	names  strings.Builder
	lines  []int32 // the line of each place
}

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }

func (r *reader) read() (err error) {
	r.layout, err = layoutOf(r.table.Columns)
	if err != nil {
		return atLine(r.table.HeaderLine, err)
	}
	r.rows = &rows{inDegrees: r.layout.inDegrees}
	if err := r.readRows(); err != nil {
		return err
	}
	if len(r.rows.given) == 0 {
		return errors.New("there is no place below the names of the columns")
	}
	r.rows.names = r.names.String()
	if r.rows.names == "" {
		r.rows.nameEnds = nil
	}
	row, err := r.rows.finish()
	if err != nil && row != wholeSet {
		return atLine(int(r.lines[row]), err)
	}
	if err != nil {
		return err
	}
	r.rows.lone = r.rows.findLone(r.lines)
	return nil
}

func (r *reader) readRows() error {
	batch, err := r.readBatch()
	r.mark = textfile.DecimalMarkOf(r.coordinatesOf(batch))
	if r.mark == textfile.UnknownMark && r.table.Separator == ',' {
		r.mark = textfile.DecimalPoint
	}
	for _, above := range r.table.Above {
		if _, err := r.pointIn(above.Cells); err == nil {
			return atLine(above.Line, errors.New("a place stands above the names of the columns; put those first"))
		}
	}
	for ; err == nil && len(batch) > 0; batch, err = r.readBatch() {
		for _, record := range batch {
			if err := r.add(record); err != nil {
				return atLine(record.Line, err)
			}
		}
	}
	return err
}

// readBatch returns some further rows, and none at the end of the file.
func (r *reader) readBatch() ([]textfile.Record, error) {
	batch := make([]textfile.Record, 0, votingRows)
	for len(batch) < votingRows {
		record, err := r.table.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		batch = append(batch, record)
	}
	return batch, nil
}

// coordinatesOf leaves only the coordinates of some rows, so that no name has a say in what the decimal mark is.
func (r *reader) coordinatesOf(records []textfile.Record) []textfile.Record {
	coordinates := make([]textfile.Record, len(records))
	for i, record := range records {
		coordinates[i].Cells = []string{r.layout.x.cellIn(record.Cells), r.layout.y.cellIn(record.Cells)}
	}
	return coordinates
}

func (r *reader) pointIn(cells []string) (Point, error) {
	x, err := r.coordinate(r.layout.x, cells)
	if err != nil {
		return Point{}, err
	}
	y, err := r.coordinate(r.layout.y, cells)
	return Point{X: x, Y: y}, err
}

// add adds the place of a row.
func (r *reader) add(record textfile.Record) error {
	if r.isComment(record) {
		return nil
	}
	if err := r.checkShape(record.Cells); err != nil {
		return err
	}
	point, err := r.pointIn(record.Cells)
	if err != nil {
		if r.table.RepeatsHeader(record) {
			return nil
		}
		return err
	}
	if err := r.checkIsNoTotal(record.Cells); err != nil {
		return err
	}
	if err := r.checkRoom(); err != nil {
		return err
	}
	r.rows.given = append(r.rows.given, point)
	r.lines = append(r.lines, int32(record.Line))
	return r.addNameAndSF(record.Cells)
}

func isFilled(cell string) bool { return cell != "" }

// isComment reports whether a row begins with # and has no digit where its coordinates would be. A device may well
// be called #1, so a row that has nothing but such a number is no comment.
func (r *reader) isComment(record textfile.Record) bool {
	const digits = "0123456789"
	rest, hasSign := strings.CutPrefix(record.Cells[0], "#")
	if !hasSign || rest != "" && strings.Trim(rest, digits) == "" {
		return false
	}
	return !slices.ContainsFunc([]column{r.layout.x, r.layout.y}, func(c column) bool {
		return c.index > 0 && strings.ContainsAny(c.cellIn(record.Cells), digits)
	})
}

// checkShape refuses a row whose cells may not be under their own columns, or that has swallowed the rows below it.
func (r *reader) checkShape(cells []string) error {
	named := len(r.table.Columns)
	for named > 0 && len(cells) > len(r.table.Columns) && r.table.Columns[named-1] == "" {
		named--
	}
	if len(cells) > named && slices.ContainsFunc(cells[named:], isFilled) {
		return fmt.Errorf("the row has %d cells, and only %d columns are named; a cell that has %q in it needs quotes",
			len(cells), named, r.table.Separator)
	}
	separatorsOfAPlace := max(r.layout.x.index, r.layout.y.index)
	for _, cell := range cells {
		_, laterLines, hasLines := strings.Cut(cell, "\n")
		if hasLines && strings.Count(laterLines, string(r.table.Separator)) >= separatorsOfAPlace {
			return errors.New("a quotation mark is not closed on its line, so the next rows would be lost in one cell")
		}
	}
	return nil
}

// totalLabels are what a spreadsheet calls a row that sums up the others.
var totalLabels = []string{"total", "totals", "grand total", "subtotal", "sum", "average", "mean"}

// checkIsNoTotal refuses a row that is labelled as a sum, whose numbers could pass for a place.
func (r *reader) checkIsNoTotal(cells []string) error {
	for _, cell := range []string{cells[0], r.layout.name.cellIn(cells)} {
		isCell := func(label string) bool { return strings.EqualFold(label, strings.TrimSuffix(cell, ":")) }
		if slices.ContainsFunc(totalLabels, isCell) {
			return fmt.Errorf("the row %q seems to sum up the others; remove it, or rename it if it is a place", cell)
		}
	}
	return nil
}

// checkRoom refuses one more place than a file may have, or than the memory holds.
func (r *reader) checkRoom() error {
	count := len(r.rows.given)
	switch {
	case count == MaxRows:
		return errors.New("the file has more than 1e7 places")
	case r.names.Len() > math.MaxInt32:
		return errors.New("the names have more than 2 GiB of text")
	case count%memoryStepRows == 0:
		return memlimit.Need(int64(count)*bytesPerRow+2*int64(r.names.Len()), "the places of this file")
	}
	return nil
}

func (r *reader) addNameAndSF(cells []string) error {
	if r.layout.name.name != "" {
		name := r.layout.name.cellIn(cells)
		if err := textfile.CheckDecoded("the name", name); err != nil {
			return err
		}
		r.names.WriteString(name)
		r.rows.nameEnds = append(r.rows.nameEnds, uint32(r.names.Len()))
	}
	if r.layout.sf.name == "" {
		return nil
	}
	sf, err := readSF(r.layout.sf.cellIn(cells))
	r.rows.factors = append(r.rows.factors, sf)
	return err
}
