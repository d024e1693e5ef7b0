package progressbar

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/alohabench/alohabench/internal/base/show"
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
	// unitSeconds is the simulated time in a unit of the work, if the work is shown as a duration, and otherwise 0.
	unitSeconds float64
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
		return s.amount(s.done, 3) + " so far in this step"
	}

	status := fmt.Sprintf("%d%% of %s", int(100*s.shareDone()), s.amount(s.total, 4))
	if left, isKnown := s.timeLeft(); isKnown {
		status += fmt.Sprintf(", about %v left in this step", left)
	}
	return status
}

// amount writes some units of work, as a duration or else with some significant digits.
func (s *state) amount(units int64, digits int) string {
	if s.unitSeconds > 0 {
		return show.Duration(float64(units)*s.unitSeconds) + " of simulated time"
	}
	return fmt.Sprintf("%.*g %s", digits, float64(units), s.unit)
}

// ShowAsTime makes the bar show its work as simulated time, of which a unit lasts some seconds.
func (b *Bar) ShowAsTime(unitSeconds float64) {
	b.state.mutex.Lock()
	defer b.state.mutex.Unlock()
	b.state.unitSeconds = unitSeconds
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
