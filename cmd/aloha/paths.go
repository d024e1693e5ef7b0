package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// The checks in this file come before a command's work, so that a bad path cannot waste a long run.

// checkFolder refuses a flag's path if it is not a folder, or if it is missing and must exist.
func checkFolder(flag, path string, mustExist bool) error {
	info, err := os.Stat(path)
	isFolder := err == nil && info.IsDir()
	mayBeMade := err != nil && !mustExist
	if isFolder || mayBeMade {
		return nil
	}
	return refusePath(flag, path, "there is no folder of that name", "a folder")
}

// checkFile refuses a flag's path if no file can be written there.
func checkFile(flag, path string) error {
	info, err := os.Stat(path)
	isRegularFile := err == nil && info.Mode().IsRegular()
	isNew := errors.Is(err, fs.ErrNotExist) && path != ""
	if !isRegularFile && !isNew {
		return refusePath(flag, path, "cannot be written as a file", "a file, not a folder, in a folder that exists")
	}
	return checkWritable(flag, path, filepath.Dir(path))
}

// checkWritable refuses a flag's path if no file can be made in the folder.
func checkWritable(flag, path, folder string) error {
	probe, err := os.CreateTemp(folder, ".*.tmp")
	if err != nil {
		reason := fmt.Sprint("cannot be written: ", errors.Unwrap(err)) // Unwrap drops the probe's name.
		return refusePath(flag, path, reason, "a place where you can write")
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func refusePath(flag, path, reason, allowed string) error {
	return &input.Error{Field: flag, Value: strconv.Quote(path), Reason: reason, Allowed: allowed}
}
