// Package finding holds what the steps of an answer find, as values. The state and the verdict
// follow from them, each by one function, and package wording turns them into sentences last.
package finding

import (
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Estimator is a way to get from counts to means.
type Estimator string

// Package estimate documents the estimators.
const (
	Controlled Estimator = "controlled"
	Plain      Estimator = "plain"
)

// Validate allows the empty one, which stands for the default.
func (e Estimator) Validate() error {
	if e != "" && e != Controlled && e != Plain {
		return input.Refuse("estimator", string(e), "not a known estimator")
	}
	return nil
}

// Summary is what the replications of one configuration show.
type Summary struct {
	Config       fastsim.Config // with the lengths that were used
	Replications int
	SlotTime     time.Duration // if set, sentences give durations beside slots

	Metrics   measure.Set
	Estimator Estimator
	Warnings  []Warning

	Signs     Signs
	Growth    float64     // the backlog's change per slot, over the last half of the run
	Collapsed int         // replications that ended so
	Ended     measure.Set // of those, in their last window, if others did not
	Recovery
	Drain

	Classes []Class
	Name    string // of the class that it is of, if [Summary.Each] made it
	among
}

// Signs are what a run of steady traffic showed of not being steady.
type Signs struct {
	Split     bool // some replications collapsed, and the metrics are those of the others
	Grows     bool // the backlog rose at a steady rate
	Drifts    bool // something was still on its way
	Unbounded bool // backlog and delay have no finite mean
	Doubtful  bool // there was too little data to rule those out
}

// Or returns the signs of two together.
func (s Signs) Or(t Signs) Signs {
	return Signs{s.Split || t.Split, s.Grows || t.Grows, s.Drifts || t.Drifts, s.Unbounded || t.Unbounded, s.Doubtful || t.Doubtful}
}

// Drain says how the replications of a burst ended.
type Drain struct {
	Unfinished, Jammed int     // those that stopped early, and those of them that were given up
	Left               float64 // the packets that an unfinished one had left, on average
	Longest            int64   // the most slots that one ran for
}

// Model returns that of the summary's configuration.
func (s Summary) Model() model.Model {
	m := model.Of(s.Config)
	m.Name, m.Others = s.Name, s.others
	return m
}

// Kind returns that of its point.
func (s Summary) Kind() model.Kind { return model.PointOf(s.Config).Kind() }

// Kept returns how many replications the metrics come from.
func (s Summary) Kept() int {
	if s.Signs.Split {
		return s.Replications - s.Collapsed
	}
	return s.Replications
}

// Lifetime is what was found of the time until a network's backlog reaches a level.
type Lifetime struct {
	hittingtime.Result
	Summary Summary // of a run that knows whether the network recovers
	// None means that the network has one state only, so that nothing was timed.
	None       bool
	FromStart  bool // it is jammed without ever having worked
	LevelGiven bool
	Budget     int64
}
