package store

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"

	"github.com/alohabench/alohabench/fastsim"
)

// partNameFormat names a part by the span of its replications.
const partNameFormat = "%d-%d.json"

// part is what is kept in memory of a part: the counts stay in its file until they are needed.
type part struct {
	Span
	engineVersion int
}

func (f Folder) partsDirOf(config fastsim.Config) string { return f.pathOf(config) + ".parts" }

func (s Span) fileName() string { return fmt.Sprintf(partNameFormat, s.First, s.End) }

// spanOfFile returns the span that a file's name stands for, and whether it is the name of a part.
func spanOfFile(name string) (Span, bool) {
	var span Span
	_, err := fmt.Sscanf(name, partNameFormat, &span.First, &span.End)
	return span, err == nil && name == span.fileName()
}

// SavePart stores some replications that this engine ran, from the index first on, in a file of their own.
func (f Folder) SavePart(work *Work, first int, counts []fastsim.Counts) error {
	alone := Work{Config: work.Config, Planned: work.Planned, Warnings: work.Warnings}
	alone.Append(0, counts)
	r := newRecord(f.settings, alone)
	r.First = first
	span := Span{First: first, End: first + len(counts)}
	if err := f.write(filepath.Join(f.partsDirOf(work.Config), span.fileName()), r); err != nil {
		return err
	}
	work.addPart(part{Span: span, engineVersion: fastsim.EngineVersion})
	return nil
}

// loadParts checks each part of a point, and adds the sound ones to its work. It goes on past a
// damaged part, and returns the last such error.
func (f Folder) loadParts(config fastsim.Config, work *Work) error {
	dir := f.partsDirOf(config)
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var damage error
	for _, file := range files {
		span, isPart := spanOfFile(file.Name())
		if !isPart {
			continue
		}
		err := f.loadPart(config, span, work)
		if errors.Is(err, ErrDamaged) {
			work.damagedParts = append(work.damagedParts, filepath.Join(dir, file.Name()))
			damage = err
		} else if err != nil {
			return err
		}
	}
	return damage
}

// loadPart adds one part to a point's work, if it is of the same run as the files before it.
func (f Folder) loadPart(config fastsim.Config, span Span, work *Work) error {
	found, err := f.readPart(config, span)
	if err != nil {
		return err
	}
	if !work.Begun() {
		work.Source = found.Source
		work.Config = found.Config
		work.Planned = found.Planned
	}
	if err := CheckAlike(work.Source, found.Source); err != nil {
		return err
	}
	if found.Config != work.Config || found.Planned != work.Planned {
		return damagedError(found.Source.File, "its lengths are not those of its point")
	}
	work.Warnings = found.Warnings
	work.addPart(part{Span: span, engineVersion: found.engineVersions[0]})
	return nil
}

// readPart returns the replications of one part, as a Work of their own.
func (f Folder) readPart(config fastsim.Config, span Span) (Work, error) {
	path := filepath.Join(f.partsDirOf(config), span.fileName())
	r, err := f.read(path)
	if err != nil {
		return Work{}, err
	}
	held := Span{First: r.First, End: r.First + len(r.Replications)}
	if r.Identity != identityOf(config) || held != span || len(r.Replications) == 0 {
		return Work{}, damagedError(path, "it holds other replications")
	}
	return r.work(config), nil
}

// RemoveDamagedParts removes the parts that Load found damaged, before their replications are run again.
func (f Folder) RemoveDamagedParts(work *Work) error {
	var err error
	for _, path := range work.damagedParts {
		err = errors.Join(err, os.RemoveAll(path))
	}
	work.damagedParts = nil
	return err
}

// Each yields a point's replications in order, up to the first gap. It holds one part in memory at
// a time. Parts may overlap, as when a task ran twice, and each replication is still yielded once.
func (f Folder) Each(work Work) iter.Seq2[fastsim.Counts, error] {
	return func(yield func(fastsim.Counts, error) bool) {
		next := 0 // the index of the replication to yield next
		yieldAll := func(replications []fastsim.Counts) bool {
			for _, counts := range replications {
				next++
				if !yield(counts, nil) {
					return false
				}
			}
			return true
		}
		if !yieldAll(work.counts) {
			return
		}
		for _, p := range work.parts {
			if p.First > next {
				return
			}
			if p.End <= next {
				continue
			}
			found, err := f.readPart(work.Config, p.Span)
			if err != nil {
				yield(fastsim.Counts{}, err)
				return
			}
			if !yieldAll(found.counts[next-p.First:]) {
				return
			}
		}
	}
}
