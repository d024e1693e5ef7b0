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
	objective func(model.Model) Objective // the default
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
			objective: func(model.Model) Objective { return Objective{Metric: measure.DrainTime} },
			validate:  validateBurst,
			newRunner: func(p problem) runner { return burstRuns{newJudgedRuns(p)} },
		}
	}
	return traffic{
		objective:      steadyObjective,
		validate:       validateSteadyTraffic,
		newRunner:      func(p problem) runner { return newJudgedRuns(p) },
		hasSteadyState: true,
	}
}

// steadyObjective returns the default objective under steady traffic. That is the mean delay, unless the age is
// measured and no packet queues for long. The delay then has no value, or leaves out the packets that were displaced.
// A LoRaWAN cell is planned by its loss.
func steadyObjective(network model.Model) Objective {
	keepsNoQueue := func(class model.Class) bool { return class.IsSaturated() || class.WantsOnlyNewest() }
	switch {
	case network.MeasuresAge && network.EveryClass(keepsNoQueue):
		return Objective{Metric: measure.MeanAge}
	case network.IsCell() && network.CanLose():
		return Objective{Metric: measure.LossFraction}
	}
	return MeanDelay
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
