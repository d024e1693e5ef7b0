package capacity

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/answer/passage"
	"github.com/alohabench/alohabench/internal/answer/recovery"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/room"
)

// effort is the events after which a size that is too close to call is left so.
type effort float64

const (
	usual    effort = 1e7
	thorough effort = 1.5e8
	// A first look is this many times shorter than a default run, and each further one longerBy times the last.
	shorterBy, longerBy = 16, 4
)

// outcome is what was learnt of one size.
type outcome struct {
	size     float64
	standing standing
	reason   string // unless it meets everything
	summary  finding.Summary
}

func (o *outcome) note(standing standing, reason string) {
	if standing > o.standing {
		o.standing, o.reason = standing, reason
	}
}

// try tests one size, on random streams that no other try has used. With whole, it makes a default run at least.
func (s *search) try(ctx context.Context, size float64, most effort, whole bool) (o outcome, err error) {
	o.size, s.tries = size, s.tries+1
	request := answer.Request{Config: s.at(size), Options: answer.Options{Workers: s.Workers}, SlotTime: s.SlotTime, Counter: s.count}
	request.Seed = s.Seed + s.tries<<32
	for _, c := range s.requirements {
		request.Observe = c.Observing(request.Observe)
	}
	if inRange := modelof.Point(request.Config).Validate() == nil; !inRange {
		return outcome{size: size, standing: fails, reason: ByRange}, nil
	}
	if request, err = request.Fit(room.Available()); err != nil {
		return o, err
	}
	found, err := recovery.Test(ctx, request.Config, 0, fastsim.Options{Workers: request.Workers, Progress: s.count})
	switch {
	case err != nil, found.Returns(), modelof.Config(request.Config).IsSaturated():
	case s.Lifetime > 0 && found.Stuck():
		err = s.tryLifetime(ctx, request, &o)
	case found.Stuck():
		o.note(fails, ByRecovery)
	default:
		o.note(tooClose, ByRecovery)
	}
	if err != nil || o.standing != meets || s.requirements == nil && !whole {
		return o, err
	}
	return s.tryRequirements(ctx, request, found, most, whole, o)
}

func (s *search) tryLifetime(ctx context.Context, request answer.Request, o *outcome) error {
	l, err := answer.Lifetime(ctx, passage.Request{Network: request.Network, Enough: s.Lifetime, Seed: request.Seed, Workers: request.Workers}, 0)
	switch {
	case l.AtLeast >= s.Lifetime, l.Low >= s.Lifetime:
	case l.FromStart, l.High < s.Lifetime:
		o.note(fails, ByLifetime)
	default:
		o.note(tooClose, ByLifetime)
	}
	return err
}

// tryRequirements makes ever longer runs, until one fails a requirement or meets all.
func (s *search) tryRequirements(ctx context.Context, request answer.Request, found finding.Recovery, most effort, whole bool, o outcome) (outcome, error) {
	plan, err := request.Plan(ctx)
	m := modelof.Config(request.Config)
	request.Warmup, request.NoWarmup, request.Slots, request.Replications = plan.Config.Warmup, true, plan.Config.Slots, plan.Replications
	if !plan.Config.Observe.Controls {
		request.Estimator = finding.Plain
	}
	if !whole {
		request.Slots = min(request.Slots, max(2*request.Warmup, request.Slots/shorterBy))
	}
	for err == nil {
		if plan, err = request.Plan(ctx); err != nil {
			break
		}
		var (
			summary finding.Summary
			work    float64
		)
		summary, err = request.Summarize(plan, func(yield func(fastsim.Counts, error) bool) {
			for counts, err := range request.Run(ctx, plan) {
				work += measure.Work(m, counts.Tally)*(1+float64(request.Warmup)/float64(request.Slots)) + float64(m.Nodes)
				if s.count(request.Warmup + request.Slots); !yield(counts, err) {
					return
				}
			}
		})
		if err != nil {
			break
		}
		o = outcome{size: o.size, summary: diagnose.WithRecovery(summary, found)}
		for _, c := range s.requirements {
			o.note(standingOf(c, o.summary), c.Name)
		}
		factor := min(longerBy, float64(most)/work, input.MaxSlots/4/float64(request.Slots), input.MaxReplications/float64(request.Replications))
		if o.standing != tooClose || factor < 2 {
			break
		}
		// The offsets of timers outlast any run, and a queue that was still filling needs a longer start.
		switch request.Seed++; {
		case !summary.Steady():
			request.Warmup, request.Slots = int64(factor*float64(request.Warmup)), int64(factor*float64(request.Slots))
		case m.HasTimers():
			request.Replications = int(math.Ceil(factor * float64(request.Replications)))
		default:
			request.Slots = int64(factor * float64(request.Slots))
		}
	}
	return o, err
}
