// Package pool shares numbered tasks among workers that each keep something costly, such as a network.
package pool

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each runs tasks on a worker for each place in kept. An empty place is filled when it is first
// needed, and stays so for later calls. The first error cancels the context of the other tasks.
func Each[Kept any](ctx context.Context, kept []*Kept, create func() (*Kept, error), tasks int, run func(ctx context.Context, own *Kept, task int) error) error {
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for worker := range min(len(kept), tasks) {
		group.Go(func() (err error) {
			if kept[worker] == nil {
				kept[worker], err = create()
			}
			for task := int(taken.Add(1)) - 1; task < tasks && err == nil; task = int(taken.Add(1)) - 1 {
				err = run(ctx, kept[worker], task)
			}
			return err
		})
	}
	return group.Wait()
}
