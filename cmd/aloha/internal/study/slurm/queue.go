package slurm

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/base/progress"
)

// States counts a job's tasks by Slurm's name for their state.
type States map[string]int

var endStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Active counts the tasks that are running or may yet run.
func (s States) Active() (tasks int) {
	for state, count := range s {
		if !slices.Contains(endStates, state) {
			tasks += count
		}
	}
	return tasks
}

var remedies = map[string]string{"TIMEOUT": " (ask for more --time, or more --tasks)", "OUT_OF_MEMORY": " (ask for more --mem)"}

// Failures says how tasks ended other than by completing, or is empty.
func (s States) Failures() string {
	var clauses []string
	for _, state := range endStates {
		if s[state] > 0 && state != "COMPLETED" {
			clauses = append(clauses, fmt.Sprintf("%d in %s%s", s[state], state, remedies[state]))
		}
	}
	return strings.Join(clauses, ", ")
}

// Queue is what Slurm says of a job.
type Queue struct {
	tasks   map[string]string // the state of each, by its index
	Reasons []string          // why some are pending
	// Unseen means that Slurm shows this user no task, and would show none of a running job either.
	Unseen bool
}

// States counts the tasks.
func (q Queue) States() States {
	states := States{}
	for _, state := range q.tasks {
		states[state]++
	}
	return states
}

// queue asks for the job's tasks, and learns its id if that is not known. Slurm reuses
// ids, so a task must have our working folder too.
func (j *Job) queue(ctx context.Context) (Queue, error) {
	which := "--jobs=" + j.ID
	if j.ID == "" {
		which = "--user=" + j.User
	}
	// Without --all, squeue leaves out hidden partitions, and those closed to the user's group.
	output, err := j.call(ctx, "squeue", "--noheader", "--all", "--array", "--states=all", which, "--format=%F|%K|%T|%r|%Z")
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		err = nil // it is forgotten, or private
	}
	q := Queue{tasks: map[string]string{}}
	folder, _, _ := strings.Cut(j.Dir, "\n")
	for line := range strings.Lines(output) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 5)
		if len(fields) < 5 || fields[4] != folder {
			continue
		}
		state, reason := fields[2], fields[3]
		if j.ID, q.tasks[fields[1]] = fields[0], state; state == "PENDING" && reason != "None" && !slices.Contains(q.Reasons, reason) {
			q.Reasons = append(q.Reasons, reason)
		}
	}
	return q, err
}

// hidden reports whether squeue could fail to show this user the job while it runs.
func (j *Job) hidden(ctx context.Context) bool {
	if j.ID == "" {
		return time.Since(j.Submitted) < time.Minute // sbatch may still be at work
	}
	config := readConfig(ctx)
	elsewhere := j.Cluster == "" && j.Home != "" && config.name() != "" && config.name() != j.Home
	return elsewhere || j.User != userName() && config.hidesJobs()
}

// accounted returns how the tasks of a forgotten job ended, where the site keeps accounts.
func (j *Job) accounted(ctx context.Context) map[string]string {
	output, _ := j.call(ctx, "sacct", "--noheader", "--allocations", "--parsable2", "--jobs="+j.ID, "--format=JobID,State,WorkDir")
	tasks := map[string]string{}
	for line := range strings.Lines(output) {
		if fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 3); len(fields) == 3 && fields[2] == j.Dir {
			// A state may go on, as in "CANCELLED by 1000".
			if state, _, _ := strings.Cut(fields[1], " "); slices.Contains(endStates, state) {
				tasks[fields[0]] = state
			}
		}
	}
	return tasks
}

// Wait returns when no task is running or queued, with how each was last seen to end.
// Progress is counted in tasks, and pending is told once of each reason for a delay.
func (j *Job) Wait(ctx context.Context, progress progress.Func, pending func(reason string)) (States, error) {
	// A busy controller drops requests, and frequent ones make it busier.
	const patience, longestPause = 10, 30 * time.Second
	// Slurm forgets a task some minutes after its end.
	seen := Queue{tasks: map[string]string{}}
	for pause, failures := 250*time.Millisecond, 0; ; pause = min(pause+pause/8, longestPause) {
		q, err := j.queue(ctx)
		maps.DeleteFunc(seen.tasks, func(_, state string) bool { return !slices.Contains(endStates, state) })
		maps.Copy(seen.tasks, q.tasks)
		for _, reason := range q.Reasons {
			if !slices.Contains(seen.Reasons, reason) {
				seen.Reasons = append(seen.Reasons, reason)
				pending(reason)
			}
		}
		switch active := q.States().Active(); {
		case err == nil && active == 0:
			return seen.States(), nil
		case err == nil:
			failures = 0
			progress(int64(j.Tasks-active), int64(j.Tasks))
		case failures == patience:
			return nil, err
		default:
			failures++
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}
