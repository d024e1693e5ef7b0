package hittingtime

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
)

// The defaults of a Request.
const (
	DefaultPrecision = 0.2
	DefaultBudget    = 20_000_000_000
	// DefaultWork is for a user who names neither: under a minute on one core.
	DefaultWork = 1e9
)

// alpha is the chance that an interval misses.
const alpha = 0.05

// Request asks for one mean time.
type Request struct {
	Network   fastsim.Network
	Level     int64   // zero means one from which the network does not come back
	Precision float64 // the relative half-width wanted
	Budget    int64   // the most slots to simulate in all
	// Work, if positive, limits the arrivals and attempts too. A slot of a jam may have thousands.
	Work float64
	// Enough is a time beyond which a lower bound will do. Zero means input.MaxLifetime.
	Enough float64
	// WorkingSuccess is the success probability of the working state, or 0 if not known.
	WorkingSuccess float64

	Seed     uint64
	Workers  int // zero means one for each core
	Progress progress.Func
}

// Result holds a mean with its 95% interval, or else a lower bound. The rest is NaN.
type Result struct {
	Mean, Low, High float64
	StdErr, Freedom float64
	AtLeast         float64

	// Level is the one given or found. If there is none, it is the backlog that AtLeast
	// holds for, which any level would lie above.
	Level     int64
	Splitting bool  // it was not simulated directly
	Slots     int64 // simulated in all

	Works    bool // from empty, the backlog was seen to level off
	NoLevel  bool // the backlog stops rising while the network still comes back
	Unbacked bool // Level is only as far as the search came
}

// Unknown returns the result of no search.
func Unknown() Result {
	nan := math.NaN()
	return Result{Mean: nan, Low: nan, High: nan, StdErr: nan, AtLeast: nan}
}

// Method returns "direct" or "splitting", or "" without a result.
func (r Result) Method() string {
	switch {
	case !(r.Mean > 0 || r.AtLeast > 0):
		return ""
	case r.Splitting:
		return "splitting"
	}
	return "direct"
}

// Validate refuses a request that has no answer.
func (r Request) Validate() error {
	n := r.Network
	if err := n.Validate(); err != nil {
		return err
	}
	m := model.OfNetwork(n)
	if err := m.CheckWalkable(); err != nil {
		return err
	}
	switch {
	case m.Any(func(c model.Class) bool { return c.Backoff.Cutoff == model.Infinite }):
		return &input.Error{Field: "cutoff", Value: "inf", Allowed: "a finite cutoff; with a retry limit R, cutoff R is the same network",
			Reason: "one node can then hold any backlog for any time, so no level marks a collapse"}
	case r.Level < 0, r.Level > input.MaxLevel:
		return input.OutOfRange("level", r.Level)
	case r.Level > capacity(n):
		return &input.Error{Field: "level", Value: fmt.Sprint(r.Level), Reason: "cannot be reached, even with every buffer full", Allowed: fmt.Sprintf("from 1 to %d", capacity(n))}
	case r.Level > 0 && m.EndsEmpty():
		return &input.Error{Field: "level", Value: fmt.Sprint(r.Level), Reason: "cannot be reached, as this network ends every slot empty", Allowed: "none for this network"}
	case r.Budget != 0 && (r.Budget < 10_000 || r.Budget > input.MaxSlots):
		return input.OutOfRange("budget", r.Budget)
	case r.Workers < 0:
		return input.OutOfRange("workers", r.Workers)
	case r.Precision != 0:
		return input.CheckFraction("precision", r.Precision)
	}
	return nil
}

// capacity returns the most packets that a network can hold.
func capacity(n fastsim.Network) (packets int64) {
	for _, c := range model.OfNetwork(n).Each() {
		if !c.IsSaturated() && c.Buffer == 0 {
			return math.MaxInt64 - 1
		} else if !c.IsSaturated() {
			packets += int64(c.Nodes) * int64(c.Buffer)
		}
	}
	return packets
}

// Run makes the estimate.
func (r Request) Run(ctx context.Context) (Result, error) {
	if err := r.Validate(); err != nil {
		return Result{}, err
	}
	s := newSearch(r)
	err := s.run(ctx)
	s.found.Slots = s.slots
	return s.found, err
}

// Sketch returns the logarithm of the pilot's time alone, which costs a tenth of an
// estimate and is off by a factor of about 2, with the slots that it took. It reads too low
// if it is well past Enough or the budget ended, and is 0 with nothing to go by.
func (r Request) Sketch(ctx context.Context) (logTime float64, slots int64, err error) {
	if err := r.Validate(); err != nil {
		return 0, 0, err
	}
	s := newSearch(r)
	home, ok, err := s.findBasin(ctx)
	if ok && err == nil {
		var l *ladder
		if l, err = s.buildLadder(ctx, home); err == nil && len(l.rungs) > 0 {
			logTime = l.logTime()
		}
	}
	return logTime, s.slots, err
}

// Works reports whether the backlog levels off from empty, before any collapse.
func (r Request) Works(ctx context.Context) (bool, error) {
	if err := r.Validate(); err != nil {
		return false, err
	}
	home, _, err := newSearch(r).findBasin(ctx)
	return home.levelsOff, err
}

func newSearch(r Request) *search {
	r.Precision, r.Budget, r.Enough = cmp.Or(r.Precision, DefaultPrecision), cmp.Or(r.Budget, DefaultBudget), cmp.Or(r.Enough, input.MaxLifetime)
	found := Unknown()
	found.Level = r.Level
	return &search{Request: r, crew: newCrew(r), found: found}
}

// search is a request under way.
type search struct {
	Request
	*crew
	found Result
}

func (s *search) run(ctx context.Context) error {
	home, ok, err := s.findBasin(ctx)
	if s.found.Works = home.levelsOff; err != nil || !ok || s.Level > 0 && s.Level <= home.edge {
		return cmp.Or(err, s.simulateDirectly(ctx))
	}
	ladder, err := s.buildLadder(ctx, home)
	if err != nil {
		return err
	}
	if ladder.complete {
		s.found.Level = ladder.top()
	}
	if !ladder.complete || s.splittingSuits(ladder) {
		s.found.Splitting = true
		if err := s.split(ctx, ladder); err != nil || s.found.Mean > 0 || s.found.AtLeast > 0 {
			return err
		}
		s.found.Splitting = false
	}
	if s.found.Level == 0 {
		s.found.Level, s.found.Unbacked = home.edge, true
	}
	return s.simulateDirectly(ctx)
}

// splittingSuits reports whether splitting is cheaper, and the time so long that the
// first filling of the network, which splitting leaves out, does not matter.
func (s *search) splittingSuits(l *ladder) bool {
	time := math.Exp(l.logTime())
	return time > 2*float64(l.home.settling)/s.Precision && time > usualInefficiency*l.cost(1)
}

// accept reports an estimate if it is precise enough. Its interval is symmetric in the
// logarithm, as the errors of times and of rates are nearly so.
func (s *search) accept(mean float64, relative infer.Estimate) bool {
	half := relative.HalfWidth(alpha)
	if s.found.Unbacked || !(math.Sinh(half) <= s.Precision) {
		return false
	}
	f := &s.found
	f.Mean, f.Low, f.High, f.AtLeast = mean, mean*math.Exp(-half), mean*math.Exp(half), math.NaN()
	f.StdErr, f.Freedom = mean*relative.StdErr, relative.Freedom
	return true
}

// samplesFor returns how many values of relative variance 1 give the precision.
func (s *search) samplesFor() float64 {
	const student = 2.04 // for 32 values
	return math.Pow(student/math.Asinh(s.Precision), 2)
}
