package store

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
)

// A part is written once and never changed, so any number of tasks can add to one point.

func (f Folder) partsOf(config fastsim.Config) string {
	return strings.TrimSuffix(f.fileOf(pointOf(config)), ".json") + ".parts"
}

func (f Folder) fileOfPart(config fastsim.Config, s Span) string {
	return filepath.Join(f.partsOf(config), fmt.Sprintf("%d-%d.json", s.First, s.End))
}

// SavePart stores replications that this engine ran, in a file of their own.
func (f Folder) SavePart(work *Work, first int, counts []fastsim.Counts) error {
	alone := Work{Config: work.Config, Planned: work.Planned, Warnings: work.Warnings}
	alone.Append(0, counts)
	r, span := newRecord(f.settings, alone), Span{first, first + len(counts)}
	r.First = first
	if err := f.write(f.fileOfPart(work.Config, span), r); err != nil {
		return err
	}
	work.addPart(part{span, fastsim.EngineVersion})
	return nil
}

// loadParts checks each part of a point, and keeps only its place.
func (f Folder) loadParts(config fastsim.Config, work *Work) (damage error) {
	entries, err := os.ReadDir(f.partsOf(config))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		var span Span
		path := filepath.Join(f.partsOf(config), entry.Name())
		if _, err := fmt.Sscanf(entry.Name(), "%d-%d.json", &span.First, &span.End); err != nil || path != f.fileOfPart(config, span) {
			continue // not one of ours
		}
		found, err := f.readPart(config, span)
		if err == nil && work.Begun() {
			err = CheckAlike(work.Origin, found.Origin)
		}
		if err == nil && work.Begun() && (found.Config != work.Config || found.Planned != work.Planned) {
			err = fmt.Errorf("%s is %w: its lengths are not those of its point", path, ErrDamaged)
		}
		switch {
		case errors.Is(err, ErrDamaged):
			work.unsound, damage = append(work.unsound, path), err
		case err != nil:
			return err
		default:
			if !work.Begun() {
				work.Origin = found.Origin
			}
			work.Config, work.Planned, work.Warnings = found.Config, found.Planned, found.Warnings
			work.addPart(part{span, found.engines[0]})
		}
	}
	return damage
}

func (f Folder) readPart(config fastsim.Config, span Span) (Work, error) {
	path := f.fileOfPart(config, span)
	r, err := f.read(path)
	if err == nil && (r.Point != pointOf(config) || r.First != span.First || len(r.Replications) != span.End-span.First || len(r.Replications) == 0) {
		err = fmt.Errorf("%s is %w: it holds other replications", path, ErrDamaged)
	}
	return r.work(config), err
}

// DropUnsound removes the parts that Load found damaged, as they are about to be run again.
func (f Folder) DropUnsound(work *Work) (err error) {
	for _, path := range work.unsound {
		err = errors.Join(err, os.RemoveAll(path))
	}
	work.unsound = nil
	return err
}

// Each yields a point's replications in order, up to the first gap. It reads one part at a time.
func (f Folder) Each(work Work) iter.Seq2[fastsim.Counts, error] {
	return func(yield func(fastsim.Counts, error) bool) {
		next, counts := 0, work.counts
		for parts := work.parts; ; parts = parts[1:] {
			for _, c := range counts {
				if next++; !yield(c, nil) {
					return
				}
			}
			if counts = nil; len(parts) == 0 || parts[0].First > next {
				return
			}
			if parts[0].End > next {
				found, err := f.readPart(work.Config, parts[0].Span)
				if err != nil {
					yield(fastsim.Counts{}, err)
					return
				}
				counts = found.counts[next-parts[0].First:]
			}
		}
	}
}
