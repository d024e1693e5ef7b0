package pipeline

import (
	"context"
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
)

// burstTraffic gives each node one packet. A replication ends when every packet has left.
type burstTraffic struct{}

func (burstTraffic) hasSteadyState() bool { return false }

func (burstTraffic) plan(ctx context.Context, r Request) (Plan, error) {
	goal := plan.Goal{Precision: r.Precision, Replications: r.Replications, MayCutShort: r.mayCutShort}
	run, err := plan.Burst(ctx, r.Config, goal, r.openEndedOptions())
	return Plan{Config: r.Config, Replications: run.Replications, CutShort: run.CutShort}, err
}

func (burstTraffic) bearsOutBriefPlan(summary finding.Summary) bool {
	return summary.Jammed == summary.Replications
}

func (burstTraffic) measure(ctx context.Context, r Request, p Plan) (finding.Summary, error) {
	return r.Summarize(p, r.Run(ctx, p))
}

func (burstTraffic) progress(config fastsim.Config) (string, int64) {
	return "packets", int64(config.Nodes)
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
	return &burstGatherer{summary: summary}
}

type burstGatherer struct {
	summary *finding.Summary
	groups  []fastsim.Counts // replications, or groups of replications if there are very many
}

func (g *burstGatherer) add(batch []fastsim.Counts) error {
	config := g.summary.Config
	for _, counts := range batch {
		if counts.Arrivals != int64(config.Nodes) || len(counts.Windows) != config.Windows {
			return fmt.Errorf("some counts are not those of a burst of %d packets in %d windows",
				config.Nodes, config.Windows)
		}
	}
	diagnose.CountEndings(&g.summary.Drain, batch)
	g.groups = append(g.groups, condense(batch, len(batch), g.summary.Replications)...)
	return nil
}

func (g *burstGatherer) finish() { diagnose.Burst(g.summary, g.groups) }
