package compare

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Stored reads the first replications of two rows' points, from the folder of their table.
// It refuses files that another study wrote.
func Stored(table *results.Table, rows [2]results.Row, replications int, slot time.Duration) (sides [2]Side, err error) {
	folder := store.Folder{Path: filepath.Dir(table.Path)}
	var works [2]store.Work
	for i, row := range rows {
		if works[i], err = load(folder, table, row, replications); err != nil {
			return sides, err
		}
	}
	if err := store.CheckAlike(works[0].Origin, works[1].Origin); err != nil {
		return sides, &study.Error{File: table.Path, Err: err}
	}
	for i, work := range works {
		sides[i] = Side{Plan: work.Plan(replications), Request: pipeline.Request{Config: work.Config, SlotTime: slot}}
		sides[i].Request.Replications, sides[i].Request.Estimator = replications, finding.Estimator(rows[i].Text("estimator"))
		if err := fill(&sides[i], folder, work); err != nil {
			return sides, err
		}
	}
	return sides, nil
}

// load returns the work that a row was made from.
func load(folder store.Folder, table *results.Table, row results.Row, replications int) (store.Work, error) {
	config, err := table.Config(row)
	if err != nil {
		return store.Work{}, &study.Error{File: table.Path, Err: err}
	}
	config.Observe.Fairness = table.Has(string(measure.Fairness))
	work, err := folder.Load(config)
	if errors.Is(err, store.ErrMixed) {
		return work, &study.Error{File: table.Path, Err: err}
	} else if err != nil {
		return work, err
	}
	if work.Gaps(store.Span{End: replications}) != nil {
		return work, &study.Error{File: table.Path, Err: fmt.Errorf(
			"its folder lacks the replications of %s; running the sweep again restores both", model.Label(config))}
	}
	for _, stored := range [][2]string{{"seed", work.Origin.Seed()}, {"warmup", fmt.Sprint(work.Config.Warmup)}, {"slots", fmt.Sprint(work.Config.Slots)}} {
		if column, text := stored[0], stored[1]; contradicts(row.Text(column), text) {
			difference := fmt.Sprintf("%s is %s there and %s in the table", column, text, row.Text(column))
			return work, &store.MismatchError{Path: folder.Path, Differences: []string{difference}, Files: []string{work.Origin.File}, Strays: true}
		}
	}
	return work, nil
}

// contradicts reports whether a cell is a whole number other than one that was stored. A spreadsheet
// keeps only 15 digits, and a cell that it has respelt in any other way says nothing for certain.
func contradicts(cell, stored string) bool {
	if cell == "" || strings.Trim(cell, "0123456789") != "" {
		return false
	}
	a, _ := strconv.ParseFloat(cell, 64)
	b, _ := strconv.ParseFloat(stored, 64)
	return math.Abs(a-b) > 1e-14*b
}

// fill gives a side its counts, and what they show.
func fill(side *Side, folder store.Folder, work store.Work) error {
	if _, err := memory.Workers(work.Config, side.Request.Replications, 1, memlimit.Available()); err != nil {
		return err
	}
	for counts, err := range folder.Each(work) {
		if err != nil {
			return err
		}
		side.Counts = append(side.Counts, measure.Reshape(counts, func(c fastsim.Counts) fastsim.Counts {
			c.Delays = nil
			return c
		}))
		if len(side.Counts) == side.Request.Replications {
			break
		}
	}
	return side.Summarize(work.Recovery)
}
