package outage

import (
	"cmp"
	"context"
	"runtime"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/pool"
)

// Experiment is one outage of one network, in slots, which each replication repeats.
type Experiment struct {
	Network     fastsim.Network
	Seed        uint64
	Warmup, For int64
	Level       int64
	// A backlog at a Level above Usual may yet be past the point of no return, so a network that is Stuck must get to both.
	Usual  int64
	Budget int64 // the most slots that are waited for the level; zero means a bounded amount of work
	Stuck  bool  // the network is known not to recover from a deep backlog, so a replication may be found not to
}

// Crew says how replications are run.
type Crew struct {
	Workers  int
	Progress func(slots int64) // may be nil
}

// ending is how a replication ended.
type ending uint8

const (
	undecided ending = iota // its budget did
	recovered
	collapsed
)

// fate is what one outage did.
type fate struct {
	ending
	time float64 // since the end of the outage
	lost []int64 // since its start: in the whole network, and then in each class
	work float64
}

// Fates sums up some replications.
type Fates struct {
	Recovered, Collapsed, Undecided int
	// These leave out the ones that collapsed, and take those that are undecided as far as they ran.
	Time    infer.Running
	Lost    []infer.Running // as in a fate
	Longest float64         // of those times
	// Followed is the least time after the outage for which one that collapsed was watched.
	Followed float64

	endings []ending
	work    float64
}

// Count returns the replications.
func (f Fates) Count() int { return len(f.endings) }

// cost returns the work of one.
func (f Fates) cost() float64 { return f.work / float64(f.Count()) }

func (f *Fates) add(one fate) {
	f.endings, f.work = append(f.endings, one.ending), f.work+one.work
	switch one.ending {
	case collapsed:
		if f.Collapsed++; f.Collapsed == 1 || one.time < f.Followed {
			f.Followed = one.time
		}
		return
	case recovered:
		f.Recovered++
	case undecided:
		f.Undecided++
	}
	if f.Time.Add(one.time); f.Lost == nil {
		f.Lost = make([]infer.Running, len(one.lost))
	}
	for i, lost := range one.lost {
		f.Lost[i].Add(float64(lost))
	}
	f.Longest = max(f.Longest, one.time)
}

// Sample runs some replications, from a first stream on.
func (e Experiment) Sample(ctx context.Context, crew Crew, first, count int) (fates Fates, err error) {
	err = each(ctx, e, crew, count, func(t *trial, i int) fate { return t.run(first + i) }, fates.add)
	return fates, err
}

// batchSize replications are held at once.
const batchSize = 1000

// each shares some replications among the workers, and hands over their results in order.
func each[Result any](ctx context.Context, e Experiment, crew Crew, count int, run func(t *trial, i int) Result, take func(Result)) error {
	networks, m := make([]*fastsim.Outage, min(count, cmp.Or(crew.Workers, runtime.GOMAXPROCS(0)))), model.OfNetwork(e.Network)
	create := func() (*fastsim.Outage, error) { return fastsim.NewOutage(e.Network, e.Seed) }
	for first := 0; first < count; first += batchSize {
		results := make([]Result, min(batchSize, count-first))
		err := pool.Each(ctx, networks, create, len(results), func(ctx context.Context, network *fastsim.Outage, i int) error {
			t := &trial{Experiment: e, ctx: ctx, network: network, model: m, progress: crew.Progress}
			results[i] = run(t, first+i)
			return t.err
		})
		if err != nil {
			return err
		}
		for _, result := range results {
			take(result)
		}
	}
	return nil
}
