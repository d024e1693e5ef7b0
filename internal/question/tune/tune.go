// Package tune recommends a backoff, among those from which a network recovers from any backlog, or with
// which it lasts long enough. For the mean delay of one class that loses nothing, saturated throughput
// bounds q, and search.go goes down from that bound. explore.go takes any other network or aim.
package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/claim"
)

const maxCutoff = 64

// contenders returns the attempts on each channel in a slot, if all nodes were in phase 0.
func (r Request) contenders() float64 {
	m := model.OfNetwork(r.network(0.5, 1))
	return float64(r.Nodes) / m.Stay(0) / m.Room()
}

// likelyCutoff is near the best at moderate loads, where q is near 1/2.
func (r Request) likelyCutoff() int { return max(1, int(math.Round(math.Log2(r.contenders())))+3) }

// comparedCutoffs returns them in rising order.
func (r Request) comparedCutoffs() []int {
	if r.KeepCutoff {
		return []int{r.Cutoff}
	}
	cutoffs := []int{1, 2, 4, 8, 16}
	if deeper := r.likelyCutoff(); deeper >= 18 {
		cutoffs = append(cutoffs, deeper)
	}
	return cutoffs
}

func (r Request) network(q float64, cutoff int) fastsim.Network {
	r.Q, r.Cutoff = q, cutoff
	return r.Network
}

// Request is package verify's TuneOptions, which documents them, with a network.
type Request struct {
	fastsim.Network
	KeepQ, KeepCutoff, ChooseWindow bool
	Vary                            string
	Require                         []string
	Objective                       Objective
	Safety                          float64
	// Lifetime, if not 0, lets a network that does not recover qualify, if its mean time
	// to collapse is at least so many slots.
	Lifetime float64

	Estimator finding.Estimator
	SlotTime  time.Duration
	Seed      uint64
	Workers   int
	Progress  progress.Func
}

// Choice is the best q for one cutoff. Q and Delay are NaN if none carries the load.
type Choice struct {
	Cutoff              int
	Q                   float64
	Delay               float64
	Method              string  // how Delay was found
	SaturatedThroughput float64 // at Q; without one, the most that any q was found to give
	Settled             bool    // if not, Delay reads far too low

	// Only an exploration gives these.
	Network fastsim.Network
	Window  int
	Value   float64 // of the objective
	Unmet   string  // what keeps it from qualifying, if anything does
}

// Explored is what only an exploration finds.
type Explored struct {
	Settings     int // that were tried
	Requirements []claim.Claim
	Nearest      Choice // to qualifying
	NearestRun   finding.Summary
	chosen       knobs
}

// Result holds a recommendation, or the reason for none.
type Result struct {
	Request  Request
	Explored *Explored // nil if the search went by saturated throughput
	Choices  []Choice
	Best     *Choice
	// Recovering is the best that recovers. If that is not Best, Lifetime is a fresh estimate of Best's.
	Recovering *Choice
	Lifetime   *hittingtime.Result
	// Fresh simulations of Best, which played no part in choosing it.
	FromEmpty, FromSaturated finding.Summary
	MostCarried              float64  // without a Best: the largest load that any q would do for
	Warnings                 []string // of the search; FromEmpty has its own
}

// goesByThroughput reports whether the saturated throughput alone says which q qualify.
func (r Request) goesByThroughput() bool {
	return r.Classes.IsEmpty() && r.Traffic != "saturated" && r.Buffer == 0 && r.MaxAttempts == 0 && cmp.Or(r.Q0, 1) == 1 && r.SendRule+r.WindowRule == "" &&
		!r.KeepQ && !r.ChooseWindow && r.Vary == "" && r.Require == nil && r.Objective == MeanDelay
}

func (r Request) validate() error {
	if r.goesByThroughput() {
		if err := r.network(0.5, 1).Validate(); err != nil {
			return err
		}
	}
	if r.Load < 1e-6 && r.Classes.IsEmpty() && r.Traffic != "saturated" {
		return &input.Error{Field: "load", Value: fmt.Sprint(r.Load), Reason: "too few collisions to tune for", Allowed: "from 1e-6 to the number of nodes"}
	}
	if !(r.Safety >= 0 && r.Safety <= 1) {
		return input.OutOfRange("safety", r.Safety)
	}
	if r.Lifetime != 0 && !(r.Lifetime >= 1 && r.Lifetime <= input.MaxLifetime) {
		return input.OutOfRange("lifetime", r.Lifetime)
	}
	if r.KeepCutoff && r.Cutoff != fastsim.Infinite && (r.Cutoff < 1 && r.goesByThroughput() || r.Cutoff > maxCutoff) {
		return &input.Error{Field: "cutoff", Value: fmt.Sprint(r.Cutoff), Allowed: fmt.Sprintf("for tuning, 1 to %d", maxCutoff)}
	}
	return nil
}

// Run searches each cutoff, and confirms the best by simulation. Its result does not depend on the workers.
func (r Request) Run(ctx context.Context) (result Result, err error) {
	r.Objective = cmp.Or(r.Objective, MeanDelay)
	switch err = r.validate(); {
	case err != nil:
	case r.KeepCutoff && r.Cutoff == fastsim.Infinite && r.MaxAttempts == 0:
		result.Warnings = []string{infiniteCutoff}
	case r.goesByThroughput():
		result, err = r.searchByThroughput(ctx)
	default:
		result, err = r.explore(ctx)
	}
	if result.Request, result.FromEmpty = r, result.FromEmpty.WithSlotTime(r.SlotTime); result.MostCarried == 0 {
		result.MostCarried = math.NaN()
	}
	return result, err
}

func (r Request) searchByThroughput(ctx context.Context) (result Result, err error) {
	if r.Workers, err = memory.Workers(fastsim.Config{Network: r.network(0.5, 1)}, 0, r.Workers, memlimit.Available()); err != nil {
		return Result{}, err
	}
	t := &tuning{Request: r, counter: r.Progress.Counter(0), work: searchWork, least: math.Inf(1)}
	searches, untried, err := t.searchAll(ctx)
	if err != nil {
		return Result{}, err
	}
	if untried != nil {
		result.Warnings = append(result.Warnings, untriedCutoffs(untried))
	}
	var most float64
	for _, s := range searches {
		choice, err := s.choice(ctx)
		if err != nil {
			return Result{}, err
		}
		result.Choices, most = append(result.Choices, choice), max(most, s.most)
	}
	result.Recovering = t.pick(result.Choices)
	if result.Best = result.Recovering; r.Lifetime > 0 {
		if err := t.tradeRecovery(ctx, searches, &result); err != nil {
			return Result{}, err
		}
	}
	if result.Best != nil {
		return result, r.confirm(ctx, &result)
	}
	result.MostCarried = most / (1 + r.Safety)
	atAPrice := ", and only as q shrinks and delay soars"
	if r.ContentionWindow > 1 {
		atAPrice = ""
	}
	result.Warnings = append(result.Warnings, fmt.Sprintf("The most that any q tried can carry is %.4g, or %.4g with the safety margin%s.", most, result.MostCarried, atAPrice))
	return result, nil
}

// searchAll begins with the likeliest cutoffs, whose delays spare it a close look at the rest.
func (t *tuning) searchAll(ctx context.Context) (searches []*search, untried []int, err error) {
	distance := func(cutoff int) float64 { return math.Abs(math.Log(float64(cutoff) / float64(t.likelyCutoff()))) }
	for i, cutoff := range slices.SortedFunc(slices.Values(t.comparedCutoffs()), func(a, b int) int { return cmp.Compare(distance(a), distance(b)) }) {
		s := t.newSearch(cutoff)
		t.reserved = t.work * (1 - min(1, 2/float64(len(t.comparedCutoffs())-i)))
		if len(t.comparedCutoffs()) > 1 && !s.affordable() {
			untried = append(untried, cutoff)
			continue
		}
		if err := s.run(ctx); err != nil {
			return nil, nil, err
		}
		searches = append(searches, s)
	}
	t.reserved = 0
	for _, s := range slices.SortedStableFunc(slices.Values(searches), func(a, b *search) int { return cmp.Compare(a.leastDelay(), b.leastDelay()) }) {
		if err := s.refine(ctx); err != nil {
			return nil, nil, err
		}
	}
	slices.SortFunc(searches, func(a, b *search) int { return cmp.Compare(a.cutoff, b.cutoff) })
	return searches, untried, nil
}

func (r Request) confirm(ctx context.Context, result *Result) (err error) {
	network := r.network(result.Best.Q, result.Best.Cutoff)
	request := pipeline.Request{Config: saturatedRun(network), Options: pipeline.Options{Estimator: r.Estimator, Workers: r.Workers, Progress: r.Progress}}
	request.Seed = r.Seed
	if result.FromSaturated, err = request.Answer(ctx); err != nil {
		return err
	}
	// Idle slots are skipped, so a light load can afford more of them.
	request.Budget = int64(min(4e7, max(1e7, 400*float64(r.Nodes))) * max(1/math.Sqrt(model.OfNetwork(network).Channels()), 0.3/r.Load))
	request.Config = withinLifetime(fastsim.Config{Network: network, Seed: r.Seed, Observe: fastsim.Observe{Delays: true}}, result.Best.Delay, result.Lifetime)
	result.FromEmpty, err = request.Answer(ctx)
	return err
}
