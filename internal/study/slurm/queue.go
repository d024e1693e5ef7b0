package slurm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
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

// heldStates are those that a task leaves only when somebody releases it.
var heldStates = []string{"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}

// requeuedAndHeld finds the reasons by which a pending task is in effect in REQUEUE_HOLD.
var requeuedAndHeld = regexp.MustCompile(`(?i)requeued.*held|JobHoldMaxRequeue`)

// stalls explains the states, other than PENDING, in which a task makes no progress.
var stalls = map[string]string{
	"REQUEUE_HOLD":  "requeued and held",
	"RESV_DEL_HOLD": "held, as their reservation was deleted",
	"SPECIAL_EXIT":  "held after a special exit",
	"STOPPED":       "stopped by a signal",
	"SUSPENDED":     "suspended",
}

// ErrHeld ends the wait for a job that will not go on by itself.
var ErrHeld = errors.New("held")

// Held returns an error that wraps ErrHeld if every task of the job that has not ended is held.
func (j *Job) Held(s States) error {
	var clauses []string
	held := 0
	for _, state := range heldStates {
		if held += s[state]; s[state] > 0 {
			clauses = append(clauses, fmt.Sprintf("%d in %s", s[state], state))
		}
	}
	if held == 0 || held < s.Active() {
		return nil
	}
	return fmt.Errorf("the tasks that job %s has left are %w: %s; run scontrol release %[1]s and wait again with --slurm, or use --cancel", j.ID, ErrHeld, strings.Join(clauses, ", "))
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
	Reasons []string          // why some are pending, or held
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
		state := fields[2]
		if state == "PENDING" && requeuedAndHeld.MatchString(fields[3]) {
			state = "REQUEUE_HOLD"
		}
		j.ID, q.tasks[fields[1]] = fields[0], state
		if reason := delayOf(state, fields[3]); reason != "" && !slices.Contains(q.Reasons, reason) {
			q.Reasons = append(q.Reasons, reason)
		}
	}
	return q, err
}

// delayOf says why a task is making no progress, or is empty.
func delayOf(state, reason string) string {
	switch {
	case stalls[state] != "":
		return fmt.Sprintf("%s (%s)", state, stalls[state])
	case state == "PENDING" && reason != "None":
		return reason
	}
	return ""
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

// Wait returns when no task is running or queued, with how each was last seen to end.
// If those that are left are all held, its error wraps ErrHeld.
// Progress is counted in tasks, and pending is told once of each reason for a delay.
func (j *Job) Wait(ctx context.Context, progress progress.Func, pending func(reason string)) (States, error) {
	// A busy controller drops requests, and frequent ones make it busier.
	const patience, longestPause = 10, 30 * time.Second
	// Slurm forgets a task some minutes after its end.
	seen := Queue{tasks: map[string]string{}}
	var held error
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
		// One look could catch a task on its way to another state.
		wasHeld := held != nil
		held = j.Held(q.States())
		switch active := q.States().Active(); {
		case err == nil && wasHeld && held != nil:
			return seen.States(), held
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
