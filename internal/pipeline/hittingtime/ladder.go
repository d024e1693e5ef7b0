package hittingtime

import "math"

// The effort of one repeat of the climb is the inverse of the relative variance that the repeat
// would have if the backlog told the whole state. Its inefficiency is the factor by which its
// variance is really larger.

const (
	// Roulette is played where the chance of climbing back to the top has fallen to firstRoulette,
	// and again each time that it has fallen by a further nextRoulette.
	firstRoulette = 1.0 / 16
	nextRoulette  = 1.0 / 4
	mostRoulettes = 32
	// Roulette multiplies the variance of a trial by about rouletteVariance.
	rouletteVariance = 1.5
	// leastVariance keeps a rung that the pilot always passed from getting no trials.
	leastVariance = 0.02

	// A repeat expects at least fewestSurvivors on each rung, so that it seldom dies out, and at
	// most mostSurvivors, which bounds the memory.
	fewestSurvivors = 20
	mostSurvivors   = 20_000
)

// rung is a backlog, with what the pilot found of the climb to it from the rung below.
type rung struct {
	backlog   int64
	passShare float64 // of the trials; 1 for the first rung
	slots     float64 // that a trial takes
	roulette  []int64 // of the trials' course
}

// ladder is a rising series of backlogs, from the edge of the basin.
type ladder struct {
	home      basin
	rungs     []rung
	complete  bool    // the top rung is the level
	slotPrice float64 // what each of the pilot's slots took from the budget
}

func (l *ladder) top() int64 { return l.rungs[len(l.rungs)-1].backlog }

// logTime returns the logarithm of the pilot's rough time to the top: the mean slots of one
// excursion from the basin, divided by the chance that an excursion reaches the top.
func (l *ladder) logTime() float64 {
	var excursionSlots, logChance float64
	for _, step := range l.rungs {
		excursionSlots += math.Exp(logChance) * step.slots
		logChance += math.Log(step.passShare)
	}
	return math.Log(excursionSlots) - logChance
}

// rouletteFromTop returns the backlogs at which a trial that starts on the top rung plays roulette.
func (l *ladder) rouletteFromTop() []int64 {
	var backlogs []int64
	chance := 1.0
	due := firstRoulette
	for i := len(l.rungs) - 1; i > 0 && len(backlogs) < mostRoulettes; i-- {
		chance *= l.rungs[i].passShare
		if chance <= due {
			backlogs = append(backlogs, l.rungs[i-1].backlog)
			chance = 1
			due = nextRoulette
		}
	}
	return backlogs
}

// trialVariance returns the relative variance that one trial adds on the way to a rung.
func (l *ladder) trialVariance(index int) float64 {
	if index == 0 {
		return 1 // Every trial gets there, after a time that is about exponential.
	}
	share := l.rungs[index].passShare
	return rouletteVariance*(1-share)/share + leastVariance
}

// trialsFor shares an effort among the rungs so that it costs the fewest slots. That is Neyman
// allocation: each rung's trials go with the root of a trial's variance over its cost.
func (l *ladder) trialsFor(effort float64) []int {
	var total float64
	for i, step := range l.rungs {
		total += math.Sqrt(l.trialVariance(i) * step.slots)
	}
	trials := make([]int, len(l.rungs))
	for i, step := range l.rungs {
		survivors := step.passShare * effort * total * math.Sqrt(l.trialVariance(i)/step.slots)
		trials[i] = int(min(max(survivors, fewestSurvivors), mostSurvivors) / step.passShare)
	}
	return trials
}

// slotsOfRepeat forecasts the slots that one repeat takes.
func (l *ladder) slotsOfRepeat(effort float64) float64 {
	trials := l.trialsFor(effort)
	// Each climb to the first rung must come down again too.
	slots := float64(l.home.settlingSlots) + float64(trials[0])*l.rungs[0].slots
	for i, step := range l.rungs {
		slots += float64(trials[i]) * step.slots
	}
	return slots
}

// mostEffort returns the effort beyond which a repeat would keep too many survivors.
func (l *ladder) mostEffort() float64 {
	survivorsPerEffort := 1.0
	for i, trials := range l.trialsFor(1) {
		survivorsPerEffort = max(survivorsPerEffort, float64(trials)*l.rungs[i].passShare)
	}
	return mostSurvivors / survivorsPerEffort
}

// affordableEffort lowers an effort until a repeat fits in some budget, or is as small as a repeat can be.
func (l *ladder) affordableEffort(effort, budget float64) float64 {
	const leastEffort, step = 1e-3, 0.9
	for effort > leastEffort && l.slotPrice*l.slotsOfRepeat(effort) > budget {
		effort *= step
	}
	return effort
}
