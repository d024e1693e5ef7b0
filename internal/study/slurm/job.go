// Package slurm runs a sweep's missing points as a job array on a shared file
// system. Slurm only says when to stop waiting: whether work is done is judged
// by the result files alone.
package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Job is a submitted array.
type Job struct {
	ID      string `json:"id"` // empty until sbatch has answered
	Cluster string `json:"cluster,omitempty"`
	Dir     string `json:"dir"` // holds its program, study, points and logs
	Tasks   int    `json:"tasks"`

	Output string `json:"output,omitempty"` // the user's own pattern for its logs

	User      string    `json:"user,omitempty"`
	Home      string    `json:"home,omitempty"` // the cluster from which it was submitted
	Submitted time.Time `json:"submitted"`
}

func recordOf(folder store.Folder) string { return filepath.Join(folder.Path, "slurm", "job.json") }

// Logs returns the folder that holds each task's output.
func (j *Job) Logs() string {
	switch {
	case j.Output == "":
		return filepath.Join(j.Dir, "logs")
	case filepath.IsAbs(j.Output):
		return filepath.Dir(j.Output)
	}
	return filepath.Dir(filepath.Join(j.Dir, j.Output))
}

// logPattern names the logs in Slurm's language, in which % begins a symbol, and
// any backslash turns all symbols off.
func (j *Job) logPattern() string {
	if strings.Contains(j.Dir, `\`) {
		return filepath.Join(strings.ReplaceAll(j.Logs(), `\`, `\\`), "tasks.log")
	}
	return filepath.Join(strings.ReplaceAll(j.Logs(), "%", "%%"), "task-%a.log")
}

func (j *Job) record(folder store.Folder) error {
	record, err := json.Marshal(j)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(recordOf(folder), folder.Scratch(), record)
}

// Last returns the job last submitted for a folder, with its tasks, or nil if there is
// none. Where Slurm is not installed the job is unseen.
func Last(ctx context.Context, folder store.Folder) (*Job, Queue, error) {
	record, err := os.ReadFile(recordOf(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, Queue{}, nil
	}
	job := new(Job)
	if err == nil {
		err = json.Unmarshal(record, job)
	}
	if err != nil {
		return nil, Queue{}, fmt.Errorf("reading %s, which may be deleted if no job is running: %w", recordOf(folder), err)
	}
	q, err := job.queue(ctx)
	if errors.Is(err, exec.ErrNotFound) {
		return job, Queue{Unseen: true}, nil
	}
	if err == nil && len(q.tasks) == 0 {
		if q.Unseen = job.hidden(ctx); !q.Unseen && job.ID != "" {
			q.tasks = job.accounted(ctx)
		}
	}
	return job, q, err
}

// Doubt says what an unseen job means for its folder.
func (j *Job) Doubt(folder store.Folder) string {
	return fmt.Sprintf("Slurm does not show you job %s of %s, so it may still be running. Once it has ended, delete %s",
		cmp.Or(j.ID, "(no id yet)"), cmp.Or(j.User, "an unknown user"), recordOf(folder))
}

func (j *Job) call(ctx context.Context, name string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return call(ctx, name, args...)
}

// Cancel stops the job. Its tasks save their finished replications as they end.
func (j *Job) Cancel(ctx context.Context) error {
	_, err := j.call(ctx, "scancel", j.ID)
	return err
}

// Forget drops the record of a job that has ended, and its copy of the program.
func (j *Job) Forget(folder store.Folder) error {
	// The folder may have moved since the job was submitted.
	program := filepath.Join(folder.Path, "slurm", filepath.Base(j.Dir), programName)
	return errors.Join(os.RemoveAll(program), os.Remove(recordOf(folder)))
}
