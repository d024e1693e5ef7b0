// Package slurm runs a sweep's missing points as a job array on a shared file
// system. Slurm only says when to stop waiting: whether work is done is judged
// by the result files alone.
package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/cmd/aloha/internal/atomicfile"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
	"github.com/alohabench/alohabench/internal/progress"
)

// Job is a submitted array.
type Job struct {
	ID      string `json:"id"`
	Cluster string `json:"cluster,omitempty"`
	Dir     string `json:"dir"` // holds its program, study, points and logs
	Tasks   int    `json:"tasks"`
}

func recordOf(folder store.Folder) string { return filepath.Join(folder.Path, "slurm", "job.json") }

// Logs returns the folder that holds each task's output.
func (j Job) Logs() string { return filepath.Join(j.Dir, "logs") }

// logPattern names the logs in Slurm's language, in which % begins a symbol, and
// any backslash turns all symbols off.
func (j Job) logPattern() string {
	if strings.Contains(j.Dir, `\`) {
		return filepath.Join(strings.ReplaceAll(j.Logs(), `\`, `\\`), "tasks.log")
	}
	return filepath.Join(strings.ReplaceAll(j.Logs(), "%", "%%"), "task-%a.log")
}

// Submit queues points as up to a number of tasks, with the user's sbatch options.
func Submit(ctx context.Context, s sweep.Sweep, points []int, tasks int, options []string) (*Job, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fmt.Errorf("--slurm needs Slurm's commands: %w", err)
	}
	job := &Job{Tasks: min(tasks, len(points), maxArraySize(ctx))}
	var err error
	if job.Dir, err = prepare(s, assignment{points, job.Tasks}); err != nil {
		return nil, err
	}
	// The user's options come after the defaults, which they may override. The
	// folder is an argument of the script, so no shell ever reads its name.
	args := slices.Concat(
		[]string{"--job-name=aloha-sweep", "--output=" + job.logPattern(), "--open-mode=append"},
		options,
		[]string{"--parsable", fmt.Sprintf("--array=0-%d", job.Tasks-1), "--chdir=" + job.Dir, filepath.Join(job.Dir, scriptName), job.Dir})
	// An interruption now could leave a job that nothing records.
	output, err := call(context.WithoutCancel(ctx), "sbatch", args...)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(job.Dir))
	}
	lines := strings.Split(strings.TrimSpace(output), "\n") // a site's filter may print first
	job.ID, job.Cluster, _ = strings.Cut(lines[len(lines)-1], ";")

	record, err := json.Marshal(job)
	if err == nil {
		err = atomicfile.WriteBytes(recordOf(s.Folder), s.Folder.Scratch(), record)
	}
	if err != nil {
		return nil, fmt.Errorf("job %s is queued, but could not be recorded: %w", job.ID, err)
	}
	return job, nil
}

// Last returns the job last submitted for a folder, with its tasks' states, or
// nil if there is none. Where Slurm is not installed a job has no tasks, so a
// folder can be finished away from its cluster.
func Last(ctx context.Context, folder store.Folder) (*Job, States, error) {
	record, err := os.ReadFile(recordOf(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	var job Job
	if err == nil {
		err = json.Unmarshal(record, &job)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading %s, which may be deleted if no job is running: %w", recordOf(folder), err)
	}
	states, err := job.states(ctx)
	if errors.Is(err, exec.ErrNotFound) {
		err = nil
	}
	return &job, states, err
}

func (j Job) call(ctx context.Context, name string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return call(ctx, name, args...)
}

func (j Job) states(ctx context.Context) (States, error) {
	output, err := j.call(ctx, "squeue", "--noheader", "--array", "--states=all", "--jobs="+j.ID, "--format=%T|%Z")
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		err = nil // it ended long enough ago to be forgotten
	}
	return parseQueue(output, j.Dir), err
}

// Wait returns when no task is running or queued. Progress is counted in tasks.
func (j Job) Wait(ctx context.Context, progress progress.Func) error {
	// A busy controller drops requests, and frequent ones make it busier.
	const patience, longestPause = 10, 30 * time.Second
	for pause, failures := 250*time.Millisecond, 0; ; pause = min(pause+pause/8, longestPause) {
		states, err := j.states(ctx)
		switch {
		case err == nil && states.Active() == 0:
			return nil
		case err == nil:
			failures = 0
			progress(int64(j.Tasks-states.Active()), int64(j.Tasks))
		case failures == patience:
			return err
		default:
			failures++
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// Cancel stops the job. Its tasks save their finished replications as they end.
func (j Job) Cancel(ctx context.Context) error {
	_, err := j.call(ctx, "scancel", j.ID)
	return err
}

// Forget drops the record of a job that has ended, and its copy of the program.
func (j Job) Forget(folder store.Folder) error {
	// The folder may have moved since the job was submitted.
	program := filepath.Join(folder.Path, "slurm", filepath.Base(j.Dir), programName)
	return errors.Join(os.RemoveAll(program), os.Remove(recordOf(folder)))
}
