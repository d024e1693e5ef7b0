package progressbar

import (
	"fmt"
	"math"
	"sync"
	"time"
)

// leastTimed is how long a step must have run before its speed is known well enough for an estimate.
const leastTimed = 300 * time.Millisecond

// state is how far the work has got. The workers write it, and the display reads it from its own goroutine.
type state struct {
	unit  string // What the work is counted in, such as "slots".
	began time.Time

	mutex   sync.Mutex // Guards the fields below.
	done    int64
	total   int64 // This is zero if the size of the present step is not known.
	reached string
	// The speed of a step is measured from its first report, since the time before that may be another step's.
	firstReportAt time.Time
	firstReported int64
}

func newState(unit string) *state { return &state{unit: unit, began: time.Now()} }

// update records the progress. A new total means that a new step has begun, and so does any report
// that follows the end of a step.
func (s *state) update(done, total int64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if total != s.total || s.done >= s.total {
		s.firstReportAt = time.Now()
		s.firstReported = done
	}
	s.done = done
	s.total = total
}

func (s *state) setRange(text string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.reached = text
}

func (s *state) rangeText() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.reached
}

// elapsed returns the whole seconds since the work began.
func (s *state) elapsed() time.Duration { return time.Since(s.began).Truncate(time.Second) }

// status says how much of the present step is done. It estimates the time left only for a step of known size
// whose speed it has seen. Other steps may follow, so the estimate names the step.
func (s *state) status() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.done == 0:
		return "working"
	case s.total == 0, s.done > s.total:
		return fmt.Sprintf("%.3g %s so far in this step", float64(s.done), s.unit)
	}

	status := fmt.Sprintf("%d%% of %.4g %s", int(100*s.shareDone()), float64(s.total), s.unit)
	if left, isKnown := s.timeLeft(); isKnown {
		status += fmt.Sprintf(", about %v left in this step", left)
	}
	return status
}

func (s *state) shareDone() float64 { return float64(s.done) / float64(s.total) }

// timeLeft returns the time that the rest of the step would take at the speed seen so far, rounded up to seconds.
func (s *state) timeLeft() (left time.Duration, isKnown bool) {
	const mostSeconds = 1e9 // A time.Duration overflows soon after this.
	timed := time.Since(s.firstReportAt)
	if timed < leastTimed || s.done <= s.firstReported || s.done == s.total {
		return 0, false
	}
	seconds := timed.Seconds() * float64(s.total-s.done) / float64(s.done-s.firstReported)
	return time.Duration(math.Ceil(min(seconds, mostSeconds))) * time.Second, true
}
