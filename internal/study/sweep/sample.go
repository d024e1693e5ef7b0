package sweep

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// furtherRunLocks keep two goroutines from making the same further run at once, as they could where
// two cases have a point in common. A point takes the lock at the first byte of its identity.
var furtherRunLocks [256]sync.Mutex

// Sample returns a stored run of a point, for a test of claims. Run 0 is the sweep's own. A further
// run, numbered from 1, has settings of its own, and so a folder of its own inside the study's. It
// is made if it is not there yet.
func (s Sweep) Sample(ctx context.Context, request param.Request, further int) (pipeline.Sample, error) {
	if further == 0 {
		return sampleFrom(ctx, s.Folder, request)
	}
	id := store.Identity(request.Config)
	lock := &furtherRunLocks[id[0]]
	lock.Lock()
	defer lock.Unlock()
	folder, err := store.Open(filepath.Join(s.Folder.Path, "further", fmt.Sprintf("%x-%d", id[:8], further)), request)
	if err != nil {
		return pipeline.Sample{}, err
	}
	if err := os.MkdirAll(folder.Scratch(), 0o777); err != nil {
		return pipeline.Sample{}, err
	}
	return sampleFrom(ctx, folder, request)
}

// sampleFrom completes a point in a folder if need be, and returns as many of its replications as
// a sample may hold.
func sampleFrom(ctx context.Context, folder store.Folder, request param.Request) (pipeline.Sample, error) {
	run := pointRun{folder: folder, request: request}
	isDamaged, err := run.load()
	if err != nil {
		return pipeline.Sample{}, err
	}
	if isDamaged || !run.work.Covers(request.Replications) {
		if err := run.complete(ctx); err != nil {
			return pipeline.Sample{}, err
		}
	}
	sample := pipeline.Sample{Request: request.Request, Plan: run.work.Plan(request.Replications)}
	sample.Plan.Replications = min(sample.Plan.Replications, memory.MostKept)
	for counts, err := range folder.Each(run.work) {
		if err != nil {
			return pipeline.Sample{}, err
		}
		sample.Counts = append(sample.Counts, counts)
		if len(sample.Counts) == sample.Plan.Replications {
			break
		}
	}
	err = sample.Summarize(run.work.Recovery)
	return sample, err
}
