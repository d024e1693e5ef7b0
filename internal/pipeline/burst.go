package pipeline

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// burstTraffic gives each node one packet. A replication ends when every packet has left.
type burstTraffic struct{}

func (burstTraffic) hasSteadyState() bool { return false }

func (burstTraffic) plan(ctx context.Context, r Request) (Plan, error) {
	planned := Plan{Config: r.Config}
	if err := r.Validate(); err != nil {
		return planned, err
	}
	if model.PointOf(r.Config).HasBackground() && !r.Goal().KeepWarmup {
		// This pilot would count its progress in slots, and the rest of the run counts packets.
		warmup, err := r.Warmups.Of(ctx, r.Config, fastsim.Options{Workers: r.Workers, Progress: r.Counter})
		if err != nil {
			return planned, err
		}
		planned.Config.Warmup = warmup.Slots
		planned.Warnings = warmup.Warnings
		if warmup.Fails() && r.mayCutShort && r.Replications == 0 {
			planned.Replications = diagnose.FewReplications // The verdict is decided, and no figure is worth narrowing.
			return planned, nil
		}
	}
	goal := plan.Goal{Precision: r.Precision, Replications: r.Replications, MayCutShort: r.mayCutShort}
	run, err := plan.Burst(ctx, planned.Config, goal, r.openEndedOptions())
	planned.Replications = run.Replications
	planned.CutShort = run.CutShort
	return planned, err
}

func (burstTraffic) bearsOutBriefPlan(summary finding.Summary) bool {
	return summary.Jammed == summary.Replications
}

func (burstTraffic) measure(ctx context.Context, r Request, p Plan) (finding.Summary, error) {
	return r.Summarize(p, r.Run(ctx, p))
}

func (burstTraffic) progress(config fastsim.Config) (string, int64) {
	return "packets", packetsOfBurst(config)
}

// packetsOfBurst returns the packets of one replication, without those of any background.
func packetsOfBurst(config fastsim.Config) int64 {
	return int64(model.PointOf(config).WithoutBackground().Nodes)
}

func (burstTraffic) promisesPrecision(d measure.Definition, interval measure.Interval) bool {
	return plan.NarrowsWithLength(d, interval)
}

// forTimeline follows the burst a little longer than was asked, so that its periods are of one length.
func (burstTraffic) forTimeline(config fastsim.Config, periods, periodSlots int64) fastsim.Config {
	config.Observe = fastsim.Observe{}
	config.Windows = int(periods)
	config.Slots = min(periods*periodSlots, input.MaxSlots)
	return config
}

func (burstTraffic) newGatherer(summary *finding.Summary, _ finding.Estimator) gatherer {
	return &burstGatherer{summary: summary, background: diagnose.NewBackgroundWatch(summary.Config)}
}

type burstGatherer struct {
	summary    *finding.Summary
	background *diagnose.BackgroundWatch
	groups     []fastsim.Counts // replications, or groups of replications if there are very many
}

func (g *burstGatherer) add(batch []fastsim.Counts) error {
	config := g.summary.Config
	packets := packetsOfBurst(config)
	for _, counts := range batch {
		if counts.Arrivals != packets || len(counts.Windows) != config.Windows {
			return fmt.Errorf("some counts are not those of a burst of %d packets in %d windows",
				packets, config.Windows)
		}
		g.background.Add(counts)
	}
	diagnose.CountEndings(&g.summary.Drain, batch)
	g.groups = append(g.groups, condense(batch, len(batch), g.summary.Replications)...)
	return nil
}

func (g *burstGatherer) finish() {
	diagnose.Burst(g.summary, g.groups)
	g.summary.Background = g.background.Finding()
}
