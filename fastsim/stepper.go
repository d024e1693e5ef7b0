package fastsim

import (
	"context"
	"errors"

	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// Stepper runs a replication a few slots at a time, for a caller that decides from the counts when to stop.
// It samples the same process as [Run]. It is not safe for concurrent use.
type Stepper struct{ engine engine }

var errNoStepper = errors.New("a Stepper must come from NewStepper")

// NewStepper returns replication 0 of a configuration of steady traffic, before its first slot. The Slots of the
// configuration are the most that a replication may be given. Its Warmup, Windows and Observe play no part.
func NewStepper(config Config) (*Stepper, error) {
	config.Warmup = 0
	config.Windows = 0
	config.Observe = Observe{}
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if config.IsBurst() {
		return nil, errors.New("a Stepper needs steady traffic, and not a burst")
	}
	s := &Stepper{engine: newEngine(specOf(config))}
	s.Begin(0)
	return s, nil
}

// Begin puts the network in the starting state of a replication.
func (s *Stepper) Begin(replication int) {
	if s.engine != nil {
		s.engine.Begin(replication)
	}
}

// Step simulates some more slots. Of their counts, it fills in the Tally, and the Tally of each class.
func (s *Stepper) Step(ctx context.Context, slots int64) (Counts, error) {
	if s.engine == nil {
		return Counts{}, errNoStepper
	}
	log := s.engine.Counters()
	var counts Counts
	if len(log.ClassLogs) > 0 {
		counts.Classes = make([]Counts, len(log.ClassLogs))
	}
	for counts.Slots < slots && log.Err == nil {
		if err := ctx.Err(); err != nil {
			return counts, err
		}
		s.engine.Simulate(slots - counts.Slots)
		addLastStretch(&counts, log)
	}
	return counts, log.Err
}

// addLastStretch adds the stretch that an engine closed last to the Tally of some counts, and to that of each class.
func addLastStretch(counts *Counts, log *record.Log) {
	counts.Tally = counts.Then(log.LastTally)
	for i, class := range log.ClassLogs {
		counts.Classes[i].Tally = counts.Classes[i].Then(class.LastTally)
	}
}
