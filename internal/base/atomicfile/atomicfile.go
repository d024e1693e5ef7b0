// Package atomicfile writes a file whole or not at all.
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

// Write builds a file in the scratch folder, which must be on the same file
// system as path, and renames it into place. A scratch folder of its own lets a
// caller clear what killed processes left there.
func Write(path, scratch string, fill func(io.Writer) error) error {
	// CreateTemp would keep the file from the others who share a results folder.
	file, err := os.OpenFile(filepath.Join(scratch, "."+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	buffer := bufio.NewWriter(file)
	if err = fill(buffer); err == nil {
		err = errors.Join(buffer.Flush(), file.Sync())
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = thisSystem.replace(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteBytes is Write for contents that are at hand.
func WriteBytes(path, scratch string, contents []byte) error {
	return Write(path, scratch, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}
