package outage

import "github.com/alohabench/alohabench/internal/base/infer"

// ending is how a replication ended.
type ending uint8

const (
	undecided ending = iota // its budget ran out first
	recovered
	collapsed
)

// fate is what one outage did.
type fate struct {
	ending ending
	slots  float64 // from the end of the outage until the level was reached, or the replication was given up
	lost   []int64 // packets, from the start of the outage until then: in the whole network, then in each class
	work   float64 // in events
	walked int64   // all the slots that were simulated
	// wavered means that a jam had lasted, and was followed further because it might end by chance.
	wavered bool
}

// Fates sums up some replications of one outage.
type Fates struct {
	Recovered, Collapsed, Undecided int
	// Lingered counts those of the recovered that were first in a lasting jam, which ended by chance.
	Lingered int

	// Time is the slots from the end of the outage to recovery. Time, Longest and Lost leave out the
	// replications that collapsed, and take those that are undecided as far as they ran.
	Time    infer.Running
	Longest float64         // the largest of those times
	Lost    []infer.Running // packets: in the whole network, then in each class

	// shortestCollapse is the fewest slots after the outage for which a replication that collapsed was followed.
	shortestCollapse float64
	endings          []ending // by replication
	work             float64  // in events
	slots            int64    // that were simulated
}

// Count returns the number of replications.
func (f Fates) Count() int { return len(f.endings) }

// affordable returns how many replications like these some work would pay for, within two limits.
func (f Fates) affordable(work float64, fewest, most int) int {
	workOfOne := f.work / float64(f.Count())
	return int(max(float64(fewest), min(float64(most), work/workOfOne)))
}

func (f *Fates) add(one fate) {
	f.endings = append(f.endings, one.ending)
	f.work += one.work
	f.slots += one.walked
	switch one.ending {
	case recovered:
		f.Recovered++
		if one.wavered {
			f.Lingered++
		}
		f.addTimeAndLosses(one)
	case undecided:
		f.Undecided++
		f.addTimeAndLosses(one)
	case collapsed:
		f.Collapsed++
		if f.Collapsed == 1 || one.slots < f.shortestCollapse {
			f.shortestCollapse = one.slots
		}
	}
}

func (f *Fates) addTimeAndLosses(one fate) {
	f.Time.Add(one.slots)
	f.Longest = max(f.Longest, one.slots)
	if f.Lost == nil {
		f.Lost = make([]infer.Running, len(one.lost))
	}
	for i, packets := range one.lost {
		f.Lost[i].Add(float64(packets))
	}
}
