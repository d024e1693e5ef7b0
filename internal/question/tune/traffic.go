package tune

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// leastLoad, in packets a slot, is the load below which collisions are too rare to tell settings apart.
const leastLoad = 1e-6

// traffic is all that the search does differently for one kind of traffic and another.
type traffic struct {
	objective Objective // the default
	validate  func(Request) error
	newRunner func(problem) runner
	// hasSteadyState means that a setting must recover from a backlog, and that a retry limit thins one out harmlessly.
	// Without a steady state a setting must drain, and the packets that a retry limit drops are most of what it has.
	hasSteadyState bool
}

// traffic is the one place in this package that asks which kind of traffic a request has.
func (r Request) traffic() traffic {
	if r.point().Kind() == model.Bursts {
		return traffic{
			objective: Objective{Metric: measure.DrainTime},
			validate:  validateBurst,
			newRunner: func(p problem) runner { return burstRuns{newJudgedRuns(p)} },
		}
	}
	return traffic{
		objective:      MeanDelay,
		validate:       validateSteadyTraffic,
		newRunner:      func(p problem) runner { return newJudgedRuns(p) },
		hasSteadyState: true,
	}
}

func validateSteadyTraffic(r Request) error {
	hasOneLoad := r.Network.Classes.IsEmpty() && !model.OfNetwork(r.Network).IsSaturated()
	switch {
	case hasOneLoad && r.Network.Load < leastLoad:
		return &input.Error{
			Field:   "load",
			Value:   fmt.Sprint(r.Network.Load),
			Reason:  "too few collisions to tune for",
			Allowed: "from 1e-6 to the number of nodes; or a burst",
		}
	case !(r.Safety >= 0 && r.Safety <= 1):
		return input.OutOfRange("safety", r.Safety)
	}
	return nil
}

func validateBurst(r Request) error {
	if r.Safety != 0 {
		return model.NotInBurst("safety", show.Value(r.Safety))
	}
	return nil
}
