// Package qualify says whether a network recovers and meets some requirements, for a search that tries
// many. It does no more work than the answer takes, and trusts no interval that lies across a limit.
package qualify

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// What stops a network, if no requirement does.
const (
	ByRecovery = "recovery"
	ByLifetime = "lifetime"
)

// Standing is whether a network qualifies. The worse is the greater.
type Standing uint8

// The standings.
const (
	Meets Standing = iota
	TooClose
	Fails
)

// Effort is the events after which a network that is too close to call is left so.
type Effort float64

// The efforts.
const (
	Usual    Effort = 1e7
	Thorough Effort = 1.5e8
)

// A first look is shorterBy times shorter than a default run, and each further one longerBy times the last.
const shorterBy, longerBy = 16, 4

// Outcome is what was learnt of one network.
type Outcome struct {
	Standing Standing
	Reason   string          // unless it meets everything
	Summary  finding.Summary // with only its Config and Recovery, if no run was needed
}

func (o *Outcome) note(standing Standing, reason string) {
	if standing > o.Standing {
		o.Standing, o.Reason = standing, reason
	}
}

// Judge tries networks in turn, each on random streams that no other has used.
type Judge struct {
	Requirements []claim.Claim
	Lifetime     float64         // if not 0, a mean time to collapse that will do in place of recovery
	Observe      fastsim.Observe // beyond what the requirements need
	Estimator    finding.Estimator
	SlotTime     time.Duration
	Seed         uint64
	Workers      int
	Progress     progress.Func

	tries uint64
	slots atomic.Int64
}

// Slots returns those that it has simulated, but for lifetimes.
func (j *Judge) Slots() int64 { return j.slots.Load() }

func (j *Judge) count(slots int64) {
	if done := j.slots.Add(slots); j.Progress != nil {
		j.Progress(done, 0)
	}
}

func (j *Judge) request(config fastsim.Config) (pipeline.Request, error) {
	j.tries++
	request := pipeline.Request{Config: config, Options: pipeline.Options{Estimator: j.Estimator, Workers: j.Workers}, SlotTime: j.SlotTime, Counter: j.count}
	request.Seed, request.Observe = j.Seed+j.tries<<32, j.Observe
	for _, c := range j.Requirements {
		request.Observe = c.Observing(request.Observe)
	}
	return request.Fit(memlimit.Available())
}

// Look says how closely a network is measured.
type Look struct {
	Effort Effort
	Whole  bool  // it makes a default run at least
	Budget int64 // if not 0, the most slots that a pilot may give a replication
	// Unclear, if not nil, asks for a longer run of a network that meets the requirements.
	Unclear func(finding.Summary) bool
}

// Try tests recovery, and then the requirements.
func (j *Judge) Try(ctx context.Context, config fastsim.Config, look Look) (Outcome, error) {
	o, err := j.Recovers(ctx, config, config)
	if err != nil || o.Standing != Meets || j.Requirements == nil && !look.Whole {
		return o, err
	}
	return j.Measure(ctx, config, o.Summary.Recovery, look)
}

// Recovers tests that of a network under some strain or, failing that, the lifetime of the network as it is.
func (j *Judge) Recovers(ctx context.Context, config, strained fastsim.Config) (o Outcome, err error) {
	request, err := j.request(strained)
	if err != nil {
		return o, err
	}
	o.Summary.Config = strained
	o.Summary.Recovery, err = request.Recovery(ctx)
	switch found := o.Summary.Recovery; {
	case err != nil, found.Returns(), model.Of(config).IsSaturated():
	case j.Lifetime > 0 && found.Stuck():
		var l finding.Lifetime
		l, err = pipeline.Lifetime(ctx, hittingtime.Request{Network: config.Network, Enough: j.Lifetime, Seed: request.Seed, Workers: request.Workers, Progress: j.Progress}, 0)
		if l.FromStart || l.High < j.Lifetime {
			o.note(Fails, ByLifetime)
		} else if !l.Summary.Returns() && !(l.AtLeast >= j.Lifetime || l.Low >= j.Lifetime) {
			o.note(TooClose, ByLifetime)
		}
	case found.Stuck():
		o.note(Fails, ByRecovery)
	default:
		o.note(TooClose, ByRecovery)
	}
	return o, err
}

// Measure makes ever longer runs, until one fails a requirement or meets all. It takes what is known of recovery.
func (j *Judge) Measure(ctx context.Context, config fastsim.Config, known finding.Recovery, look Look) (o Outcome, err error) {
	request, err := j.request(config)
	if err != nil {
		return o, err
	}
	request.Budget = look.Budget
	plan, err := request.Plan(ctx)
	request.Warmup, request.NoWarmup, request.Slots, request.Replications, request.Budget = plan.Config.Warmup, true, plan.Config.Slots, plan.Replications, 0
	if !plan.Config.Observe.Controls {
		request.Estimator = finding.Plain
	}
	if !look.Whole {
		request.Slots = min(request.Slots, max(2*request.Warmup, request.Slots/shorterBy))
	}
	for err == nil {
		var work float64
		if o.Summary, work, err = j.run(ctx, request); err != nil {
			break
		}
		if o = (Outcome{Summary: o.Summary}); !o.Summary.Exact {
			o.Summary = diagnose.WithRecovery(o.Summary, known)
		}
		if o.Summary.InJam() {
			o.note(Fails, ByRecovery) // as it is unsafe, whatever it may lose
		}
		for _, c := range j.Requirements {
			o.note(standingOf(c, o.Summary), c.Name)
		}
		factor := min(longerBy, float64(look.Effort)/work, input.MaxSlots/4/float64(request.Slots), input.MaxReplications/float64(request.Replications))
		if factor < 2 || o.Standing == Fails || o.Standing == Meets && (look.Unclear == nil || !look.Unclear(o.Summary)) {
			break
		}
		// The offsets of timers outlast any run, and a queue that was still filling needs a longer start.
		switch request.Seed++; {
		case !o.Summary.Steady():
			request.Warmup, request.Slots = int64(factor*float64(request.Warmup)), int64(factor*float64(request.Slots))
		case o.Summary.Model().HasTimers():
			request.Replications = int(math.Ceil(factor * float64(request.Replications)))
		default:
			request.Slots = int64(factor * float64(request.Slots))
		}
	}
	return o, err
}

// run takes a request whose lengths are set, and counts its work.
func (j *Judge) run(ctx context.Context, request pipeline.Request) (s finding.Summary, work float64, err error) {
	plan, err := request.Plan(ctx)
	if err != nil {
		return s, 0, err
	}
	m := model.Of(request.Config)
	s, err = request.Summarize(plan, func(yield func(fastsim.Counts, error) bool) {
		for counts, err := range request.Run(ctx, plan) {
			work += measure.Work(m, counts.Tally)*(1+float64(request.Warmup)/float64(request.Slots)) + float64(m.Nodes)
			if j.count(request.Warmup + request.Slots); !yield(counts, err) {
				return
			}
		}
	})
	return s, work, err
}
