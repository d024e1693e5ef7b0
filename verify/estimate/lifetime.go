package estimate

import (
	"context"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// CollapseOptions adjusts [TimeToCollapse]. The zero value finds the level, and aims at ±20%.
type CollapseOptions struct {
	// Level is the backlog that counts as a collapse. Zero means one from which the
	// network comes back to its working state less than once in 100 times.
	Level     int64
	Precision float64 // the relative half-width wanted of the 95% interval
	Budget    int64   // the most slots to simulate for the time; zero means 2·10¹⁰, and with no Precision about a minute's work at most
	Seed      uint64
	Workers   int           // zero means one for each core, or as many as fit in memory
	SlotTime  time.Duration // if not zero, the Answer gives durations too
	// Progress is as in [Options].
	Progress func(done, total int64)
}

// Lifetime is the time from empty up to and including the first slot that ends
// with Level packets or more in the network.
type Lifetime struct {
	Answer   string // in plain words; its first line is the verdict
	Verdict  Verdict
	Recovers *bool // as in [Recovery]
	// Level is zero if none was given and the network recovers, or the budget found none.
	Level  int64
	Method string // "direct" or "splitting"; empty without a result

	// MeanSlots is NaN throughout if there is no level, the budget ended before the
	// precision was reached, or the time is past 10³⁰⁰. AtLeast is then a lower
	// confidence bound, if one was earned, and otherwise NaN.
	MeanSlots Interval
	AtLeast   float64

	Simulated int64 // slots, of the budget
	Warnings  []string
}

// TimeToCollapse estimates how long a network with a finite cutoff lives, by rare-event
// splitting if that is too long to simulate. The result does not depend on the workers.
func TimeToCollapse(ctx context.Context, network fastsim.Network, options CollapseOptions) (Lifetime, error) {
	l, err := pipeline.Lifetime(ctx, hittingtime.Request{
		Network: network, Level: options.Level, Precision: options.Precision, Budget: options.Budget, Seed: options.Seed, Workers: options.Workers, Progress: options.Progress,
	}, options.SlotTime)
	if err != nil {
		return Lifetime{}, err
	}
	said, warnings := wording.Lifetime(l)
	return Lifetime{
		Answer: said, Verdict: Verdict(l.Verdict()), Recovers: l.Summary.Recovers, Level: l.Level, Method: l.Method(),
		MeanSlots: Interval{Mean: l.Mean, StdErr: l.StdErr, Low: l.Low, High: l.High}, AtLeast: l.AtLeast, Simulated: l.Slots, Warnings: warnings,
	}, nil
}
