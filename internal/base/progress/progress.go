// Package progress passes word of finished work from the workers to whoever
// shows it.
package progress

import "sync/atomic"

// Func is told of work done, out of a total that is 0 while unknown.
type Func func(done, total int64)

// Counter adapts a Func, which may be nil, to fastsim's callback.
func (f Func) Counter(total int64) func(slots int64) {
	if f == nil {
		return nil
	}
	var done atomic.Int64
	return func(slots int64) { f(done.Add(slots), total) }
}
