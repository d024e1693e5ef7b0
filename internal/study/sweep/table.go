package sweep

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Table collects the rows of results.csv while each point's counts are at hand.
// Points finish in any order, so their rows wait in a scratch file.
type Table struct {
	folder store.Folder
	study  *study.Study

	mutex    sync.Mutex
	spool    *os.File
	size     int64
	rows     []span // by point
	columns  []string
	written  int // the rows that results.csv has been given
	concerns map[concern]int
	pilots   map[finding.Code]pilotWarning
	planned  map[int]int // by point, the replications that a pilot added to those asked for
}

// pilotWarning counts the points whose pilot gave one kind of warning, and keeps that of the first.
type pilotWarning struct {
	points, first int
	warning       finding.Warning
}

type span struct{ offset, length int64 }

// NewTable begins the table of a sweep, whose folder must be locked.
func NewTable(s Sweep) (*Table, error) {
	spool, err := os.Create(filepath.Join(s.Folder.Scratch(), rand.Text()+".tmp"))
	return &Table{folder: s.Folder, study: s.Study, spool: spool, rows: make([]span, s.Size), concerns: map[concern]int{}, pilots: map[finding.Code]pilotWarning{}, planned: map[int]int{}}, err
}

// Close discards the rows.
func (t *Table) Close() error { return errors.Join(t.spool.Close(), os.Remove(t.spool.Name())) }

func (t *Table) add(point int, request param.Request, work store.Work) error {
	if t == nil {
		return nil
	}
	var origin row
	origin.columns, origin.cells = t.study.Origin(point)
	r, err := newRow(t.folder, request, work, origin)
	if err != nil {
		return err
	}
	line := csvLine(r.cells)

	t.mutex.Lock()
	defer t.mutex.Unlock()
	if _, err := t.spool.Write(line); err != nil {
		return fmt.Errorf("writing %s: %w", t.folder.Results(), err)
	}
	t.columns, t.rows[point] = r.columns, span{t.size, int64(len(line))}
	t.size += int64(len(line))
	t.concerns[r.concern]++
	t.concerns[r.doubt]++
	t.concerns[r.revision]++
	for _, w := range work.Warnings {
		seen := t.pilots[w.Code]
		if seen.points++; seen.points == 1 || point < seen.first {
			seen.first, seen.warning = point, w
		}
		t.pilots[w.Code] = seen
	}
	if added := work.Wanted(request.Replications) - request.Replications; added != 0 {
		t.planned[point] = added
	}
	return nil
}

// Ran counts the replications that it took to do the missing work. A survey cannot know
// how many a pilot will add or spare at a point that has not begun.
func (t *Table) Ran(missing Missing) int64 {
	count := missing.Replications
	for _, point := range missing.Points {
		if _, begun := missing.from[point]; !begun {
			count += int64(t.planned[point])
		}
	}
	return count
}

func csvLine(cells []string) []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // writing to memory cannot fail
	return line.Bytes()
}

// Write writes results.csv, and returns warnings about its points.
func (t *Table) Write(ctx context.Context) (warnings []string, err error) {
	further := "" // a point is counted once, under its chief concern
	for _, c := range []concern{neverRecovers, unsteady, undrained} {
		if count := t.concerns[c]; count > 0 {
			warnings, further = append(warnings, fmt.Sprintf("%s%d of %d points %s.", further, count, len(t.rows), c)), "A further "
		}
	}
	for _, c := range []concern{undecided, untested, testedInStep, splitSinceStored} {
		if count := t.concerns[c]; count > 0 {
			warnings = append(warnings, fmt.Sprintf("%d of %d points %s.", count, len(t.rows), c))
		}
	}
	for _, code := range slices.Sorted(maps.Keys(t.pilots)) {
		seen := t.pilots[code]
		warnings = append(warnings, fmt.Sprintf("At %d of %d points, such as %v: %s", seen.points, len(t.rows), t.study.Point(seen.first).Point(), wording.Warning(finding.Summary{}, seen.warning)))
	}
	if point := slices.Index(t.rows, span{}); point >= 0 {
		return warnings, fmt.Errorf("writing %s: point %d is unfinished", t.folder.Results(), point)
	}
	_, err = t.WriteFinished(ctx)
	return warnings, err
}
