package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/estimate"
)

const (
	// judgeAttempts is the least that a judge's run takes.
	judgeAttempts = 8e6
	// mostAttempts is the most that it is lengthened to.
	mostAttempts = 16 * judgeAttempts
	// Losses this close, as shares of the load, are those of one state.
	sameLoss = 0.02
	// nearBound is how far half of the loads are from the most that recovers, either way.
	nearBound = 0.15
)

// anyNetwork draws every option at once, and then a backoff with which 1 to 6 nodes would send on
// each channel if all were in the last phase. It has no load yet.
func anyNetwork(d draw, mostNodes float64) fastsim.Network {
	n := fastsim.Network{
		Nodes: int(d.between(10, mostNodes)), Cutoff: d.oneOf(0, 1, 1, 1, 2, 4, 6, 10), ContentionWindow: d.oneOf(0, 0, 0, 1, 2, 16), Channels: d.oneOf(1, 1, 1, 2, 8),
		Buffer: d.oneOf(0, 0, 0, 0, 1, 4, 64), MaxAttempts: d.oneOf(0, 0, 0, 0, 8, 16, 40), ErrorRate: float64(d.oneOf(0, 0, 0, 1)) / 10,
	}
	stay := float64(n.Nodes) / float64(n.Channels) / d.between(1, 6)
	n.Wait = int(stay * float64(d.oneOf(0, 0, 0, 10, 90, 99)) / 100)
	backoff, first := max(2, stay-float64(n.Wait)), max(1, float64(n.ContentionWindow)/2)
	if n.ContentionWindow == 0 {
		first = float64(d.oneOf(1, 1, 4))
		n.Q0 = 1 / first
	}
	switch {
	case n.Cutoff > 0:
		n.Q = min(0.9, math.Pow(first/backoff, 1/float64(n.Cutoff)))
	case n.ContentionWindow > 0:
		n.ContentionWindow = int(2 * backoff)
	default:
		n.Q0 = 1 / backoff
	}
	return n
}

// withAnyAccess leaves half of the networks in slots.
func withAnyAccess(d draw, n fastsim.Network) fastsim.Network {
	switch d.oneOf(0, 0, 1, 2) {
	case 1:
		n.Access, n.Airtime, n.DutyCycle = "unslotted", []float64{1, 1, 0.5, 1.5}[d.IntN(4)], float64(d.oneOf(0, 0, 10))/100
	case 2:
		n.Access, n.Channels, n.SuccessTime = "sensing", 1, d.between(1, 40)
		n.CollisionTime = max(1, n.SuccessTime*d.between(0.3, 1))
	}
	return n
}

// judge makes plain runs of a fixed length, and looks at their second halves alone.
type judge struct {
	fastsim.Network
	seed uint64
	// patience is the least warm-up, so that a network is given the time that it was said to take.
	patience float64
}

func (j judge) run(ctx context.Context, start fastsim.Start, attempts float64) ([]fastsim.Counts, error) {
	m := model.OfNetwork(j.Network)
	slots := max(j.patience, attempts/8/max(1, float64(m.Nodes)/m.LongestStay()), attempts/judgeAttempts*max(20*m.LongestStay(), 4*float64(m.MaxAttempts)*m.LongestStay()))
	config := fastsim.Config{Network: j.Network, Start: start, Warmup: int64(slots), Slots: int64(slots) + 1, Seed: j.seed}
	config = model.WithStaggeredStart(config)
	return fastsim.Run(ctx, config, fastsim.Options{Replications: 4, Workers: 1})
}

// hasDeepQueues reports whether the network recovers just if it carries its load when saturated.
func (j judge) hasDeepQueues() bool { return j.MaxAttempts == 0 && (j.Buffer == 0 || j.Buffer >= 64) }

// losses returns the shares of the load that are not delivered, after a backlog and from empty.
// Each is that of the best replication, as a jam that ends in any is not one that lasts.
func (j judge) losses(ctx context.Context, attempts float64) (backlogged, empty float64, err error) {
	var shares [2]float64
	for i, start := range []fastsim.Start{{Backlog: min(2, cmp.Or(j.Buffer, 2))}, {}} {
		if j.Buffer > 0 && j.Buffer < 64 && i == 0 {
			start.Backlog = j.Buffer
		}
		counts, err := j.run(ctx, start, attempts)
		// Large buffers drain slowly, and lose packets until they have.
		for longer := 4 * attempts; err == nil && longer <= mostAttempts && isDraining(counts); longer *= 4 {
			counts, err = j.run(ctx, start, longer)
		}
		if err != nil {
			return 0, 0, err
		}
		shares[i] = 1
		for _, c := range counts {
			shares[i] = min(shares[i], max(float64(c.Losses)/float64(c.Arrivals+1), 1-float64(c.Successes)/float64(c.Arrivals+1)))
		}
	}
	return shares[0], shares[1], nil
}

// isDraining reports whether the backlog fell by more than chance explains.
func isDraining(counts []fastsim.Counts) bool {
	total := measure.Total(counts)
	return float64(total.Successes+total.Losses-total.Arrivals) > 3*math.Sqrt(float64(total.Arrivals))
}

// bound returns about the most load under which the network recovers.
func (j judge) bound(ctx context.Context) (float64, error) {
	counts, err := j.run(ctx, fastsim.Start{Saturated: true}, judgeAttempts/4)
	if err != nil {
		return 0, err
	}
	most := 0.5 * float64(j.Channels) / cmp.Or(j.Airtime, j.SuccessTime/2, 1)
	if j.hasDeepQueues() {
		return max(most/100, measure.PerSlot(counts, func(t fastsim.Tally) int64 { return t.Successes }).Mean), nil
	}
	least := most / 32
	for range 5 {
		j.Load = math.Sqrt(least * most)
		backlogged, _, err := j.losses(ctx, judgeAttempts/8)
		if err != nil {
			return 0, err
		}
		if backlogged > 0.1 {
			most = j.Load
		} else {
			least = j.Load
		}
	}
	return math.Sqrt(least * most), nil
}

// decide returns whether the network recovers, or nil if its runs do not plainly say.
func (j judge) decide(ctx context.Context) (recovers *bool, evidence string, err error) {
	if j.Buffer == 0 || j.Buffer >= 64 {
		counts, err := j.run(ctx, fastsim.Start{Saturated: true}, judgeAttempts)
		if err != nil {
			return nil, "", err
		}
		carried := measure.PerSlot(counts, func(t fastsim.Tally) int64 { return t.Successes + t.Losses })
		if math.Abs(carried.Mean-j.Load) > carried.HalfWidth(0.01) {
			recovers = new(carried.Mean > j.Load)
		}
		if j.hasDeepQueues() || recovers == nil || !*recovers {
			return recovers, fmt.Sprintf("saturated, %.4g leave in a slot", carried.Mean), nil
		}
		recovers = nil // the queues drain, but a jam may remain
	}
	backlogged, empty, err := j.losses(ctx, judgeAttempts)
	// One that loses much from either start is not safe, whichever it is called.
	if backlogged > empty+2*sameLoss || backlogged < 2*sameLoss && backlogged < empty+sameLoss/2 {
		recovers = new(backlogged < empty+sameLoss)
	}
	return recovers, fmt.Sprintf("it loses %.3f after a backlog, and %.3f from empty", backlogged, empty), err
}

// outcome is how the test of recovery did on one network.
type outcome string

const (
	agreed         outcome = "agreed"
	undecided      outcome = "not decided"
	unjudged       outcome = "decided, where the judge could not"
	wronglyStuck   outcome = "WRONGLY called stuck"
	wronglyRecover outcome = "WRONGLY said to recover"
)

// tryRecovery gives every other network a load near its bound.
func tryRecovery(ctx context.Context, d draw, trial int, network fastsim.Network) (outcome, error) {
	j := judge{Network: network, seed: d.Uint64()}
	bound, err := j.bound(ctx)
	if err != nil {
		return "", err
	}
	factor := d.between(0.3, 3)
	if trial%2 == 0 {
		factor = 1 + nearBound*(2*d.Float64()-1)
	}
	j.Load = min(bound*factor, float64(j.Nodes)/2)
	config := fastsim.Config{Network: j.Network, Slots: 1, Seed: d.Uint64()}
	found, err := estimate.Summary{Config: config}.TestRecovery(ctx, fastsim.Options{Workers: 1})
	if err != nil {
		return "", err
	}
	if found.Comeback != nil {
		j.patience = 3 * found.Comeback.Slots
	}
	right, evidence, err := j.decide(ctx)
	var result outcome
	switch {
	case found.Recovers == nil:
		result = undecided
	// Where jams come and go, both starts end alike, and checkJams judges what they cost.
	case right == nil, found.Jams != nil:
		return unjudged, err
	case *right == *found.Recovers:
		return agreed, err
	case *right:
		result = wronglyStuck
	default:
		result = wronglyRecover
	}
	fmt.Printf("%s: %s; %s\n", result, model.Label(config), evidence)
	return result, err
}

// eachTrial runs some trials on all cores, each with a stream of its own.
func eachTrial[Result any](ctx context.Context, d draw, trials int, try func(context.Context, draw, int) (Result, error)) ([]Result, error) {
	results := make([]Result, trials)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for trial := range trials {
		own := newDraw(d.Uint64())
		group.Go(func() (err error) {
			results[trial], err = try(ctx, own, trial)
			return err
		})
	}
	return results, group.Wait()
}

func checkRecovery(ctx context.Context, d draw, trials int, mostNodes float64, chosen *regexp.Regexp) (sound bool, err error) {
	outcomes, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, trial int) (outcome, error) {
		for range 1000 {
			if n := withAnyAccess(d, anyNetwork(d, mostNodes)); chosen.MatchString(model.Label(fastsim.Config{Network: n})) {
				return tryRecovery(ctx, d, trial, n)
			}
		}
		return "", fmt.Errorf("no network matches %q", chosen)
	})
	return tallyOutcomes(outcomes), err
}

func tallyOutcomes(outcomes []outcome) (sound bool) {
	return printOutcomes(outcomes)[wronglyRecover] == 0
}

func printOutcomes(outcomes []outcome) map[outcome]int {
	tally := map[outcome]int{}
	for _, o := range outcomes {
		tally[o]++
	}
	for _, o := range slices.Sorted(maps.Keys(tally)) {
		fmt.Printf("%4d %s\n", tally[o], o)
	}
	return tally
}
