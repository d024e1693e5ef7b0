package main

import "context"

// unlessInterrupted returns the result of some work, or abandons the work as soon as the context ends.
// The libraries that draw take no context, and a large figure keeps them busy for many seconds.
func unlessInterrupted[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		result T
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		result, err := work()
		done <- outcome{result: result, err: err}
	}()
	select {
	case finished := <-done:
		return finished.result, finished.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}
