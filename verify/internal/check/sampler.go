package check

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"sync"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/question/outage"
)

// Sampler makes the runs that checks need, and remembers them. It is safe for concurrent use.
type Sampler struct {
	Seed      uint64
	Estimator finding.Estimator // For the runs that a pilot plans. If it is empty, the pilot chooses.
	Workers   int               // For each run. Zero means one for each core.
	Progress  func(slots int64) // It is told of slots as they are simulated, unless it is nil.

	// These let the ledger be recorded from more replications than the gate has, and from other ones.
	Factor int // Multiplies the replications of every run. Zero means 1.
	First  int // The index of every run's first replication.

	mutex   sync.Mutex
	samples map[Run]func() (Sample, error)
}

// Judge makes the runs that some checks need, and judges each check.
func (s *Sampler) Judge(ctx context.Context, checks []Check, alpha, margin float64) ([]Outcome, error) {
	outcomes := make([]Outcome, len(checks))
	for i, check := range checks {
		var samples []Sample
		for _, run := range check.Runs {
			sample, err := s.sample(ctx, run)
			if err != nil {
				return nil, fmt.Errorf("simulating %s: %w", model.Label(run.Config), err)
			}
			samples = append(samples, sample)
		}
		outcomes[i] = check.Judge(samples, alpha, margin)
	}
	return outcomes, ctx.Err()
}

// sample makes a run, unless an equal one has been made or is being made.
func (s *Sampler) sample(ctx context.Context, run Run) (Sample, error) {
	s.mutex.Lock()
	if s.samples == nil {
		s.samples = map[Run]func() (Sample, error){}
	}
	result, isKnown := s.samples[run]
	if !isKnown {
		result = sync.OnceValues(func() (Sample, error) { return s.simulate(ctx, run) })
		s.samples[run] = result
	}
	s.mutex.Unlock()
	return result()
}

func (s *Sampler) simulate(ctx context.Context, run Run) (Sample, error) {
	run.Seed = s.seedOf(run)
	run.Replications *= cmp.Or(s.Factor, 1)
	switch {
	case run.Outage:
		return s.simulateOutage(ctx, run)
	case run.Level > 0:
		return s.estimateHittingTime(ctx, run)
	case run.Recovery:
		return s.testRecovery(ctx, run)
	case run.Stage != NoStage:
		return s.simulateStage(ctx, run)
	case run.IsBurst():
		return s.simulateBurst(ctx, run)
	}
	return s.simulateSteady(ctx, run)
}

// seedOf gives each network and length a seed of its own, since runs that are compared must not
// share their random numbers. A run keeps its seed whatever it observes, so that a check can show
// that observing changes no count. The ledger was recorded with these seeds.
func (s *Sampler) seedOf(run Run) uint64 {
	hash := fnv.New64a()
	_, _ = fmt.Fprintf(hash, "%d %s %d %d", s.Seed, model.Label(run.Config), run.Warmup, run.Slots)
	return hash.Sum64()
}

// countWhole reports the planned slots of a run that has not reported them as it went.
func (s *Sampler) countWhole(run Run) {
	if s.Progress != nil {
		s.Progress(run.PlannedSlots())
	}
}

func (s *Sampler) simulateOutage(ctx context.Context, run Run) (Sample, error) {
	defer s.countWhole(run)
	experiment := outage.Experiment{
		Network:     run.Network,
		Seed:        run.Seed,
		Warmup:      run.Warmup,
		OutageSlots: run.Slots,
		Level:       run.Level,
	}
	costs, err := experiment.Sample(ctx, outage.RunOptions{Workers: s.Workers}, s.First, run.Replications)
	return Sample{Run: run, OutageCosts: costs}, err
}

// estimateHittingTime has no replications to count, and takes more of them to mean that many times the work.
func (s *Sampler) estimateHittingTime(ctx context.Context, run Run) (Sample, error) {
	request := hittingtime.Request{
		Network:   run.Network,
		Level:     run.Level,
		Precision: run.Precision / math.Sqrt(float64(run.Replications)),
		Budget:    run.TotalSlots(),
		Seed:      run.Seed + uint64(s.First),
		Workers:   s.Workers,
	}
	found, err := request.Run(ctx)
	run.Slots = found.Slots / int64(run.Replications)
	return Sample{Run: run, HittingTime: found}, err
}

func (s *Sampler) testRecovery(ctx context.Context, run Run) (Sample, error) {
	// The test chooses its own streams, so only the seed can keep the ledger's test apart from the gate's.
	config := run.Config
	config.Seed += uint64(s.First)
	found, err := recovery.Test(ctx, config, 0, fastsim.Options{Workers: s.Workers})
	return Sample{Run: run, Summary: finding.Summary{Recovery: found}}, err
}

// simulateBurst keeps only running means, and so takes the replications in batches that fit in memory.
func (s *Sampler) simulateBurst(ctx context.Context, run Run) (Sample, error) {
	var means BurstMeans
	for done := 0; done < run.Replications; done += memory.MostKept {
		batch, err := replicate(ctx, run, fastsim.Options{
			First:        s.First + done,
			Replications: min(memory.MostKept, run.Replications-done),
			Workers:      s.Workers,
		})
		if err != nil {
			return Sample{}, err
		}
		for _, counts := range batch {
			means.Slots.Add(float64(counts.Slots))
			means.Delivered.Add(float64(counts.Successes))
			means.Attempts.Add(counts.Attempts)
			means.DelaySum.Add(counts.DelaySum)
		}
	}
	run.Slots = int64(means.Slots.Estimate().Mean)
	return Sample{Run: run, BurstMeans: means}, nil
}

func (s *Sampler) simulateSteady(ctx context.Context, run Run) (Sample, error) {
	isPiloted := run.Slots == 0
	request := s.requestFor(run, isPiloted)
	plan, err := planOf(ctx, run, request)
	if err != nil {
		return Sample{}, err
	}
	run.Config = plan.Config

	options := fastsim.Options{First: s.First, Replications: run.Replications, Workers: s.Workers}
	if run.Plain {
		defer s.countWhole(run)
	} else {
		options.Progress = s.Progress
	}
	counts, err := replicate(ctx, run, options)
	if err != nil {
		return Sample{}, err
	}
	summary, err := request.SummarizeAll(plan, counts)
	if err != nil {
		return Sample{}, err
	}
	unsettled := isPiloted && summary.State() == finding.Settling
	return Sample{Run: run, Counts: counts, Summary: summary, Unsettled: unsettled}, nil
}

// requestFor leaves the pipeline nothing to choose about a run whose lengths are fixed. The pipeline
// does not audit such a run either, because the gate has checks of its own for that.
func (s *Sampler) requestFor(run Run, isPiloted bool) pipeline.Request {
	request := pipeline.Request{
		Config:  run.Config,
		Options: pipeline.Options{Replications: run.Replications, Estimator: s.Estimator, Workers: s.Workers},
		Counter: s.Progress,
	}
	if isPiloted {
		return request
	}
	request.NoWarmup = true
	request.SkipAudit = true
	if !run.Observe.Controls {
		request.Estimator = finding.Plain
	}
	return request
}

func planOf(ctx context.Context, run Run, request pipeline.Request) (pipeline.Plan, error) {
	if run.Plain {
		return pipeline.Plan{Config: run.Config}, nil
	}
	plan, err := request.Plan(ctx)
	if run.Observe.Controls {
		plan.Config.Observe.Controls = true // Controls that are of no use to an estimate can still audit the engine.
	}
	return plan, err
}

// replicate returns the counts of some replications, from the simulator that the run asks for.
func replicate(ctx context.Context, run Run, options fastsim.Options) ([]fastsim.Counts, error) {
	if run.Plain {
		return plain.Run(ctx, run.Config, options)
	}
	return fastsim.Run(ctx, run.Config, options)
}
