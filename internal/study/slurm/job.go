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

// Job is a submitted array. Its JSON is the record that is kept in the result folder.
type Job struct {
	ID      string `json:"id"`                // empty until sbatch has answered
	Cluster string `json:"cluster,omitempty"` // set if sbatch sent the job to another cluster
	Dir     string `json:"dir"`               // the job's own folder, with its program, inputs and logs
	Tasks   int    `json:"tasks"`
	Output  string `json:"output,omitempty"` // the user's own pattern for the names of the logs

	User      string    `json:"user,omitempty"`
	Home      string    `json:"home,omitempty"` // the cluster from which the job was submitted
	Submitted time.Time `json:"submitted"`
}

// jobsDir returns the folder that holds the folders of the jobs, and the record of the last job.
func recordPath(folder store.Folder) string { return filepath.Join(folder.Jobs(), "job.json") }

// Logs returns the folder that holds the output of each task.
func (j *Job) Logs() string {
	switch {
	case j.Output == "":
		return filepath.Join(j.Dir, logsName)
	case filepath.IsAbs(j.Output):
		return filepath.Dir(j.Output)
	}
	return filepath.Dir(filepath.Join(j.Dir, j.Output))
}

// logPattern names the logs as sbatch's --output takes them. There a % begins a symbol, such as %a
// for the task, and any backslash turns all the symbols off.
func (j *Job) logPattern() string {
	if strings.Contains(j.Dir, `\`) {
		return filepath.Join(strings.ReplaceAll(j.Logs(), `\`, `\\`), "tasks.log")
	}
	return filepath.Join(strings.ReplaceAll(j.Logs(), "%", "%%"), "task-%a.log")
}

func (j *Job) saveRecord(folder store.Folder) error {
	record, err := json.Marshal(j)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(recordPath(folder), folder.Scratch(), record)
}

func loadRecord(folder store.Folder) (*Job, error) {
	record, err := os.ReadFile(recordPath(folder))
	if err != nil {
		return nil, err
	}
	job := new(Job)
	return job, json.Unmarshal(record, job)
}

// Last returns the job that was last submitted for a folder, and what Slurm says of its tasks. The
// job is nil if there is none.
func Last(ctx context.Context, folder store.Folder) (*Job, Queue, error) {
	job, err := loadRecord(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, Queue{}, nil
	}
	if err != nil {
		return nil, Queue{}, fmt.Errorf(
			"reading %s, which may be deleted if no job is running: %w", recordPath(folder), err)
	}
	queue, err := job.readQueue(ctx)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		// The folder is being read on a machine without Slurm.
		return job, Queue{Unseen: true}, nil
	case err != nil, len(queue.stateByTask) > 0:
		return job, queue, err
	case job.mayBeHidden(ctx):
		queue.Unseen = true
	case job.ID != "":
		queue.stateByTask = job.readAccounts(ctx)
	}
	return job, queue, nil
}

// mayBeHidden reports whether squeue could fail to show this user the job while it runs. That is so
// while sbatch may still be at work, on another cluster, and for another user's job at a private site.
func (j *Job) mayBeHidden(ctx context.Context) bool {
	const longestSubmission = time.Minute
	if j.ID == "" {
		return time.Since(j.Submitted) < longestSubmission
	}
	config := readClusterConfig(ctx)
	knowsBothClusters := j.Home != "" && config.name() != ""
	isOnOtherCluster := j.Cluster == "" && knowsBothClusters && config.name() != j.Home
	isPrivate := j.User != userName() && config.mayHideJobs()
	return isOnOtherCluster || isPrivate
}

// UnseenAdvice tells the user what to do about a job whose queue is Unseen. It has no full stop.
func (j *Job) UnseenAdvice(folder store.Folder) string {
	return fmt.Sprintf("Slurm does not show you job %s of %s, so it may still be running. Once it has ended, delete %s",
		cmp.Or(j.ID, "(no id yet)"), cmp.Or(j.User, "an unknown user"), recordPath(folder))
}

// run runs one of Slurm's commands against the job's cluster.
func (j *Job) run(ctx context.Context, name string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return run(ctx, name, args...)
}

// Cancel stops the job. Its tasks save their finished replications as they end.
func (j *Job) Cancel(ctx context.Context) error {
	_, err := j.run(ctx, "scancel", j.ID)
	return err
}

// Forget removes the record of a job that has ended, and its copy of the program. The logs stay.
func (j *Job) Forget(folder store.Folder) error {
	// The result folder may have moved since the job was submitted.
	program := filepath.Join(folder.Jobs(), filepath.Base(j.Dir), programName)
	return errors.Join(os.RemoveAll(program), os.Remove(recordPath(folder)))
}
