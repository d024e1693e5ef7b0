package fit

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
)

// ErrFault means that the engine did not sample the model that it was given.
var ErrFault = errors.New("fault of the program")

// By Freedman's inequality, a sound engine strays beyond these allowances, for one control
// variate, in under 1 run of 10¹³.
const (
	allowedDeviations = 8
	allowedEvents     = 64 // for counts too small to be normal
	// variancePerEvent is above a Poisson count's 1, because collided attempts come in pairs.
	variancePerEvent = 2
	// roundingPerArrival allows for the rounding of 1−λ, raised to the number of nodes.
	roundingPerArrival = 1e-7
)

// eventTotal is one counted control variate, summed over all windows and replications.
type eventTotal struct {
	eventKey
	observed, expected float64
}

type eventKey struct {
	name       string
	phaseGroup int
}

// Audit returns an error that wraps [ErrFault] if a count of events is further from its
// expectation than chance allows. Counts without control variates pass.
func Audit(counts []fastsim.Counts) error {
	totals := totalEvents(counts)
	var arrivals float64
	for _, total := range totals {
		if total.eventKey == (eventKey{name: "arrivals"}) {
			arrivals = total.observed
		}
	}
	for _, total := range totals {
		deviation := math.Sqrt(variancePerEvent * max(0, total.expected))
		allowed := allowedDeviations*deviation + allowedEvents + roundingPerArrival*arrivals
		withinChance := math.Abs(total.observed-total.expected) <= allowed // false for NaN too
		if !withinChance {
			return fmt.Errorf("%w: %.0f %s in phase group %d, where the model expects %.0f",
				ErrFault, total.observed, total.name, total.phaseGroup, total.expected)
		}
	}
	return nil
}

// totalEvents sums each control variate that counts events, in the order in which they first appear.
func totalEvents(counts []fastsim.Counts) []*eventTotal {
	var totals []*eventTotal
	byKey := map[eventKey]*eventTotal{}
	for _, replication := range counts {
		for _, control := range replication.Controls {
			if control.Kind != fastsim.EventCount {
				continue
			}
			key := eventKey{name: control.Name, phaseGroup: control.Group}
			if byKey[key] == nil {
				byKey[key] = &eventTotal{eventKey: key}
				totals = append(totals, byKey[key])
			}
			byKey[key].observed += floats.Sum(control.Observed)
			byKey[key].expected += floats.Sum(control.Expected)
		}
	}
	return totals
}
