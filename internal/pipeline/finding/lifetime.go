package finding

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

// Lifetime is what was found of the time until a network's backlog reaches a level.
type Lifetime struct {
	hittingtime.Result
	Summary Summary // of a short run, with its test of recovery

	// NothingTimed means that the network has one state only, so that nothing was timed.
	NothingTimed bool
	// FailsFromStart means that the network jams or grows from empty, without ever having worked.
	FailsFromStart bool
	// LevelGiven means that the user chose the level, which then need not mark a collapse.
	LevelGiven bool
	// Budget is the most slots that could be simulated. It is zero if the default limit on work applied.
	Budget int64
}

// Verdict says what was timed. If the network has no lifetime, it is the network's own verdict.
func (l Lifetime) Verdict() Verdict {
	switch {
	case l.LevelGiven:
		return Verdict(fmt.Sprint("time_to_a_backlog_of_", l.Level))
	case l.FailsFromStart:
		return Unsafe
	case !l.NothingTimed, l.Summary.KnownNotToRecover():
		return HasLifetime
	}
	return l.Summary.Verdict()
}
