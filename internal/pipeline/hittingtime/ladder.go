package hittingtime

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

const (
	// With no return in pilotTasks × pilotTrials trials, the chance of one is under 1% at
	// 98% confidence.
	pilotTasks  = 16
	pilotTrials = 25
	pilotClimbs = 8 // for each task

	wantedShare    = 0.2
	leastShare     = 0.04
	fewestPassed   = 8
	mostTrialTimes = 1 << 14 // by which a rung that is one packet up may raise the trials

	// leastLastStep keeps the trials that test a level from starting at their target.
	leastLastStep = 16

	// Tolls are set where the chance of coming back has fallen by these factors.
	firstToll, nextToll = 1.0 / 16, 1.0 / 4
	mostTolls           = 32
)

// rung is a backlog, and what the pilot found of the climb to it from the rung below.
type rung struct {
	backlog int64
	share   float64 // of trials that arrive; 1 for the first rung
	slots   float64 // that a trial takes
	tolls   []int64
}

type ladder struct {
	home     basin
	rungs    []rung
	complete bool    // it ends at the level
	price    float64 // what each of the pilot's slots took from the budget
}

func (l *ladder) top() int64 { return l.rungs[len(l.rungs)-1].backlog }

// logTime returns the logarithm of the pilot's rough time to the top.
func (l *ladder) logTime() float64 {
	var time, logShare float64
	for _, r := range l.rungs {
		time, logShare = time+math.Exp(logShare)*r.slots, logShare+math.Log(r.share)
	}
	return math.Log(time) - logShare
}

// tollsFromTop returns those for trials that start on the top rung.
func (l *ladder) tollsFromTop() (tolls []int64) {
	chance, due := 1.0, firstToll
	for i := len(l.rungs) - 1; i > 0 && len(tolls) < mostTolls; i-- {
		if chance *= l.rungs[i].share; chance <= due {
			tolls, chance, due = append(tolls, l.rungs[i-1].backlog), 1, nextToll
		}
	}
	return tolls
}

// pilot is a ladder being built.
type pilot struct {
	*search
	*ladder
	survivors []survivor // on the top rung
	step      float64    // to the next rung
	times     int        // by which the trials are raised
	patience  int64
	reserve   int64 // of the budget, for what follows
}

// buildLadder stops short of the level if half the budget will not do, or the
// time is already far more than enough.
func (s *search) buildLadder(ctx context.Context, home basin) (*ladder, error) {
	p := &pilot{search: s, ladder: &ladder{home: home}, step: float64(home.edge-home.floor) / 2, times: 1, patience: unlimited, reserve: s.left / 2}
	defer func(left, slots int64) { p.price = max(1, float64(left-s.left)/float64(max(1, s.slots-slots))) }(s.left, s.slots)
	if ok, err := p.firstRung(ctx); !ok {
		return p.ladder, err
	}
	// The bound that few trials earn falls short of the time by some share of its logarithm.
	for more := true; more && p.logTime() < 1.12*math.Log(s.Enough)+3; {
		var err error
		if more, err = p.climb(ctx); err != nil {
			return nil, err
		}
	}
	return p.ladder, nil
}

func (p *pilot) firstRung(ctx context.Context) (ok bool, err error) {
	states, rises, cut := make([][]fastsim.Snapshot, pilotTasks), make([]float64, pilotTasks), make([]bool, pilotTasks)
	err = p.each(ctx, pilotTasks, p.left-p.reserve, func(i int, w *walker) {
		states[i], rises[i] = w.leave(p.home, pilotClimbs, cmp.Or(p.Level, unlimited), 16*max(p.home.settling, 64))
		cut[i] = w.stopped()
	})
	if err != nil || slices.Contains(cut, true) {
		return false, err
	}
	first := rung{backlog: p.home.edge, share: 1}
	for _, rise := range rises {
		first.slots += rise / pilotTasks
	}
	p.rungs, p.survivors = []rung{first}, equallyWeighted(slices.Concat(states...))
	p.allowFor(max(first.slots, min(1e6, slowestWait(p.Network))))
	return true, nil
}

// allowFor raises the patience. Only where packets can be lost is there a jam to stall in.
func (p *pilot) allowFor(slots float64) {
	if p.Network.Buffer == 0 && p.Network.MaxAttempts == 0 {
		return
	}
	if patience := int64(40 * slots); p.patience == unlimited || patience > p.patience {
		p.patience = patience
	}
}

// climb tries for one more rung, and reports whether to go on.
func (p *pilot) climb(ctx context.Context) (more bool, err error) {
	top := p.top()
	step := min(max(1, int64(p.step)), cmp.Or(p.Level, capacity(p.Network)+1)-top)
	c := course{p.home.floor, top + step, p.tollsFromTop(), p.patience}
	s, err := p.tryAll(ctx, c)
	if err != nil || s.cut {
		return false, err
	}
	stalled, slots := s.stalled > s.trials/20, s.slots/float64(s.trials)
	switch {
	case p.Level == 0 && s.returned == 0 && (stalled || c.target >= capacity(p.Network) || step >= max(leastLastStep, (top-p.home.floor)/2)):
		p.complete = true
		return false, nil
	case step > 1 && (stalled || s.share() < leastShare):
		p.step = float64(step) / 2
	case p.Level == 0 && (stalled || top >= capacity(p.Network)):
		p.found.NoLevel = true
		return false, nil
	case stalled:
		p.allowFor(float64(p.patience) / 4)
	case len(s.survivors) < fewestPassed:
		p.times *= 4
	default:
		share := min(1, s.share())
		p.rungs, p.survivors = append(p.rungs, rung{c.target, share, max(1, slots), c.tolls}), s.survivors
		p.step = min(max(p.step, 1), float64(step+1)) * min(2, max(0.5, math.Log(wantedShare)/math.Log(min(share, 0.99))))
		if p.complete = c.target == p.Level; share < 0.5 {
			p.allowFor(slots)
		}
		if len(s.survivors) > 16*fewestPassed {
			p.times = max(1, p.times/4)
		}
	}
	return !p.complete && p.times <= mostTrialTimes, nil
}

func (p *pilot) tryAll(ctx context.Context, c course) (all stage, err error) {
	stages := make([]stage, pilotTasks)
	err = p.each(ctx, pilotTasks, p.left-p.reserve, func(i int, w *walker) { stages[i] = w.try(c, p.survivors, pilotTrials*p.times) })
	for _, s := range stages {
		all = all.plus(s)
	}
	return all, err
}
