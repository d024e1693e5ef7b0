package recovery

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/pool"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// tenfold is the factor by which a backlog must shrink or grow.
	tenfold = 10
	// A backlog is looked at after firstLook slots, and then whenever it has aged by one part in looksPerAge.
	firstLook   = 16
	looksPerAge = 64
	// An engine takes as long over idleSlotsPerEvent slots in which nothing happens as over one event.
	idleSlotsPerEvent = 1e5
)

// follower follows backlogs to their fates. The package's own tests use a fake.
type follower interface {
	follow(ctx context.Context, network fastsim.Network, trial backlogTrial) (trialOutcome, error)
}

// backlogTrial is some replications that start from one backlog.
type backlogTrial struct {
	packets      int   // at each node
	classes      []int // the indices of the classes whose backlog is followed
	replications int
	mostWork     float64 // of one replication, in events
}

// trialOutcome is what became of the backlog in a trial, or in one of its replications.
type trialOutcome struct {
	finding.Fates
	work         float64 // in events
	fullestClass int     // the index of the class that ended with the longest queues, in a replication that grew
}

// Follow starts replications of a configuration from its Start.Backlog packets at each node, and counts those in
// which the backlog shrank tenfold or grew tenfold first. It gives a replication up after mostWork events. Of the
// configuration it uses only the network, the start and the seed, and of the options all but First.
func Follow(
	ctx context.Context, config fastsim.Config, mostWork float64, options fastsim.Options,
) (finding.Fates, error) {
	if err := model.PointOf(config).Validate(); err != nil {
		return finding.Fates{}, err
	}
	packets := config.Start.Backlog
	classes := classesThatHold(model.Of(config), packets)
	if packets == 0 || len(classes) == 0 {
		return finding.Fates{}, input.Refuse("start", config.Start.String(), "is no backlog that could grow tenfold")
	}
	if options.Replications < 1 || options.Replications > input.MaxReplications {
		return finding.Fates{}, input.OutOfRange("replications", options.Replications)
	}
	trial := backlogTrial{packets: packets, classes: classes, replications: options.Replications, mostWork: mostWork}
	outcome, err := engines{seed: config.Seed, options: options}.follow(ctx, config.Network, trial)
	return outcome.Fates, err
}

func (e engines) follow(ctx context.Context, network fastsim.Network, trial backlogTrial) (trialOutcome, error) {
	config := model.WithStaggeredStart(fastsim.Config{
		Network: model.WithoutAge(network),
		Start:   fastsim.Start{Backlog: min(trial.packets, cmp.Or(network.Buffer, trial.packets))},
		Slots:   input.MaxSlots,
		Seed:    e.seed,
	})
	outcomes := make([]trialOutcome, trial.replications)
	steppers := make([]*fastsim.Stepper, cmp.Or(e.options.Workers, runtime.GOMAXPROCS(0)))
	newStepper := func() (*fastsim.Stepper, error) { return fastsim.NewStepper(config) }
	err := pool.Each(ctx, steppers, newStepper, len(outcomes),
		func(ctx context.Context, stepper *fastsim.Stepper, i int) (err error) {
			stepper.Begin(firstStream + i)
			outcomes[i], err = e.followOne(ctx, stepper, config, trial)
			return err
		})

	total := trialOutcome{Fates: finding.Fates{Packets: trial.packets, Replications: trial.replications}}
	for _, outcome := range outcomes {
		total.Shrank += outcome.Shrank
		total.Grew += outcome.Grew
		total.work += outcome.work
		if outcome.Grew > 0 {
			total.fullestClass = outcome.fullestClass
		}
	}
	return total, err
}

// followOne runs one replication until its backlog has shrunk or grown, or its work is spent.
func (e engines) followOne(
	ctx context.Context, stepper *fastsim.Stepper, config fastsim.Config, trial backlogTrial,
) (trialOutcome, error) {
	network := model.Of(config)
	prices := cost.Of(network)
	backlogs := make([]classBacklog, len(trial.classes))
	for i, index := range trial.classes {
		backlogs[i] = classBacklog{index: index, class: network.AllClasses()[index]}
	}

	var outcome trialOutcome
	var total fastsim.Tally
	for outcome.Shrank+outcome.Grew == 0 && outcome.work < trial.mostWork && total.Slots < input.MaxSlots/2 {
		step, err := stepper.Step(ctx, max(firstLook, total.Slots/looksPerAge))
		if err != nil {
			return outcome, err
		}
		if e.options.Progress != nil {
			e.options.Progress(step.Slots)
		}
		total = total.Then(step.Tally)
		outcome.work = prices.Replication(config, total) + float64(total.Slots)/idleSlotsPerEvent
		for i := range backlogs {
			backlogs[i].add(step)
		}
		switch {
		case !slices.ContainsFunc(backlogs, classBacklog.remains):
			outcome.Shrank = 1
		case haveGrown(backlogs):
			outcome.Grew = 1
		}
	}
	byQueue := func(a, b classBacklog) int { return cmp.Compare(a.packets()/a.first(), b.packets()/b.first()) }
	outcome.fullestClass = slices.MaxFunc(backlogs, byQueue).index
	return outcome, nil
}

// classBacklog is the backlog of one class, in a replication that is being followed.
type classBacklog struct {
	index      int
	class      model.Class
	lastStep   fastsim.Tally
	overflowed int64 // the packets that found a full buffer
}

func (b *classBacklog) add(step fastsim.Counts) {
	b.lastStep = measure.OfClass([]fastsim.Counts{step}, b.index)[0].Tally
	if b.class.MaxAttempts == 0 {
		b.overflowed += b.lastStep.Losses
	}
}

// first returns the packets that the class started with.
func (b classBacklog) first() float64 {
	return float64(b.class.Nodes) * float64(b.class.Traffic.Backlog)
}

// packets returns the backlog that the class would have if its buffers had never overflowed.
func (b classBacklog) packets() float64 { return float64(b.lastStep.Backlog + b.overflowed) }

// remains reports whether the class has yet to shrink its backlog tenfold.
//
// Among many nodes, it is enough that the busy nodes have become a tenth. The last of them take far longer to come
// back, but they are too few to disturb the rest. Each then waits as a lone silent node does, which the tail decides.
func (b classBacklog) remains() bool {
	busyShare := b.lastStep.BusySlots / float64(b.lastStep.Slots) / float64(b.class.Nodes)
	fewAreBusy := b.class.Nodes >= manyNodes && tenfold*busyShare <= 1
	return tenfold*float64(b.lastStep.Backlog) > b.first() && !fewAreBusy
}

// haveGrown reports whether the backlog of some classes together has grown tenfold. That of a small class alone may
// do so in a network that recovers, while a large class has the channel.
func haveGrown(backlogs []classBacklog) bool {
	var packets, first float64
	for _, backlog := range backlogs {
		packets += backlog.packets()
		first += backlog.first()
	}
	return packets >= tenfold*first
}
