package textfile

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readAll(file string) (string, error) {
	text, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(file))))
	return string(text), err
}

func TestEveryMarkedEncodingGivesTheSameText(t *testing.T) {
	for name, file := range map[string]string{
		"UTF-8":           "µ 1\n",
		"UTF-8, marked":   "\xef\xbb\xbfµ 1\n",
		"UTF-16 LE":       "\xff\xfe\xb5\x00 \x001\x00\r\x00\n\x00",
		"UTF-16 BE":       "\xfe\xff\x00\xb5\x00 \x001\x00\n",
		"carriage return": "µ 1\r",
		"no-break space":  "µ\u00a01\r\n",
	} {
		text, err := readAll(file)
		require.NoError(t, err, name)
		assert.Equal(t, "µ 1\n", text, name)
	}
}

func TestNoEncodingIsGuessed(t *testing.T) {
	for _, unmarked := range []string{"a\x00\n\x00", "\x00a\x00\n"} {
		_, err := readAll(unmarked)
		assert.ErrorIs(t, err, ErrNotText)
	}
	name, err := readAll("Z\xe4hler")
	require.NoError(t, err)
	assert.ErrorContains(t, CheckDecoded("name", name), "save the file as UTF-8")
	assert.NoError(t, CheckDecoded("name", "Zähler"))
}

func TestAReaderKnowsOfAnUnendedOrEndlessLine(t *testing.T) {
	for file, want := range map[string]bool{"a\nb": true, "a\nb\r": false} {
		reader := NewReader(strings.NewReader(file))
		_, err := io.ReadAll(reader)
		require.NoError(t, err)
		assert.Equal(t, want, reader.InLine(), file)
	}
	reader := NewReader(strings.NewReader("ab"))
	reader.lineBytes = MaxLineBytes - 1
	_, _ = io.ReadAll(reader)
	assert.ErrorIs(t, reader.Err(), ErrLineTooLong)
}
