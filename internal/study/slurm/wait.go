package slurm

import (
	"context"
	"slices"
	"time"

	"github.com/alohabench/alohabench/internal/base/progress"
)

// A busy controller drops requests, and frequent requests make it busier. So the pause between two
// looks at the queue grows by an eighth each time, and some failures in a row are tolerated.
const (
	firstPause           = 250 * time.Millisecond
	longestPause         = 30 * time.Second
	maxFailuresTolerated = 10
)

// Wait returns when no task is running or queued, with the states in which the tasks were seen to
// end. If all the tasks that are left are held, its error wraps ErrHeld. It reports its progress in
// tasks, and tells onDelay once of each reason for which tasks make no progress.
func (j *Job) Wait(ctx context.Context, report progress.Func, onDelay func(reason string)) (States, error) {
	w := waiter{job: j, report: report, onDelay: onDelay, endStateByTask: map[string]string{}}
	for pause := firstPause; ; pause = min(pause+pause/8, longestPause) {
		isOver, err := w.look(ctx)
		if isOver || err != nil {
			return countStates(w.endStateByTask), err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}

// waiter remembers what earlier looks at the queue showed.
type waiter struct {
	job     *Job
	report  progress.Func
	onDelay func(reason string)

	endStateByTask map[string]string // Slurm itself forgets a task some minutes after its end
	toldReasons    []string
	failuresInARow int
	wasHeld        bool
}

// look reads the queue once, and reports whether the job is over.
func (w *waiter) look(ctx context.Context) (isOver bool, err error) {
	queue, err := w.job.readQueue(ctx)
	if err != nil {
		w.wasHeld = false
		w.failuresInARow++
		if w.failuresInARow > maxFailuresTolerated {
			return false, err
		}
		return false, nil
	}
	w.failuresInARow = 0
	w.remember(queue)

	// One look could catch a task on its way to another state, so a hold must be seen twice.
	held := w.job.CheckHeld(queue)
	if held != nil && w.wasHeld {
		return false, held
	}
	w.wasHeld = held != nil

	active := queue.States().Active()
	if active > 0 {
		w.report(int64(w.job.Tasks-active), int64(w.job.Tasks))
	}
	return active == 0, nil
}

func (w *waiter) remember(queue Queue) {
	for task, state := range queue.stateByTask {
		if hasEnded(state) {
			w.endStateByTask[task] = state
		} else {
			delete(w.endStateByTask, task) // it may have been requeued
		}
	}
	for _, reason := range queue.Reasons {
		if !slices.Contains(w.toldReasons, reason) {
			w.toldReasons = append(w.toldReasons, reason)
			w.onDelay(reason)
		}
	}
}
