package estimate

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Summary is what the replications of one configuration show.
type Summary struct {
	// Metrics holds NaN for a metric that [Simulate] did not measure. [Summarize]
	// leaves such a metric out, and a map reads that as 0, so prefer [Summary.Metric].
	Metrics  map[Metric]Interval
	State    State
	Growth   float64  // the backlog's change per slot, over the last half of the run
	Warnings []string // whole sentences that explain each flag and each NaN

	Estimator Estimator // the one that was used

	Recovery
	// Collapsed counts the replications that ended collapsed. If others did not,
	// the State is Split, and the Metrics are those of the others.
	Collapsed int
	// Ended then has the means of some metrics over the last window of the collapsed ones.
	Ended map[Metric]Interval

	// Classes has each, if the network has any. Its State and its Verdict are those of the one that fares worst.
	Classes []Class

	Config       fastsim.Config // with the lengths that were used
	Replications int
	SlotTime     time.Duration // zero unless [Summary.WithSlotTime] gave one

	codes map[string]finding.Code // of the Warnings
}

// Metric returns a metric's interval. One that was not measured is an error,
// and NaN throughout.
func (s Summary) Metric(metric Metric) (Interval, error) {
	switch lacks := measure.Metric(metric).Definition().Lacks(s.Config.Observe); {
	case !slices.Contains(Metrics(), metric):
		return Interval(measure.Undefined()), fmt.Errorf("metric %q is not one of %v", metric, Metrics())
	case lacks != "":
		return Interval(measure.Undefined()), fmt.Errorf("%s was not measured: it needs Observe.%s", metric, lacks)
	}
	if interval, ok := s.Metrics[metric]; ok {
		return interval, nil
	}
	return Interval(measure.Undefined()), fmt.Errorf("the summary has no %s", metric)
}

// Summarize pools the counts that fastsim.Run returned for config. Drift can be
// judged only if config has at least four Windows. Whether the network recovers
// is filled in only where a formula gives it; see [Summary.TestRecovery].
//
// The estimates are [Controlled] if config has Observe.Controls and the run allows it.
func Summarize(config fastsim.Config, counts []fastsim.Counts) (Summary, error) {
	if config.IsBurst() {
		return Summary{}, errBurst
	}
	return published(pipeline.Request{SkipAudit: true}.SummarizeAll(pipeline.Plan{Config: config}, counts))
}

var errBurst = errors.New("a burst has no steady state; use SimulateBurst or SummarizeBurst")

// SummarizeEach is [Audit] and [Summarize] for replications that come one at a time, in
// order. Its memory does not grow beyond that of 10⁴ of them.
func SummarizeEach(config fastsim.Config, replications int, each iter.Seq2[fastsim.Counts, error]) (Summary, error) {
	if config.IsBurst() {
		return Summary{}, errBurst
	}
	return published(pipeline.Request{}.Summarize(pipeline.Plan{Config: config, Replications: replications}, each))
}

// ErrFault means that the engine did not sample the model that it was given.
var ErrFault = fit.ErrFault

// Audit returns an error that wraps [ErrFault] if a control is further from its expectation
// than chance allows. [Simulate] calls it. Counts without controls pass.
func Audit(counts []fastsim.Counts) error { return fit.Audit(counts) }

// Verdict returns the one that [Summary.Answer] begins with. That of no run, such as the
// zero Summary that comes with an error, is [Uncertain].
func (s Summary) Verdict() Verdict { return verdictOf(s.found()) }

// Answer says in plain words whether the network works, and whether it recovers.
// Its first line is the verdict, and the sentences after it give the numbers that
// decide it. Those that are cautions are among the Warnings too.
func (s Summary) Answer() string { return answerOf(s.found()) }

// WithSlotTime returns the summary with durations beside the slots in its sentences. Its
// Metrics stay in slots, and gain BitsPerSecond if the network has a Payload.
func (s Summary) WithSlotTime(slot time.Duration) Summary {
	if !isOfARun(s.found()) {
		s.SlotTime = slot
		return s
	}
	timed := publish(s.found().WithSlotTime(slot))
	if unmeasured, listed := s.Metrics[BitsPerSecond]; listed && math.IsNaN(unmeasured.Mean) {
		timed.Metrics[BitsPerSecond], _ = timed.Metric(BitsPerSecond)
	}
	return timed
}
