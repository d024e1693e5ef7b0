package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// MaxLineBytes is far above the length of a row of results with 64 classes. The limit keeps a file
// that has no lines from filling the memory.
const MaxLineBytes = 16 << 20

// The reasons for which a file is refused.
var (
	ErrNotText     = errors.New("the file is not text in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8")
	ErrLineTooLong = errors.New("a line is longer than 16 MiB, so this is not a study's table")
)

// Reader reads a file as text, a little at a time.
type Reader struct {
	decoded     io.Reader
	lineBytes   int  // the bytes that have been read since the end of a line
	afterReturn bool // the last byte was a carriage return
	err         error
}

// NewReader returns a reader of a file's text. A byte that is not valid in the file's encoding
// becomes U+FFFD, so that it does no harm in a comment; see [CheckDecoded].
func NewReader(file io.Reader) *Reader {
	decode := unicode.BOMOverride(unicode.UTF8.NewDecoder())
	return &Reader{decoded: transform.NewReader(file, transform.Chain(decode, runes.Map(plainLetter)))}
}

// plainLetter replaces the no-break space, which comes with text that was pasted from a web page.
func plainLetter(letter rune) rune {
	if letter == '\u00a0' {
		return ' '
	}
	return letter
}

// Read implements io.Reader.
func (r *Reader) Read(buffer []byte) (int, error) {
	count, err := r.decoded.Read(buffer)
	text := r.unifyLineEnds(buffer[:count])
	switch {
	case bytes.IndexByte(text, 0) >= 0:
		r.err = ErrNotText
	case r.lineBytes > MaxLineBytes:
		r.err = ErrLineTooLong
	case err != nil && !errors.Is(err, io.EOF):
		r.err = err
	}
	if r.err != nil {
		return 0, r.err
	}
	return len(text), err
}

// unifyLineEnds rewrites \r\n and \r as \n, in place.
func (r *Reader) unifyLineEnds(text []byte) []byte {
	kept := text[:0]
	for _, b := range text {
		switch {
		case b == '\n' && r.afterReturn:
			// The carriage return has ended the line already.
		case b == '\n', b == '\r':
			kept = append(kept, '\n')
			r.lineBytes = 0
		default:
			kept = append(kept, b)
			r.lineBytes++
		}
		r.afterReturn = b == '\r'
	}
	return kept
}

// Err returns the error that stopped the reader, or nil if it has met none but the end of the file.
func (r *Reader) Err() error { return r.err }

// InLine reports whether the text that has been read so far stops in the middle of a line.
func (r *Reader) InLine() bool { return r.lineBytes > 0 }

// CheckDecoded refuses a value in which a Reader found bytes of some other encoding. Using such a
// value would garble a name, or make two names alike.
func CheckDecoded(field, value string) error {
	if strings.Contains(value, "\ufffd") {
		return fmt.Errorf("%s %.64q has a letter that is not in UTF-8; save the file as UTF-8", field, value)
	}
	return nil
}
