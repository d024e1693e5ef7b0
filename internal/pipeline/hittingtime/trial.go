package hittingtime

import (
	"math/rand/v2"

	"github.com/alohabench/alohabench/fastsim"
)

// course is what a trial runs between. A trial passes if its backlog reaches the target, returns if
// the backlog falls to the floor, and stalls if it does neither in time.
type course struct {
	floor, target int64
	// roulette has backlogs, in falling order, at which a trial plays Russian roulette: it ends
	// with probability 1/2, and otherwise doubles its weight. That changes no mean, and spares
	// most of the long way down to the floor.
	roulette []int64
	patience int64 // the slots after which a trial has stalled
}

// survivor is a trial that passed, in the state in which it did so.
type survivor struct {
	state  fastsim.Snapshot
	weight float64
}

// stage sums the trials of one course.
type stage struct {
	survivors []survivor
	trials    int
	returned  int
	stalled   int

	passedWeight  float64 // of the survivors
	weightedSlots float64 // what the trials would have taken without roulette, on average
	slots         float64 // what they did take
	wasEnded      bool    // the budget ended the stage early
}

// passShare estimates the chance that a trial passes.
func (s *stage) passShare() float64 { return s.passedWeight / float64(s.trials) }

func (s *stage) add(other stage) {
	s.survivors = append(s.survivors, other.survivors...)
	s.trials += other.trials
	s.returned += other.returned
	s.stalled += other.stalled
	s.passedWeight += other.passedWeight
	s.weightedSlots += other.weightedSlots
	s.slots += other.slots
	s.wasEnded = s.wasEnded || other.wasEnded
}

// runStage runs some trials of a course, from states that are drawn among the survivors of the stage below.
func (w *walker) runStage(c course, starts []survivor, trials int) stage {
	var sum stage
	for _, index := range resample(w.random, starts, trials) {
		w.restore(starts[index].state)
		w.runTrial(c, &sum)
		if w.stopped() {
			sum.wasEnded = true
			break
		}
	}
	return sum
}

// runTrial runs one trial from the walker's present state, and adds it to a stage.
func (w *walker) runTrial(c course, sum *stage) {
	sum.trials++
	weight := 1.0
	for round := 0; ; round++ {
		low := c.floor
		if round < len(c.roulette) {
			low = c.roulette[round]
		}
		slots := float64(w.walk(low, c.target, c.patience).Slots)
		sum.slots += slots
		sum.weightedSlots += weight * slots

		backlog := w.Backlog()
		switch {
		case backlog >= c.target:
			sum.survivors = append(sum.survivors, survivor{state: w.Save(), weight: weight})
			sum.passedWeight += weight
			return
		case backlog > low:
			sum.stalled++
			return
		case backlog <= c.floor || w.losesRoulette():
			sum.returned++
			return
		}
		weight *= 2
	}
}

func (w *walker) losesRoulette() bool { return w.random.IntN(2) == 0 }

// resample draws the indices of some survivors in proportion to their weights. It uses systematic
// resampling, with equal steps from one random start, which keeps more ancestors alive than
// independent draws would.
func resample(random *rand.Rand, survivors []survivor, count int) []int {
	var totalWeight float64
	for _, candidate := range survivors {
		totalWeight += candidate.weight
	}
	drawn := make([]int, count)
	offset := random.Float64()
	index := 0
	weightUpToIndex := survivors[0].weight
	for i := range drawn {
		position := (float64(i) + offset) * totalWeight / float64(count)
		for weightUpToIndex < position && index < len(survivors)-1 {
			index++
			weightUpToIndex += survivors[index].weight
		}
		drawn[i] = index
	}
	return drawn
}

func equallyWeighted(states []fastsim.Snapshot) []survivor {
	survivors := make([]survivor, len(states))
	for i, state := range states {
		survivors[i] = survivor{state: state, weight: 1}
	}
	return survivors
}
