package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes. After an error the file is unchanged.
//
// The temporary file is made in scratchDir, which must be on the same file system as path. A caller that keeps a folder
// for this purpose can clear away what killed processes left there.
// With an empty scratchDir, the temporary file is made beside the file.
//
// If path is a symbolic link, the link stays, and the file that it leads to is replaced.
func Write(path, scratchDir string, fill func(io.Writer) error) error {
	destination := followLinks(path)
	if scratchDir == "" || destination != path {
		scratchDir = filepath.Dir(Destination(path))
	}
	// os.CreateTemp would make the file private, and so hide it from other users who share a results folder.
	temporary := filepath.Join(scratchDir, "."+rand.Text()+".tmp")
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	err = fillAndClose(file, fill)
	if err == nil {
		err = thisSystem.replace(temporary, destination)
	}
	if err != nil {
		_ = os.Remove(temporary) // The first error is the one to report.
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// fillAndClose writes a file's contents through to the disk. It closes the file even after an error.
func fillAndClose(file *os.File, fill func(io.Writer) error) error {
	buffer := bufio.NewWriter(file)
	if err := fill(buffer); err != nil {
		return errors.Join(err, file.Close())
	}
	return errors.Join(buffer.Flush(), file.Sync(), file.Close())
}

// WriteBytes is like [Write], for contents that are already in memory.
func WriteBytes(path, scratchDir string, contents []byte) error {
	return Write(path, scratchDir, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}
