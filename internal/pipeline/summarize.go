package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// Summarize takes a plan's replications to their intervals and their diagnosis. Its memory does
// not grow beyond that of 10⁴ of them. Recovery is filled in only where a formula gives it.
func (r Request) Summarize(p Plan, each Source) (finding.Summary, error) {
	size := p.Replications
	if size > memory.MostKept {
		size = batchSize
	}
	return r.summarize(p, each, size)
}

// SummarizeAll is Summarize for replications that are at hand, however many.
func (r Request) SummarizeAll(p Plan, counts []fastsim.Counts) (finding.Summary, error) {
	if p.Replications = len(counts); len(counts) == 0 {
		return finding.Summary{}, errors.New("there are no replications to summarize")
	}
	return r.summarize(p, Each(counts), len(counts))
}

func (r Request) summarize(p Plan, each Source, size int) (finding.Summary, error) {
	g := gathering{Summary: finding.Summary{Config: p.Config, Replications: p.Replications, SlotTime: r.SlotTime}}
	take, finish := g.takeSteady, g.finishSteady
	if p.Config.IsBurst() {
		take, finish = g.takeBursts, g.finishBursts
	}
	err := p.Config.Validate()
	if err == nil {
		err = inBatches(p.Replications, size, each, func(batch []fastsim.Counts) error {
			if classes := len(g.Model().Classes); slices.ContainsFunc(batch, func(c fastsim.Counts) bool { return len(c.Classes) != classes }) {
				return fmt.Errorf("some counts are not those of a network of %d classes", classes)
			}
			if err := fit.Audit(batch); err != nil && !r.SkipAudit {
				return err
			}
			if len(batch) == p.Replications && r.Estimator != finding.Plain {
				g.whole = batch
			}
			return take(batch)
		})
	}
	if err != nil {
		return finding.Summary{}, err
	}
	finish()
	g.Summary = g.WithSlotTime(r.SlotTime)
	g.Warnings = append(g.Warnings, p.Warnings...)
	g.notePrecision(r.Precision)
	return g.Summary, nil
}

// gathering is a summary whose replications are still coming.
type gathering struct {
	finding.Summary
	working, collapsed []fastsim.Counts // or groups of them
	ended              fastsim.Tally    // the last windows of the collapsed
	whole              []fastsim.Counts // all as they came, if their controls are to be fitted
}

func (g *gathering) takeSteady(batch []fastsim.Counts) error {
	for i, c := range batch {
		if c.Slots != g.Config.Slots || len(c.Windows) != g.Config.Windows {
			return fmt.Errorf("replication %d has %d slots in %d windows, but the configuration has %d in %d", i, c.Slots, len(c.Windows), g.Config.Slots, g.Config.Windows)
		}
	}
	kept, collapsed := diagnose.SetApartCollapses(g.Config, diagnose.Coarsen(g.Config, batch, diagnose.Windows))
	into := &g.working
	for _, c := range collapsed {
		g.ended = g.ended.Then(c.Windows[len(c.Windows)-1])
	}
	if g.Collapsed += len(collapsed); len(collapsed) == len(batch) {
		into = &g.collapsed
	}
	*into = g.appendGroups(*into, kept, len(batch))
	return nil
}

func (g *gathering) finishSteady() {
	if g.working == nil {
		g.working = g.collapsed
	}
	if diagnose.Kept(&g.Summary, g.working); g.whole != nil {
		fit.Control(&g.Summary, g.whole, diagnose.Unfilled(g.Config, g.Model(), measure.Total(g.whole)))
	}
	if g.Signs.Split {
		g.Ended = diagnose.Ended(g.Model(), g.ended)
	}
	if exact := recovery.Exact(g.Config); exact.Exact {
		g.Summary = diagnose.WithRecovery(g.Summary, exact)
	}
}

func (g *gathering) takeBursts(batch []fastsim.Counts) error {
	c := g.Config
	if slices.ContainsFunc(batch, func(b fastsim.Counts) bool { return b.Arrivals != int64(c.Nodes) || len(b.Windows) != c.Windows }) {
		return fmt.Errorf("some counts are not those of a burst of %d packets in %d windows", c.Nodes, c.Windows)
	}
	diagnose.CountEndings(&g.Drain, batch)
	g.working = g.appendGroups(g.working, batch, len(batch))
	return nil
}

func (g *gathering) finishBursts() { diagnose.Burst(&g.Summary, g.working) }

// notePrecision says where an interval came out wider than was asked for.
func (g *gathering) notePrecision(precision float64) {
	isLoad := func(metric measure.Metric) bool { return g.Steady() && fit.IsByBalance(g.Summary, metric) }
	misses := func(d measure.Definition, i measure.Interval) bool {
		return !d.Incidental && i.RelativeHalfWidth() > precision && (g.Kind() == model.Steady || plan.Awaited(d, i)) && !isLoad(d.Metric)
	}
	if precision > 0 && isLoad(measure.Throughput) && g.Metrics[measure.Throughput].RelativeHalfWidth() > precision {
		g.Warn(finding.ThroughputIsLoad)
	}
	if _, widest := g.Metrics.Widest(misses); precision > 0 && widest > 0 {
		g.Warnings = append(g.Warnings, finding.Warning{Code: finding.PrecisionMissed, Metrics: g.Metrics.Which(misses), Asked: precision, Found: widest})
	}
}
