package plan

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
)

// These limits say how long a user waits for what nobody asked for. Each is in events of the fast path for
// coins, and [eventsFor] converts it for the engine that a network gets.
const (
	// defaultWork is the most that a run spends on its precision: a second or two on one core.
	defaultWork = 1.2e8
	// failingWork takes its place where the network is known to fail. No pilot that has shown a
	// failure is followed by a dearer one than this.
	failingWork = 1.2e7
	// ampleWork is so little that it is not worth saving by fewer replications.
	ampleWork = 5e7
	// firstPilotWork is the most that a first pilot takes, unless the backoff is too slow for so brief a run.
	firstPilotWork = 4e6
)

// These limits are in events of any engine, since a verdict may depend on them.
const (
	// pilotWork is the most that any one pilot spends, if neither a precision nor a budget was given.
	pilotWork = 2e8
	// briefPilotWork is the most that a pilot spends if it is not expected to settle.
	briefPilotWork = pilotWork / 8
)

// eventsFor returns how many events of a network take as long as some events of the fast path for coins.
func eventsFor(network model.Model, coinEvents float64) float64 {
	return coinEvents / cost.Of(network).EngineFactor()
}

// mostWork returns the events that a run may spend on a precision that nobody asked for.
func (f *forecast) mostWork() float64 {
	switch {
	case f.fails:
		return eventsFor(f.network, failingWork)
	case f.network.BacksOffForEver():
		// Such a network can drift too slowly for a pilot to show, so its verdict may rest on the run's length.
		return defaultWork
	}
	return eventsFor(f.network, defaultWork)
}

// ampleWork returns the events under which a run keeps the usual number of replications.
func (f *forecast) ampleWork() float64 { return min(f.mostWork(), eventsFor(f.network, ampleWork)) }
