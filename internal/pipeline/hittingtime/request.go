package hittingtime

import (
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
)

// The defaults and limits of a Request.
const (
	DefaultPrecision = 0.2
	DefaultBudget    = 20_000_000_000
	LeastBudget      = 10_000
	// DefaultWork is for a user who names neither a precision nor a budget. It takes under a minute on one core.
	DefaultWork = 1e9
)

// Request asks for the mean time from empty to a backlog.
type Request struct {
	Network   fastsim.Network
	Level     int64   // the backlog; zero means one from which the network does not come back
	Precision float64 // the relative half-width that is wanted
	Budget    int64   // the most slots to simulate in all
	// Work, if positive, limits the arrivals and attempts too. One slot of a jam may have thousands.
	Work float64
	// Enough is a time, in slots, beyond which a lower bound will do. Zero means input.MaxLifetime.
	Enough float64

	Seed     uint64
	Workers  int // zero means one for each core
	Progress progress.Func
}

// Result holds a mean time in slots with its 95% interval, or else a lower bound. What it does not hold is NaN.
type Result struct {
	Mean, Low, High float64
	StdErr, Freedom float64
	AtLeast         float64

	// Level is the backlog that was given or found. If there is none, it is the backlog that
	// AtLeast holds for, which any point of no return would lie above.
	Level     int64
	Splitting bool  // the time was found by splitting, and not simulated directly
	Slots     int64 // simulated in all

	HasWorkingState bool // from empty, the backlog was seen to level off
	NoLevel         bool // the backlog stops rising while the network still comes back
	Unbacked        bool // Level is only as far as the search came, and is not known to be a point of no return
	// RemembersTooLong means that a protocol's variables come back too slowly for splitting, or not at all.
	RemembersTooLong bool
}

// Unknown returns a result that has neither a mean nor a bound.
func Unknown() Result {
	nan := math.NaN()
	return Result{Mean: nan, Low: nan, High: nan, StdErr: nan, AtLeast: nan}
}

// hasTime reports whether the result has a mean or a bound.
func (r Result) hasTime() bool { return r.Mean > 0 || r.AtLeast > 0 }

// Method returns "direct" or "splitting", or "" if the result has neither a mean nor a bound.
func (r Result) Method() string {
	switch {
	case !r.hasTime():
		return ""
	case r.Splitting:
		return "splitting"
	}
	return "direct"
}

// Validate refuses a request that has no answer.
func (r Request) Validate() error {
	if err := r.Network.Validate(); err != nil {
		return err
	}
	network := model.OfNetwork(r.Network)
	if err := network.CheckWalkable(); err != nil {
		return err
	}
	if network.AnyClass(func(class model.Class) bool { return class.Backoff.Cutoff == model.Infinite }) {
		return &input.Error{
			Field:  "cutoff",
			Value:  "inf",
			Reason: "one node can then hold any backlog for any time, so no level marks a collapse",
			Allowed: "a finite cutoff; with a retry limit R, cutoff R is the same network; " +
				"aloha simulate tests whether an infinite one recovers",
		}
	}
	for _, class := range network.AllClasses() {
		if class.BacksOffForEver() {
			return &input.Error{
				Field:   model.ProtocolName,
				Value:   class.Protocol.Name,
				Reason:  "has waits that grow without limit, so one node can hold any backlog, and no level marks a collapse",
				Allowed: "a protocol with a longest wait; aloha simulate tests whether this one recovers",
			}
		}
	}
	if err := checkLevel(r.Level, network); err != nil {
		return err
	}
	switch {
	case r.Budget != 0 && (r.Budget < LeastBudget || r.Budget > input.MaxSlots):
		return input.OutOfRange("budget", r.Budget)
	case r.Workers < 0:
		return input.OutOfRange("workers", r.Workers)
	case r.Precision != 0:
		return input.CheckFraction("precision", r.Precision)
	}
	return nil
}

// CanTime reports whether the time to a backlog can be estimated for a network.
func CanTime(network fastsim.Network) bool { return Request{Network: network}.Validate() == nil }

// checkLevel refuses a level that a network's backlog can never reach.
func checkLevel(level int64, network model.Model) error {
	switch {
	case level < 0, level > input.MaxLevel:
		return input.OutOfRange("level", level)
	case level > largestBacklog(network):
		return &input.Error{
			Field:   "level",
			Value:   fmt.Sprint(level),
			Reason:  "cannot be reached, even with every buffer full",
			Allowed: fmt.Sprintf("from 1 to %d", largestBacklog(network)),
		}
	case level > 0 && network.EndsEmpty():
		return &input.Error{
			Field:   "level",
			Value:   fmt.Sprint(level),
			Reason:  "cannot be reached, as this network ends every slot empty",
			Allowed: "none for this network",
		}
	}
	return nil
}

// largestBacklog returns the most packets that a network can hold. It is always below unlimited.
func largestBacklog(network model.Model) int64 {
	var packets int64
	for _, class := range network.AllClasses() {
		if class.IsSaturated() {
			continue
		}
		if class.Buffer == 0 {
			return unlimited - 1
		}
		packets += int64(class.Nodes) * int64(class.Buffer)
	}
	return packets
}

// Run estimates the time.
func (r Request) Run(ctx context.Context) (Result, error) {
	if err := r.Validate(); err != nil {
		return Result{}, err
	}
	e := newEstimation(r)
	err := e.run(ctx)
	e.found.Slots = e.slots
	return e.found, err
}

// Sketch returns the logarithm of the time as the pilot alone finds it, and the slots that this took.
// It costs a tenth of an estimate, and is off by a factor of about 2. It reads too low if the time
// is well past Enough or the budget ended, and is 0 if there was nothing to go by.
func (r Request) Sketch(ctx context.Context) (logTime float64, slots int64, err error) {
	if err := r.Validate(); err != nil {
		return 0, 0, err
	}
	e := newEstimation(r)
	home, found, err := e.findBasin(ctx)
	if err != nil || !found {
		return 0, e.slots, err
	}
	climb, err := e.buildLadder(ctx, home)
	if err != nil || len(climb.rungs) == 0 {
		return 0, e.slots, err
	}
	return climb.logTime(), e.slots, nil
}

// HasWorkingState reports whether the backlog levels off from empty, before any jam or collapse.
func (r Request) HasWorkingState(ctx context.Context) (bool, error) {
	if err := r.Validate(); err != nil {
		return false, err
	}
	home, _, err := newEstimation(r).findBasin(ctx)
	return home.levelsOff, err
}
