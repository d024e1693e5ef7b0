package slurm

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Pending is Slurm's name for the state of a task that has not started.
const Pending = "PENDING"

const (
	completed   = "COMPLETED"
	requeueHold = "REQUEUE_HOLD"
)

// endStates are the states in which a task has ended, for good or ill.
var endStates = []string{
	"BOOT_FAIL", "CANCELLED", completed, "DEADLINE", "FAILED",
	"NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT",
}

func hasEnded(state string) bool { return slices.Contains(endStates, state) }

// holds are the states, and the reasons for pending, that a task leaves only when somebody releases it.
var holds = []string{requeueHold, "RESV_DEL_HOLD", "SPECIAL_EXIT", "JobHeldUser", "JobHeldAdmin"}

// requeuedAndHeld matches the reasons by which a pending task is in effect in REQUEUE_HOLD.
var requeuedAndHeld = regexp.MustCompile(`(?i)requeued.*held|JobHoldMaxRequeue`)

// stalledStates explains the states, other than PENDING, in which a task makes no progress.
var stalledStates = map[string]string{
	requeueHold:     "requeued and held",
	"RESV_DEL_HOLD": "held, as their reservation was deleted",
	"SPECIAL_EXIT":  "held after a special exit",
	"STOPPED":       "stopped by a signal",
	"SUSPENDED":     "suspended",
}

// remedies says what the user can do about some of the ways in which a task fails.
var remedies = map[string]string{
	"TIMEOUT":       " (ask for more --time, or more --tasks)",
	"OUT_OF_MEMORY": " (ask for more --mem)",
}

// States counts the tasks of a job, by Slurm's name for their state.
type States map[string]int

// Active counts the tasks that are running or may yet run.
func (s States) Active() int {
	tasks := 0
	for state, count := range s {
		if !hasEnded(state) {
			tasks += count
		}
	}
	return tasks
}

// Failures says how many tasks ended in each way other than by completing. It is empty if none did.
func (s States) Failures() string {
	var clauses []string
	for _, state := range endStates {
		if s[state] > 0 && state != completed {
			clauses = append(clauses, fmt.Sprintf("%d in %s%s", s[state], state, remedies[state]))
		}
	}
	return strings.Join(clauses, ", ")
}

// Queue is what Slurm says of a job at one moment.
type Queue struct {
	Reasons []string // why some tasks are making no progress
	// Unseen means that Slurm shows this user no task, and would show none if the job were running either.
	Unseen bool

	stateByTask map[string]string // by the task's index
	heldTasks   map[string]int    // how many tasks are under each of holds
}

// States counts the tasks in each state.
func (q Queue) States() States { return countStates(q.stateByTask) }

func countStates(stateByTask map[string]string) States {
	states := States{}
	for _, state := range stateByTask {
		states[state]++
	}
	return states
}

// readQueue asks squeue about the job's tasks, and learns the job's id if that is not known yet.
func (j *Job) readQueue(ctx context.Context) (Queue, error) {
	selection := "--jobs=" + j.ID
	if j.ID == "" {
		selection = "--user=" + j.User
	}
	// Without --all, squeue leaves out hidden partitions, and those closed to the user's group.
	output, err := j.run(ctx, "squeue",
		"--noheader", "--all", "--array", "--states=all", selection, "--format=%F|%K|%T|%r|%Z")
	// Slurm calls an id invalid if it has forgotten the job, or keeps it private.
	if err != nil && !strings.Contains(err.Error(), "Invalid job id") {
		return Queue{}, err
	}
	queue := Queue{stateByTask: map[string]string{}, heldTasks: map[string]int{}}
	firstLineOfDir, _, _ := strings.Cut(j.Dir, "\n")
	for line := range strings.Lines(output) {
		const fieldCount = 5 // the job, the task, its state, the reason for that, and its working folder
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", fieldCount)
		// Slurm reuses ids, so a task is ours only if it has our working folder too.
		if len(fields) == fieldCount && fields[4] == firstLineOfDir {
			j.ID = fields[0]
			queue.addTask(fields[1], fields[2], fields[3])
		}
	}
	return queue, nil
}

func (q *Queue) addTask(index, state, reason string) {
	if state == Pending && requeuedAndHeld.MatchString(reason) {
		state = requeueHold
	}
	q.stateByTask[index] = state

	cause := state
	if state == Pending {
		cause = reason
	}
	if slices.Contains(holds, cause) {
		q.heldTasks[cause]++
	}
	if delay := describeDelay(state, reason); delay != "" && !slices.Contains(q.Reasons, delay) {
		q.Reasons = append(q.Reasons, delay)
	}
}

// describeDelay says why a task is making no progress. It is empty if nothing is in the task's way.
func describeDelay(state, reason string) string {
	if explanation, isStalled := stalledStates[state]; isStalled {
		return fmt.Sprintf("%s (%s)", state, explanation)
	}
	if state == Pending && reason != "None" {
		return reason
	}
	return ""
}

// ErrHeld ends the wait for a job that will not go on by itself.
var ErrHeld = errors.New("held")

// CheckHeld returns an error that wraps ErrHeld if every task of the job that has not ended is held.
func (j *Job) CheckHeld(queue Queue) error {
	var clauses []string
	heldTasks := 0
	for _, hold := range holds {
		if count := queue.heldTasks[hold]; count > 0 {
			heldTasks += count
			clauses = append(clauses, fmt.Sprintf("%d in %s", count, hold))
		}
	}
	if heldTasks == 0 || heldTasks < queue.States().Active() {
		return nil
	}
	return fmt.Errorf("the tasks that job %s has left are %w: %s; "+
		"run scontrol release %[1]s and wait again with --slurm, or use --cancel",
		j.ID, ErrHeld, strings.Join(clauses, ", "))
}
