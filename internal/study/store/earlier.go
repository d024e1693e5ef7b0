package store

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// format3MarkName names an empty file, which says that a folder's study is read as it was up to format 3.
// The points cannot say that for good, since one that gains work is written in the present format.
const format3MarkName = "begun-in-format-3"

func (f Folder) format3Mark() string { return filepath.Join(f.Path, format3MarkName) }

// MarkAsFormat3 makes [Folder.HasFromFormat3] true of every stored point, however it is rewritten.
func (f Folder) MarkAsFormat3() error { return os.WriteFile(f.format3Mark(), nil, 0o666) }

// HasFromFormat3 reports whether a point has a file of format 3 or earlier, or any file in a marked folder.
func (f Folder) HasFromFormat3(config fastsim.Config) bool {
	const lastEarlierFormat = 3
	if !f.Has(config) {
		return false
	}
	paths := []string{f.ownFileOf(config)}
	parts, _ := os.ReadDir(f.partsDirOf(config)) // whatever is wrong, Load will report
	for _, part := range parts {
		paths = append(paths, filepath.Join(f.partsDirOf(config), part.Name()))
	}
	return exists(f.format3Mark()) || slices.ContainsFunc(paths, func(path string) bool {
		r, err := f.read(path)
		return err == nil && r.formatVersion <= lastEarlierFormat
	})
}
