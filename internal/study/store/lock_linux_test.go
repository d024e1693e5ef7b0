package store

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// NFS needs this. The mode of a link in /proc/self/fd says how its file was opened.
func TestTheLockIsOpenForWriting(t *testing.T) {
	path, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	unlock, err := Folder{Path: path}.Lock()
	require.NoError(t, err)
	links, err := filepath.Glob("/proc/self/fd/*")
	require.NoError(t, err)
	var writable []bool
	for _, link := range links {
		if target, _ := os.Readlink(link); target == filepath.Join(path, "lock") {
			info, err := os.Lstat(link)
			require.NoError(t, err)
			writable = append(writable, info.Mode()&0o200 != 0)
		}
	}
	assert.Equal(t, []bool{true}, writable)
	require.NoError(t, unlock())
}
