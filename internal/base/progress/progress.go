package progress

import "sync/atomic"

// Func receives the amount of work that is done so far, and the total amount, which is 0 while it is unknown. Several
// workers may call a Func at once.
type Func func(done, total int64)

// Counter returns a callback of the kind that package fastsim takes. The callback adds up the slots that it is given,
// and reports their sum and the total to f. Counter returns nil if f is nil.
func (f Func) Counter(total int64) func(slots int64) {
	if f == nil {
		return nil
	}
	var done atomic.Int64
	return func(slots int64) { f(done.Add(slots), total) }
}
