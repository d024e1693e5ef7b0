package store

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
)

// MismatchError refuses a folder that holds other work than is asked for.
type MismatchError struct {
	Path        string
	Differences []string
	Files       []string // some that have other settings, if any do; the Differences are those of the first
	// Strays means that the folder is the study's own, apart from those files.
	Strays bool
}

func (e *MismatchError) Error() string {
	differences := strings.Join(e.Differences, "; ")
	if e.Strays {
		return fmt.Sprintf("%s holds work of another study, which was not used: %s. Move it out of the folder, and sweep again:\n%s", e.Path, differences, strings.Join(e.Files, "\n"))
	}
	if e.Files != nil {
		differences += " (see " + e.Files[0] + ")"
	}
	return fmt.Sprintf("%s holds other results: %s; nothing in it was changed, so use another --out or restore the settings", e.Path, differences)
}

// AsForeign returns the refusal that an error is, if that is of a file with other settings.
func AsForeign(err error) (*MismatchError, bool) {
	mismatch, ok := errors.AsType[*MismatchError](err)
	return mismatch, ok && mismatch.Files != nil
}

// witnesses is how many files speak for a folder. Every one carries its settings, but any may be a stray.
const witnesses = 15

// CheckSettings refuses a folder whose work has, for the most part, other settings.
func (f Folder) CheckSettings() error {
	if !exists(f.points()) {
		return nil
	}
	var (
		own    int
		others []error
	)
	err := filepath.WalkDir(f.points(), func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		_, err = f.read(file)
		switch _, isForeign := AsForeign(err); {
		case err == nil:
			own++
		case isForeign:
			others = append(others, err)
		case !errors.Is(err, ErrDamaged):
			return err
		}
		if own+len(others) == witnesses {
			return filepath.SkipAll
		}
		return nil
	})
	if err == nil && len(others) > own {
		return others[0]
	}
	return err
}

// Origin is the first file of a point's work, with the settings of the study that wrote it.
type Origin struct {
	File     string
	settings map[string]string
}

// Seed returns that study's.
func (o Origin) Seed() string { return o.settings["seed"] }

// ErrMixed marks files that were to be used together, and are of two studies.
var ErrMixed = errors.New("one of two files is another study's")

// CheckAlike refuses the work of two studies.
func CheckAlike(a, b Origin) error {
	changed := differences(a.settings, b.settings, "in the first", "in the second")
	if changed == nil {
		return nil
	}
	return fmt.Errorf("%w, so neither was used: %s. Running the sweep again says which:\n%s\n%s", ErrMixed, strings.Join(changed, "; "), a.File, b.File)
}
