package hittingtime

import (
	"math/rand/v2"

	"github.com/alohabench/alohabench/fastsim"
)

// course is what a trial runs between.
type course struct {
	floor, target int64
	// At each of these backlogs, in falling order, a trial ends with probability 1/2, and
	// otherwise doubles its weight. That changes no mean, and spares most of the way down.
	tolls    []int64
	patience int64 // slots after which a trial has stalled
}

// survivor is a trial that reached its target.
type survivor struct {
	state  fastsim.Snapshot
	weight float64
}

// stage sums the trials of one course.
type stage struct {
	survivors        []survivor
	trials, returned int
	stalled          int
	passed, time     float64 // weighted
	slots            float64
	cut              bool // the budget ended it
}

func (s stage) share() float64 { return s.passed / float64(s.trials) }

func (s stage) plus(other stage) stage {
	return stage{
		append(s.survivors, other.survivors...), s.trials + other.trials, s.returned + other.returned, s.stalled + other.stalled,
		s.passed + other.passed, s.time + other.time, s.slots + other.slots, s.cut || other.cut,
	}
}

// try runs trials from states drawn among survivors.
func (w *walker) try(c course, from []survivor, trials int) (s stage) {
	for _, start := range resample(w.random, from, trials) {
		w.restore(from[start].state)
		w.trial(c, &s)
		if s.cut = w.stopped(); s.cut {
			break
		}
	}
	return s
}

func (w *walker) trial(c course, s *stage) {
	s.trials++
	for weight, tolls := 1.0, c.tolls; ; weight, tolls = 2*weight, tolls[1:] {
		low := c.floor
		if len(tolls) > 0 {
			low = tolls[0]
		}
		slots := float64(w.walk(low, c.target, c.patience).Slots)
		s.slots, s.time = s.slots+slots, s.time+weight*slots
		switch backlog := w.Backlog(); {
		case backlog >= c.target:
			s.survivors, s.passed = append(s.survivors, survivor{w.Save(), weight}), s.passed+weight
			return
		case backlog > low:
			s.stalled++
			return
		case backlog <= c.floor, w.random.IntN(2) == 0:
			s.returned++
			return
		}
	}
}

// resample draws indices in proportion to the weights, at equal steps from one random
// start, which keeps more ancestors alive than independent draws would.
func resample(random *rand.Rand, from []survivor, count int) []int {
	var total float64
	for _, s := range from {
		total += s.weight
	}
	drawn, offset := make([]int, count), random.Float64()
	index, covered := 0, from[0].weight
	for i := range drawn {
		for covered < (float64(i)+offset)*total/float64(count) && index < len(from)-1 {
			index++
			covered += from[index].weight
		}
		drawn[i] = index
	}
	return drawn
}

func equallyWeighted(states []fastsim.Snapshot) []survivor {
	survivors := make([]survivor, len(states))
	for i, state := range states {
		survivors[i] = survivor{state, 1}
	}
	return survivors
}
