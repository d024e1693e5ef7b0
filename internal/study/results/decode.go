package results

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// longestLine is far above a row of 64 classes. It keeps what is no table from filling the memory.
const longestLine = 16 << 20

var (
	errNotText     = errors.New("the file is not text in UTF-8 or UTF-16; save it as UTF-8")
	errLineTooLong = errors.New("a line is longer than 16 MiB, so this is not a study's table")
)

// plainText reads a file as UTF-8 with \n at the ends of its lines, a little at a time.
type plainText struct {
	source io.Reader
	// open is how many bytes have been read since the end of a line.
	open        int
	afterReturn bool
	err         error // that refuses the file
}

func newPlainText(file io.Reader) *plainText {
	source := bufio.NewReader(file)
	decoder := unicode.UTF8.NewDecoder()
	// Without a mark, UTF-16 shows in the zero byte of the first, ASCII, character.
	if first, err := source.Peek(2); err == nil && first[0] == 0 {
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	} else if err == nil && first[1] == 0 {
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	plainSpaces := runes.Map(func(letter rune) rune {
		if letter == '\u00a0' {
			return ' '
		}
		return letter
	})
	return &plainText{source: transform.NewReader(source, transform.Chain(unicode.BOMOverride(decoder), plainSpaces))}
}

// Read implements io.Reader.
func (p *plainText) Read(buffer []byte) (int, error) {
	count, err := p.source.Read(buffer)
	kept := buffer[:0]
	for _, b := range buffer[:count] {
		switch {
		case b == '\n' && p.afterReturn:
		case b == '\n', b == '\r':
			kept, p.open = append(kept, '\n'), 0
		default:
			kept, p.open = append(kept, b), p.open+1
		}
		p.afterReturn = b == '\r'
	}
	switch {
	case bytes.IndexByte(kept, 0) >= 0:
		p.err = errNotText
	case p.open > longestLine:
		p.err = errLineTooLong
	case err != nil && !errors.Is(err, io.EOF):
		p.err = err
	}
	if p.err != nil {
		return 0, p.err
	}
	return len(kept), err
}
