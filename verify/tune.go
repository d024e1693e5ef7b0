package verify

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/verify/estimate"
)

// TuneOptions adjusts [Tune]. With the zero value it finds the q and the cutoff with the least mean delay,
// among those that qualify as in [CapacityOptions].
type TuneOptions struct {
	// Burst, if not zero, tunes the network for such a burst, by default for the least time to drain. The network then
	// has no Load, and must drain in place of recovering.
	Burst fastsim.Burst
	// Ranges name the numbers to choose, such as "window=16..4096" or "barring-time=1s..16s". If there are any, the q
	// and the cutoff are chosen only where the network lacks them.
	Ranges []string

	// KeepQ and KeepCutoff leave those as the network has them. Its window is left so unless ChooseWindow is set.
	KeepQ, KeepCutoff, ChooseWindow bool

	Vary               string          // the one class to tune; by default all get the same setting
	Require            []string        // as in [CapacityOptions]
	Minimize, Maximize estimate.Metric // at most one, in place of the default
	Safety             float64         // the share of load that it must have to spare; zero means none
	Lifetime, Risk     float64         // as in [CapacityOptions]
	Budget             int64           // the most slots of one replication, which scales all the work; zero is the default
	SlotTime           time.Duration   // the length of a slot, for requirements and answers in real time
	Seed               uint64
	Workers            int // zero means one for each core
	Progress           func(done, total int64)
}

// Tuning is a recommended setting, or the reason for none.
type Tuning struct {
	Answer string // in plain words; its first line has the setting
	// Confirmed means that a fresh run bore the choice out.
	Confirmed bool
	Network   fastsim.Network                       // with the chosen setting, or zero if there is none
	Burst     fastsim.Burst                         // likewise
	Metrics   map[estimate.Metric]estimate.Interval // of the fresh run
	Warnings  []string
}

// Tune chooses a network's backoff, or the values of some ranges. The result does not depend on the workers.
func Tune(ctx context.Context, network fastsim.Network, options TuneOptions) (Tuning, error) {
	objective, err := tune.ReadObjective(string(options.Minimize), string(options.Maximize))
	if err != nil {
		return Tuning{}, err
	}
	result, err := tune.Run(ctx, tune.Request{
		Network:      network,
		Burst:        options.Burst,
		Ranges:       options.Ranges,
		KeepQ:        options.KeepQ,
		KeepCutoff:   options.KeepCutoff,
		ChooseWindow: options.ChooseWindow,
		Vary:         options.Vary,
		Require:      options.Require,
		Objective:    objective,
		Safety:       options.Safety,
		Lifetime:     options.Lifetime,
		Risk:         options.Risk,
		Budget:       options.Budget,
		SlotTime:     options.SlotTime,
		Seed:         options.Seed,
		Workers:      options.Workers,
		Progress:     options.Progress,
	})
	if err != nil {
		return Tuning{}, err
	}

	tuning := Tuning{
		Answer:    result.Answer,
		Confirmed: result.Confirmed,
		Metrics:   map[estimate.Metric]estimate.Interval{},
		Warnings:  result.Warnings,
	}
	for _, sentence := range result.Ends {
		tuning.Answer += "\n" + sentence
	}
	if result.Chance != "" {
		tuning.Answer += "\n" + result.Chance
	}
	if run := result.FromEmpty; run != nil {
		tuning.Answer += "\n" + run.Answer
		tuning.Network = run.Summary.Config.Network
		tuning.Burst = run.Summary.Config.Burst
		tuning.Metrics = run.Summary.Metrics
	}
	if result.Grounds != "" {
		tuning.Answer += "\n" + result.Grounds
	}
	return tuning, nil
}
