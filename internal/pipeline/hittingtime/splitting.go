package hittingtime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/internal/base/infer"
)

// A repeat's effort is the inverse of the relative variance that it would have if the
// backlog told the whole state. Its inefficiency is the factor by which it has more.
const (
	trialRepeats, fewestRepeats = 16, 48
	trialEffort                 = 4
	usualInefficiency           = 2
	// Fewer repeats, or ones with more relative variance than this, are too skewed for
	// Student's interval: 32 of 0.15 cover 92 times in 100.
	mostVariance = 0.12
	inHand       = 1.8
	mostRounds   = 3

	fewestSurvivors = 20
	mostSurvivors   = 20_000 // which bounds the memory
)

// variance returns a trial's relative variance. Tolls add about half.
func (r rung) variance() float64 { return 1.5*(1-r.share)/r.share + 0.02 }

// trials shares an effort among the rungs, so that it costs the fewest slots.
func (l *ladder) trials(effort float64) []int {
	variances, total := make([]float64, len(l.rungs)), 0.0
	for i, r := range l.rungs {
		if variances[i] = r.variance(); i == 0 {
			variances[i] = 1 // of the time between climbs
		}
		total += math.Sqrt(variances[i] * r.slots)
	}
	trials := make([]int, len(l.rungs))
	for i, r := range l.rungs {
		survivors := r.share * effort * total * math.Sqrt(variances[i]/r.slots)
		trials[i] = int(min(max(survivors, fewestSurvivors), mostSurvivors) / r.share)
	}
	return trials
}

// cost returns the slots of one repeat.
func (l *ladder) cost(effort float64) float64 {
	trials := l.trials(effort)
	// A climb to the first rung must come down again, too.
	slots := float64(l.home.settling) + float64(trials[0])*l.rungs[0].slots
	for i, r := range l.rungs {
		slots += float64(trials[i]) * r.slots
	}
	return slots
}

// mostEffort returns the effort beyond which a repeat would keep too many states.
func (l *ladder) mostEffort() float64 {
	most := 1.0
	for i, trials := range l.trials(1) {
		most = max(most, float64(trials)*l.rungs[i].share)
	}
	return mostSurvivors / most
}

// mark is what one repeat found of the way to a rung. A cycle leaves the basin, and
// ends when it is back or on the rung. The mean time to the rung is that of a cycle,
// divided by the chance that it ends there.
type mark struct {
	logChance float64
	cycle     float64
}

// repeat returns a mark for each rung, or for as many as the budget allowed.
func (w *walker) repeat(l *ladder, trials []int) (marks []mark) {
	states, rise := w.leave(l.home, trials[0], l.top(), unlimited)
	if w.stopped() {
		return nil
	}
	at, survivors := mark{cycle: rise}, equallyWeighted(states)
	marks = append(marks, at)
	for i, r := range l.rungs[1:] {
		if len(survivors) > 0 {
			s := w.try(course{l.home.floor, r.backlog, r.tolls, unlimited}, survivors, trials[i+1])
			if s.cut {
				break
			}
			at = mark{at.logChance + math.Log(s.share()), at.cycle + math.Exp(at.logChance)*s.time/float64(s.trials)}
			survivors = s.survivors
		}
		marks = append(marks, at)
	}
	return marks
}

// round holds the marks of independent repeats.
type round [][]mark

func (s *search) runRound(ctx context.Context, l *ladder, repeats int, effort float64) (round, error) {
	r, trials := make(round, repeats), l.trials(effort)
	s.expect(min(float64(s.left)/l.price, float64(repeats)*l.cost(effort)))
	err := s.each(ctx, repeats, s.left, func(i int, w *walker) { r[i] = w.repeat(l, trials) })
	s.noteBound(l, r)
	return r, err
}

// reached returns the number of rungs that every repeat has a mark for.
func (r round) reached() int {
	return len(slices.MinFunc(r, func(a, b []mark) int { return len(a) - len(b) }))
}

// time estimates the mean time to a rung, and its relative error. Each repeat's chance is
// unbiased, and its time is not, so it is the chances that are averaged.
func (r round) time(rung int) (mean float64, relative infer.Estimate) {
	scale, rows := math.Inf(-1), make([][]float64, len(r))
	for _, marks := range r {
		scale = max(scale, marks[rung].logChance)
	}
	for i, marks := range r {
		rows[i] = []float64{math.Exp(marks[rung].logChance - scale), marks[rung].cycle}
	}
	rate := infer.Ratio(rows)
	return math.Exp(-scale - math.Log(rate.Mean)), infer.Estimate{Mean: 1, StdErr: rate.StdErr / rate.Mean, Freedom: rate.Freedom}
}

// logBound returns a lower bound on the logarithm of the time to a rung, or NaN. With few
// trials most repeats find too low a chance. It is a product of many, and so about
// log-normal: the bound allows for the mean and variance of its logarithm, each at 99%.
func (r round) logBound(rung int) float64 {
	logs := make([]float64, len(r))
	for i, marks := range r {
		logs[i] = math.Log(marks[rung].cycle) - marks[rung].logChance
	}
	e := infer.Mean(logs)
	variance := stat.Variance(logs, nil) * e.Freedom / distuv.ChiSquared{K: e.Freedom}.Quantile(0.01)
	return e.Mean - e.HalfWidth(0.02) - variance/2
}

// noteBound keeps the best bound so far. One for any rung holds for those above it.
func (s *search) noteBound(l *ladder, r round) {
	for rung := range r.reached() {
		bound := min(s.Enough, math.Exp(r.logBound(rung)))
		if bound >= 1 && !(bound <= s.found.AtLeast) {
			if s.found.AtLeast = bound; s.Level == 0 && !l.complete {
				s.found.Level, s.found.Unbacked = l.rungs[rung].backlog, true
			}
		}
	}
}

// split measures the ladder's inefficiency in a first round, and from that sizes the
// round that is reported.
func (s *search) split(ctx context.Context, l *ladder) error {
	if len(l.rungs) == 0 {
		return nil
	}
	top, effort := len(l.rungs)-1, l.affordable(trialEffort, float64(s.left)/4/trialRepeats)
	if l.logTime() > math.Log(s.Enough) {
		effort = min(effort, 8/l.logTime()) // a rough bound may do
	}
	r, err := s.runRound(ctx, l, trialRepeats, effort)
	for range mostRounds {
		if err != nil || s.found.AtLeast >= s.Enough || !l.complete || r.reached() <= top {
			break
		}
		_, relative := r.time(top)
		inefficiency := relative.StdErr * relative.StdErr * float64(len(r)) * effort
		if !(inefficiency > 1) {
			inefficiency = 1
		}
		wanted := inefficiency * max(inHand*s.samplesFor(), fewestRepeats/mostVariance)
		repeats := int(min(max(fewestRepeats, math.Ceil(wanted/l.mostEffort())), 1e4))
		next := l.affordable(wanted/float64(repeats), 0.8*float64(s.left)/float64(repeats))
		if next*float64(repeats) < effort*float64(len(r)) {
			break
		}
		if r, err = s.runRound(ctx, l, repeats, next); err == nil && r.reached() > top {
			if mean, relative := r.time(top); mean <= s.Enough && s.accept(mean, relative) {
				break
			}
		}
		effort = next
	}
	return err
}

// affordable lowers an effort until a repeat fits in some budget, or is as small as can be.
func (l *ladder) affordable(effort, budget float64) float64 {
	for effort > 1e-3 && l.price*l.cost(effort) > budget {
		effort *= 0.9
	}
	return effort
}
