package verify

import (
	"context"
	"slices"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/verify/estimate"
)

// TuneOptions adjusts [Tune]. With the zero value it finds the q and the cutoff with the least mean delay,
// among those that recover from any backlog and lose at most 1%.
type TuneOptions struct {
	// KeepQ and KeepCutoff leave those as the network has them. Its window is left so unless ChooseWindow is set.
	KeepQ, KeepCutoff, ChooseWindow bool

	Vary               string          // the one class to tune; by default all get the same setting
	Require            []string        // as in [CapacityOptions]
	Minimize, Maximize estimate.Metric // at most one, in place of the mean delay
	Safety             float64         // the share of load that it must have to spare; zero means none
	Lifetime           float64         // as in [CapacityOptions]
	SlotTime           time.Duration
	Seed               uint64
	Workers            int // zero means one for each core
	Progress           func(done, total int64)
}

// Tuning is a recommended backoff, or the reason for none.
type Tuning struct {
	Answer string // in plain words; its first line has the setting
	// Confirmed means that a fresh run bore the choice out. Without any choice, Network is zero too.
	Confirmed bool
	Network   fastsim.Network
	Metrics   map[estimate.Metric]estimate.Interval // of that run
	Warnings  []string
}

// Tune chooses a network's backoff. The result does not depend on the workers.
func Tune(ctx context.Context, network fastsim.Network, options TuneOptions) (Tuning, error) {
	request := tune.Request{
		Network: network, KeepQ: options.KeepQ, KeepCutoff: options.KeepCutoff, ChooseWindow: options.ChooseWindow, Vary: options.Vary, Require: options.Require,
		Safety: options.Safety, Lifetime: options.Lifetime, SlotTime: options.SlotTime, Seed: options.Seed, Workers: options.Workers, Progress: options.Progress,
	}
	var err error
	if request.Objective, err = tune.ReadObjective(string(options.Minimize), string(options.Maximize)); err != nil {
		return Tuning{}, err
	}
	r, err := request.Run(ctx)
	if err != nil {
		return Tuning{}, err
	}
	t := Tuning{Answer: r.Headline(), Confirmed: r.Confirmed(), Network: r.FromEmpty.Config.Network, Metrics: publicMetrics(r.FromEmpty.Metrics), Warnings: r.Warnings}
	if r.Best != nil {
		t.Answer, t.Warnings = t.Answer+"\n"+wording.Answer(r.FromEmpty), slices.Concat(r.Warnings, wording.Warnings(r.FromEmpty))
	}
	if r.Explored != nil {
		t.Answer += "\n" + r.Grounds()
	}
	return t, nil
}

func publicMetrics(set measure.Set) map[estimate.Metric]estimate.Interval {
	metrics := map[estimate.Metric]estimate.Interval{}
	for metric, interval := range set {
		metrics[estimate.Metric(metric)] = estimate.Interval(interval)
	}
	return metrics
}
