package fileguard

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
)

// checkIsWritable refuses an output if no file can be written at its path.
func (f Files) checkIsWritable(output Output) error {
	info, err := os.Stat(output.Path)
	isRegularFile := err == nil && info.Mode().IsRegular()
	_, name := filepath.Split(output.Path)
	isNew := errors.Is(err, fs.ErrNotExist) && name != ""
	if !isRegularFile && !isNew {
		return output.refuse("cannot be written as a file", "a file, not a folder, in a folder that exists")
	}
	folder := filepath.Dir(atomicfile.Destination(output.Path))
	if f.Folder.Path != "" && isSameFile(folder, f.Folder.Path) {
		return nil // That folder has been checked, and need not exist yet.
	}
	return probe(output, folder)
}

// probe refuses an output if no file can be made in a folder.
func probe(output Output, folder string) error {
	file, err := os.CreateTemp(folder, ".*.tmp")
	if err != nil {
		reason := fmt.Sprint("cannot be written: ", errors.Unwrap(err)) // Unwrap drops the probe's name.
		return output.refuse(reason, "a place where you can write")
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// nearestExisting returns an absolute path if it exists, and otherwise the nearest path above it that does.
func nearestExisting(path string) string {
	for filepath.Dir(path) != path {
		if _, err := os.Stat(path); err == nil {
			break
		}
		path = filepath.Dir(path)
	}
	return path
}
