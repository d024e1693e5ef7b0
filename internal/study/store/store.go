// Package store keeps a study's finished work, as counts, in one file or more for each
// point. format.go and replication.go define the format.
package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/question/param"
)

// FormatVersion is that of the files written. Every earlier one is read.
const FormatVersion = 3

// ErrDamaged marks a file that cannot be believed. Its point can be run again.
var ErrDamaged = errors.New("damaged")

// Folder is a result folder, opened for one set of settings. One with only a Path reads
// work of any, so long as all the files of a point agree.
type Folder struct {
	Path     string
	settings map[string]string
	// fewerWillDo means that the study leaves its replications to each point's pilot.
	fewerWillDo bool
}

// Open pairs a folder with a request's settings. It reads no stored work, and
// writes nothing.
func Open(path string, shared param.Request) (Folder, error) {
	f := Folder{path, settingsOf(shared), shared.FewerWillDo && !shared.IsBurst()}
	if !exists(f.points()) && exists(f.Results()) {
		return f, &MismatchError{Path: path, Differences: []string{"it has a results.csv but no stored counts"}}
	}
	return f, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func (f Folder) points() string { return filepath.Join(f.Path, "points") }

// Refresh makes an NFS client notice the files that other machines have added. It remembers
// that a file is missing until it next asks after the file's folder, as it does on opening that.
func (f Folder) Refresh() {
	folders, _ := os.ReadDir(f.points()) // whatever is wrong, Load will say
	for _, entry := range folders {
		if folder, err := os.Open(filepath.Join(f.points(), entry.Name())); err == nil {
			_ = folder.Close()
		}
	}
}

// Results returns the path of the table of results.
func (f Folder) Results() string { return filepath.Join(f.Path, "results.csv") }

// Scratch returns the folder in which files are built.
func (f Folder) Scratch() string { return filepath.Join(f.Path, "scratch") }

// Lock creates the folder and keeps other sweeps out of it. The system releases
// the lock if the process dies.
func (f Folder) Lock() (unlock func() error, err error) {
	if err := errors.Join(os.MkdirAll(f.Scratch(), 0o777), os.MkdirAll(f.points(), 0o777)); err != nil {
		return nil, err
	}
	// On NFS, an exclusive lock needs a file that is open for writing.
	lock := flock.New(filepath.Join(f.Path, "lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("locking %s: %w", f.Path, err)
	case !locked:
		return nil, fmt.Errorf("another sweep is using %s; wait for it, or use another --out", f.Path)
	}
	return lock.Unlock, nil
}

// ClearScratch removes what killed writers left. No writer may be running.
func (f Folder) ClearScratch() error {
	left, err := os.ReadDir(f.Scratch())
	for _, entry := range left {
		if strings.HasSuffix(entry.Name(), ".tmp") {
			err = errors.Join(err, os.Remove(filepath.Join(f.Scratch(), entry.Name())))
		}
	}
	return err
}

// Identity is the same for configurations that are stored as one point.
func Identity(config fastsim.Config) [sha256.Size]byte { return sha256.Sum256([]byte(pointOf(config))) }

func (f Folder) fileOf(point string) string {
	name := fmt.Sprintf("%x", sha256.Sum256([]byte(point)))[:32]
	return filepath.Join(f.points(), name[:2], name+".json")
}

// IsEmpty reports whether nothing has been stored.
func (f Folder) IsEmpty() bool {
	folders, _ := os.ReadDir(f.points()) // whatever is wrong, Load will say
	return len(folders) == 0
}

// Has reports whether a point has any file, sound or not.
func (f Folder) Has(config fastsim.Config) bool {
	return exists(f.fileOf(pointOf(config))) || exists(f.partsOf(config))
}

// Load returns the work done at a point. The error is a *MismatchError if that has other
// settings. If it wraps ErrDamaged, some file is unsound, and the work is that of the others.
func (f Folder) Load(config fastsim.Config) (work Work, damage error) {
	point := pointOf(config)
	switch r, err := f.read(f.fileOf(point)); {
	case errors.Is(err, fs.ErrNotExist):
	case errors.Is(err, ErrDamaged):
		damage = err
	case err != nil:
		return Work{}, err
	case r.Point != point || r.First != 0:
		damage = fmt.Errorf("%s is %w: it holds another point", f.fileOf(point), ErrDamaged)
	default:
		work = r.work(config)
	}
	damage, work.fewerWillDo = cmp.Or(f.loadParts(config, &work), damage), f.fewerWillDo
	return work, damage
}

// NoWork returns that of a point that has none.
func (f Folder) NoWork() Work { return Work{fewerWillDo: f.fewerWillDo} }

// Save replaces a point's own file.
func (f Folder) Save(work Work) error {
	r := newRecord(f.settings, work)
	return f.write(f.fileOf(r.Point), r)
}

func (f Folder) write(path string, r record) error {
	r, err := r.packed()
	if err != nil {
		return err
	}
	body, err := json.Marshal(r)
	if err != nil {
		return err
	}
	text, err := json.Marshal(envelope{FormatVersion, fastsim.EngineVersion, checksum(body), body})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, f.Scratch(), append(text, '\n'))
}

func (f Folder) read(path string) (record, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return record{}, err
	}
	var e envelope
	if err := json.Unmarshal(text, &e); err != nil || e.FormatVersion < 1 || e.EngineVersion == 0 {
		return record{}, fmt.Errorf("%s is %w: it is not a whole result file", path, ErrDamaged)
	}
	if e.FormatVersion > FormatVersion {
		return record{}, &MismatchError{Path: f.Path, Differences: []string{fmt.Sprintf("the format version is %d there (see %s), and this aloha reads up to %d", e.FormatVersion, path, FormatVersion)}}
	}
	r := record{file: path, version: e.FormatVersion, engine: e.EngineVersion}
	if checksum(e.Record) != e.SHA256 || json.Unmarshal(e.Record, &r) != nil {
		return record{}, fmt.Errorf("%s is %w: its checksum is wrong", path, ErrDamaged)
	}
	if err := r.unpack(); err != nil {
		return record{}, fmt.Errorf("%s is %w: %w", path, ErrDamaged, err)
	}
	if f.settings == nil {
		return r, nil
	}
	if changed := differences(r.Settings, f.settings, "there", "here"); len(changed) > 0 {
		return record{}, &MismatchError{Path: f.Path, Differences: changed, Files: []string{path}}
	}
	return r, nil
}
