package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/answer/passage"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/room"
	"github.com/alohabench/alohabench/internal/base/show"
)

// CollapseOptions adjusts [TimeToCollapse]. The zero value finds the level, and aims at ±20%.
type CollapseOptions struct {
	// Level is the backlog that counts as a collapse. Zero means one from which the
	// network comes back to its working state less than once in 100 times.
	Level     int64
	Precision float64 // the relative half-width wanted of the 95% interval
	Budget    int64   // the most slots to simulate for the time; zero means 2·10¹⁰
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
	Recovers *bool  // as in [Recovery]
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
	request := passage.Request{
		Network: network, Level: options.Level, Precision: options.Precision, Budget: cmp.Or(options.Budget, passage.DefaultBudget),
		Seed: options.Seed, Workers: options.Workers, Progress: options.Progress,
	}
	err := request.Validate()
	if options.SlotTime < 0 {
		err = input.Refuse("slot-time", options.SlotTime.String(), "out of range")
	}
	if err != nil {
		return Lifetime{}, err
	}
	if request.Workers, err = memory.Workers(fastsim.Config{Network: network}, 0, options.Workers, room.Available()); err != nil {
		return Lifetime{}, err
	}
	summary, err := recoveryOf(ctx, request)
	if err != nil {
		return Lifetime{}, err
	}
	l := Lifetime{Recovers: summary.Recovers, MeanSlots: undefined(), AtLeast: math.NaN()}
	if options.Level == 0 && (passage.EndsEmpty(network) || summary.Recovers != nil && *summary.Recovers) {
		l.Answer = summary.withoutLifetime()
		return l, nil
	}
	if summary.steady() && summary.Collapsed == 0 && summary.Metrics[SuccessProb].Mean > 0 {
		request.WorkingSuccess = summary.Metrics[SuccessProb].Mean
	}
	found, err := request.Run(ctx)
	if err != nil {
		return Lifetime{}, err
	}
	l.Level, l.AtLeast, l.Simulated = found.Level, found.AtLeast, found.Slots
	l.MeanSlots = Interval{Mean: found.Mean, StdErr: found.StdErr, Low: found.Low, High: found.High}
	if found.Mean > 0 || found.AtLeast > 0 {
		l.Method = map[bool]string{false: "direct", true: "splitting"}[found.Splitting]
	}
	options.Budget = request.Budget
	words := lifetimeWords{found, summary, options}
	l.Warnings = words.cautions()
	l.Answer = words.headline() + "\n" + strings.Join(append(words.details(), l.Warnings...), " ")
	return l, nil
}

// withoutLifetime is the answer for a network that has one state only.
func (s Summary) withoutLifetime() string {
	const otherwise = "; give a level for the time to that backlog."
	switch {
	case s.stuck():
		return "LIFETIME: unlimited.\nFrom empty, it ends every slot empty. It has no capacity to spare for a backlog."
	case s.jammed():
		return "UNSAFE: it jams from empty, without ever settling in a working state.\n" + s.describeRun() + " So it has no lifetime to speak of" + otherwise
	case passage.EndsEmpty(s.Config.Network):
		return s.headline() + "\nFrom empty, it ends every slot empty, and so cannot collapse."
	}
	return s.headline() + "\n" + s.describeRecovery() + " It has no second state to fall into, and so no lifetime" + otherwise
}

// recoveryOf returns a summary that knows whether the network recovers. Its run need
// not be precise, and a small budget shortens it further.
func recoveryOf(ctx context.Context, r passage.Request) (Summary, error) {
	config := fastsim.Config{Network: r.Network, Seed: r.Seed}
	recovery := exactRecovery(config)
	if r.Network.Load == 0 {
		recovery = Recovery{Recovers: new(true)}
	}
	if recovery.Recovers != nil {
		return Summary{Config: config, State: Stationary, Recovery: recovery}, nil
	}
	enough := max(2e6, 400*float64(r.Network.Nodes), 100*predict.Stay(r.Network, r.Network.Cutoff))
	budget := max(minBudget, min(int64(min(enough, DefaultBudget)), r.Budget/plannedReplications))
	return Simulate(ctx, config, Options{Budget: budget, Workers: r.Workers, Progress: r.Progress})
}

// lifetimeWords words a Lifetime.
type lifetimeWords struct {
	passage.Result
	summary Summary
	options CollapseOptions
}

func (w lifetimeWords) time(slots float64) string {
	return show.Time(slots, w.options.SlotTime.Seconds())
}

func (w lifetimeWords) headline() string {
	subject := "LIFETIME"
	if w.options.Level > 0 {
		subject = fmt.Sprintf("TIME TO A BACKLOG OF %d", w.Level)
	}
	switch {
	case w.options.Level == 0 && w.Mean > 0 && !w.Works:
		return fmt.Sprintf("LIFETIME: %s on average; it never settles.", w.time(w.Mean))
	case w.options.Level == 0 && w.Mean > 0:
		return fmt.Sprintf("LIFETIME: %s on average, if traffic stays steady.", w.time(w.Mean))
	case w.Mean > 0:
		return fmt.Sprintf("%s: %s on average, from empty.", subject, w.time(w.Mean))
	case w.AtLeast > 0:
		return fmt.Sprintf("%s: at least %s on average.", subject, w.time(w.AtLeast))
	}
	return subject + ": not known."
}

func (w lifetimeWords) details() (sentences []string) {
	if w.Mean > 0 {
		interval := fmt.Sprintf("%s to %s slots", show.Rough(w.Low), show.Rough(w.High))
		if slot := w.options.SlotTime.Seconds(); slot > 0 {
			interval = show.Duration(w.Low*slot) + " to " + show.Duration(w.High*slot)
		}
		sentences = append(sentences, "The 95% interval is "+interval+".")
	}
	if w.Mean > 0 && w.options.Level == 0 {
		sentences = append(sentences, fmt.Sprintf("It starts empty, and a collapse is a backlog of %d, from which it comes back less than once in 100 times.", w.Level))
	}
	if w.Mean > 0 && w.Splitting {
		sentences = append(sentences, "The risk is the same in every slot, so up to 1 network in 100 gets there in a hundredth of the mean.")
	}
	return append(sentences, w.summary.describeRecovery())
}

func (w lifetimeWords) cautions() (sentences []string) {
	switch {
	case w.NoLevel:
		sentences = append(sentences, "Its backlog stops rising while it still comes back more than once in 100 times, so no level marks a collapse; give one.")
	case w.AtLeast >= input.MaxLifetime:
		sentences = append(sentences, "No time past 1e300 slots is estimated.")
	case !(w.Mean > 0):
		sentences = append(sentences, fmt.Sprintf("A budget of %s slots is too small for the precision asked for, and the mean may be far longer than any bound.", show.Count(w.options.Budget)))
	}
	if w.Unbacked && w.AtLeast > 0 {
		sentences = append(sentences, fmt.Sprintf("The bound is for a backlog of %d, which any collapse must pass.", w.Level))
	}
	if w.Works && (w.summary.Recovers == nil || w.summary.stuck()) {
		sentences = append(sentences, "This is for steady traffic: a burst or an outage can collapse it at any time.")
	}
	return sentences
}
