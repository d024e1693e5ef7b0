package capacity

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/pipeline/starvation"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// neighbourRatio is how near in size two networks must be, for a run of one to guide the lengths of the other.
const neighbourRatio = 1.25

// simulatedFamily is the subject of a search under steady traffic. It judges each size by simulation, and takes over
// from earlier sizes whatever still holds.
type simulatedFamily struct {
	family
	judge    *qualify.Judge
	lifetime float64 // the slots for which a network that does not recover must last, or 0

	stable Try   // the largest size whose tests passed in a way that holds for smaller sizes too
	tested Try   // the size that was tested last, if it passed
	runs   []Try // those that were run and were not jammed, in order
}

func (f *simulatedFamily) try(ctx context.Context, size float64, how look) (Try, error) {
	config := f.at(size)
	if !isInRange(config) {
		return outOfRange(size, how), nil
	}

	try := Try{Size: size, look: how}
	needsRun := len(f.judge.Requirements) > 0 || how.confirms || starvation.IsSuspected(model.Of(config))
	try.isUntested = how.assumesStable && needsRun && f.mayAssumeStable(config)
	if !try.isUntested && how.testWork > quickTestWork && !how.confirms && f.mayAssumeStable(config) {
		// A test near the edge of recovery takes seconds, which are wasted if a requirement plainly fails.
		if short, err := f.runShortOf(ctx, config, try); err != nil || short.failsARequirement() {
			return short, err
		}
	}

	var err error
	if !try.isUntested {
		try.Outcome, err = f.testStability(ctx, config, size, how)
	}
	if err == nil && try.Standing == qualify.Meets && needsRun {
		err = f.run(ctx, config, &try)
	}
	if err != nil {
		return Try{}, err
	}
	try.margins = f.judge.Margins(try.Outcome)

	if try.isUntested && try.Standing != qualify.Fails && !try.Summary.IsSteady() {
		// The run may not have settled because the network cannot carry its load.
		test, err := f.testStability(ctx, config, size, how)
		if err != nil {
			return Try{}, err
		}
		try.isUntested = false
		try.margins = append(try.margins, f.judge.Margins(test)...)
		if test.Standing != qualify.Meets {
			try.Outcome = test
			try.work = 0
		}
	}
	return try, nil
}

// runShortOf returns a try as a short run alone judges it, if there is any requirement to judge it by.
func (f *simulatedFamily) runShortOf(ctx context.Context, config fastsim.Config, try Try) (Try, error) {
	if len(f.judge.Requirements) == 0 {
		return try, nil
	}
	try.look.runWork = min(try.look.runWork, firmWork)
	err := f.run(ctx, config, &try)
	try.margins = f.judge.Margins(try.Outcome)
	return try, err
}

func (t Try) failsARequirement() bool {
	return t.Standing == qualify.Fails && t.Unmet.Code == qualify.Requirement
}

// mayAssumeStable reports whether a run of a network says enough without a test of recovery, and saves any work.
// A run must know of a lifetime so as not to outlast it, and of an endless backoff whether its means are finite.
func (f *simulatedFamily) mayAssumeStable(config fastsim.Config) bool {
	return f.lifetime == 0 && !model.Of(config).BacksOffForEver() && !recovery.Exact(config).Exact
}

// testStability finds whether a size recovers or lives long enough. More traffic never mends either, so a search
// need not test a size that is smaller than one which passed. The answer has tests of its own.
func (f *simulatedFamily) testStability(
	ctx context.Context, config fastsim.Config, size float64, how look,
) (qualify.Outcome, error) {
	last := f.tested.look
	if size == f.tested.Size && how.confirms == last.confirms && how.testWork <= last.testWork && !how.retests {
		return f.tested.Outcome, nil
	}
	if !how.confirms && !how.retests && size < f.stable.Size && !recovery.Exact(config).Exact {
		known := finding.Recovery{Recovers: f.stable.Summary.Recovers}
		return qualify.Outcome{Summary: finding.Summary{Config: config, Recovery: known}}, nil
	}

	f.judge.TestWork = how.testWork
	// The search needs only a bound on the time to collapse, but the answer states the chance.
	f.judge.TimeUpTo = 0
	f.judge.LifetimePrecision = 0
	if !how.confirms && how.testWork <= quickTestWork {
		f.judge.LifetimePrecision = quickLifetimePrecision
	}
	if how.confirms {
		f.judge.TimeUpTo = qualify.TimedUpTo(f.judge.Lifetime)
	}
	outcome, err := f.judge.Recovers(ctx, config, config)
	if err != nil || outcome.Standing != qualify.Meets {
		f.tested = Try{}
		if size <= f.stable.Size {
			f.stable = Try{} // One of the two tests was lucky.
		}
		return outcome, err
	}
	f.tested = Try{Size: size, Outcome: outcome, look: how}
	// The cost of jams and the tail of a backoff belong to one size, and a run is judged with them.
	holdsForSmaller := outcome.Summary.Jams == nil && outcome.Summary.Tails == nil
	if holdsForSmaller && size > f.stable.Size {
		f.stable = f.tested
	}
	return outcome, nil
}

// run measures the requirements of a try whose tests have passed or were left out, and replaces its outcome.
func (f *simulatedFamily) run(ctx context.Context, config fastsim.Config, try *Try) error {
	sample := qualify.Sample{Work: try.look.runWork, Reported: try.look.confirms}
	for i := range f.runs {
		if earlier := &f.runs[i]; max(try.Size/earlier.Size, earlier.Size/try.Size) < neighbourRatio {
			sample.Like = &earlier.Summary
		}
	}
	if try.Summary.KnownNotToRecover() {
		sample.Lifetime = int64(f.lifetime)
	}
	measured, work, err := f.judge.Sample(ctx, config, try.Summary.Recovery, sample)
	if err != nil {
		return err
	}
	measured.Lifetime = try.Lifetime
	try.Outcome = measured
	try.work = work
	if !measured.Summary.InJam() {
		f.runs = append(f.runs, *try)
	}
	return nil
}

// hasSettled reports whether a run's metrics are as steady as a longer run would make them. Replications that
// collapsed are left out of the metrics, and a longer run would only lose more of them.
func hasSettled(run finding.Summary) bool {
	return qualify.HasSettled(run) || run.State() == finding.Split
}
