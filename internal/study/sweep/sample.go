package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Sample returns a point's stored run, for a test of claims. A further run, numbered from 1, is
// made if it is not there yet, in a folder of its own inside the study's.
func (s Sweep) Sample(ctx context.Context, request param.Request, further int) (sample pipeline.Sample, err error) {
	run := pointRun{folder: s.Folder, request: request}
	if further > 0 {
		identity := store.Identity(request.Config)
		if run.folder, err = store.Open(filepath.Join(s.Folder.Path, "further", fmt.Sprintf("%x-%d", identity[:8], further)), request); err != nil {
			return sample, err
		}
		// Two cases may have a point in common.
		turn := &furtherTurns[identity[0]]
		turn.Lock()
		defer turn.Unlock()
		if err := os.MkdirAll(run.folder.Scratch(), 0o777); err != nil {
			return sample, err
		}
	}
	if run.work, err = run.folder.Load(request.Config); err != nil && !errors.Is(err, store.ErrDamaged) {
		return sample, err
	} else if err != nil || !run.work.Covers(request.Replications) {
		if err := run.complete(ctx); err != nil {
			return sample, err
		}
	}
	sample = pipeline.Sample{Request: request.Request, Plan: run.work.Plan(request.Replications)}
	sample.Plan.Replications = min(sample.Plan.Replications, memory.MostKept)
	for counts, err := range run.folder.Each(run.work) {
		if sample.Counts = append(sample.Counts, counts); err != nil {
			return sample, err
		} else if len(sample.Counts) == sample.Plan.Replications {
			break
		}
	}
	err = sample.Summarize(run.work.Recovery)
	return sample, err
}

var furtherTurns [256]sync.Mutex
