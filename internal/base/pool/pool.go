package pool

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls run once for each task from 0 to tasks−1, and waits for the calls to end. There is one worker for each
// element of states, but no more workers than tasks. A worker passes its own element to run. If that element is nil,
// the worker first fills it by calling create, and it stays in states for later calls of Each.
//
// A worker stops at its first error. The first error of all is returned, and cancels the context that run is given.
// The other workers go on taking tasks until run returns an error to them too.
func Each[State any](
	ctx context.Context,
	states []*State,
	create func() (*State, error),
	tasks int,
	run func(ctx context.Context, state *State, task int) error,
) error {
	var tasksTaken atomic.Int64
	takeTask := func() int { return int(tasksTaken.Add(1)) - 1 }

	group, ctx := errgroup.WithContext(ctx)
	for worker := range min(len(states), tasks) {
		group.Go(func() error {
			if states[worker] == nil {
				var err error
				states[worker], err = create()
				if err != nil {
					return err
				}
			}
			for task := takeTask(); task < tasks; task = takeTask() {
				if err := run(ctx, states[worker], task); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
