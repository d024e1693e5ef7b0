package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "results.csv")
	require.NoError(t, WriteBytes(path, dir, []byte("first")))
	require.NoError(t, WriteBytes(path, dir, []byte("second")))

	failure := errors.New("failed")
	err := Write(path, dir, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 10_000)) // This is more than the buffer holds.
		return failure
	})
	assert.ErrorIs(t, err, failure)
	assert.ErrorIs(t, WriteBytes(path, filepath.Join(dir, "missing"), nil), os.ErrNotExist)

	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "second", string(contents))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestAWriteGoesThroughASymbolicLink(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "latest.html")
	require.NoError(t, os.Mkdir(filepath.Join(folder, "pages"), 0o700))
	if err := os.Symlink(filepath.Join("pages", "first.html"), link); err != nil {
		t.Skip("this system makes no symbolic links:", err)
	}
	for _, contents := range []string{"made", "replaced"} {
		require.NoError(t, WriteBytes(link, folder, []byte(contents)))
		written, err := os.ReadFile(filepath.Join(folder, "pages", "first.html"))
		require.NoError(t, err)
		assert.Equal(t, contents, string(written))
		_, err = os.Readlink(link)
		assert.NoError(t, err, "the link stays a link")
	}
}
