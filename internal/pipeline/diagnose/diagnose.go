// Package diagnose finds the signs that a run was not steady, and the intervals that cannot be
// trusted. It asks the model what a network is like, and never which engine ran it.
// thresholds.go has every figure that it judges by.
package diagnose

import (
	"maps"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Steady returns the plain means of a run of steady traffic, with their diagnosis.
func Steady(config fastsim.Config, counts []fastsim.Counts) finding.Summary {
	s := finding.Summary{Config: config, Replications: len(counts)}
	counts, collapsed := SetApartCollapses(config, Coarsen(config, counts, Windows))
	s.Collapsed = len(collapsed)
	Kept(&s, counts)
	return s
}

// Kept completes a summary from the replications that SetApartCollapses kept, or from groups of them.
func Kept(s *finding.Summary, counts []fastsim.Counts) {
	s.Signs.Split = s.Collapsed > 0 && s.Collapsed < s.Replications
	if !s.Config.Classes.IsEmpty() {
		byClass(s, counts, Kept)
		return
	}
	fit.Plain(s, counts)
	fit.ExplainGaps(s, counts)
	r := run{s, s.Model(), counts, measure.Total(counts)}
	if _, counted := s.Metrics[measure.UnheardNodes]; r.model.CanStarve() && !counted && r.total.Losses > 0 && r.model.Traffic.Jitter < littleJitter {
		s.Warn(finding.TooShortToStarve)
	}
	r.judgeDrift()
	r.judgeReliability()
	if r.dropUnsupportedDelay(); r.model.CanLose() && s.Config.Start.Backlog > 0 && s.Config.Warmup > 0 && s.Metrics[measure.LossFraction].Mean < finding.NotableLoss {
		s.Warn(finding.LostInWarmup)
	}
	if s.Metrics[measure.AttemptRate].Drifts || s.Metrics[measure.SuccessProb].Drifts || s.Metrics[measure.Throughput].Drifts {
		s.Metrics.MarkDrifting(s.Metrics.Which(func(d measure.Definition, _ measure.Interval) bool { return d.Incidental })...)
	}
	if s.Metrics.Drifting() != nil {
		if s.Warnings = slices.Insert(s.Warnings, 0, finding.Warning{Code: finding.NotSteady}); !s.Signs.Split {
			s.Warn(finding.OverHorizon)
		}
	}
}

// run is a summary under diagnosis.
type run struct {
	*finding.Summary
	model  model.Model
	counts []fastsim.Counts
	total  fastsim.Tally
}

// Coarsen merges the many windows of a controlled run into fewer, so that its state
// is judged as a plain run's is.
func Coarsen(config fastsim.Config, counts []fastsim.Counts, windows int) []fastsim.Counts {
	if !config.Observe.Controls || config.Windows <= windows {
		return counts
	}
	counts = slices.Clone(counts)
	for i, c := range counts {
		counts[i].Windows = make([]fastsim.Tally, windows)
		for w := range windows {
			counts[i].Windows[w] = measure.Join(c.Windows[w*config.Windows/windows : (w+1)*config.Windows/windows])
		}
	}
	return counts
}

// WithRecovery returns a summary with the marks and the warning that follow from a test of recovery.
func WithRecovery(s finding.Summary, recovery finding.Recovery) finding.Summary {
	s.Recovery, s.Metrics, s.Classes = recovery, maps.Clone(s.Metrics), slices.Clone(s.Classes)
	for i, own := range s.Each() {
		if own.State() != finding.Growing || own.Signs.Grows {
			continue
		}
		s.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay, measure.MeanBacklog.Of(own.Name), measure.MeanDelay.Of(own.Name))
		if carried, seen := own.Backlogged[measure.Throughput]; seen || own.Name == "" {
			growth := max(own.Growth, own.Config.Load*(1-own.Metrics[measure.LossFraction].Mean)-carried.Mean)
			if s.Growth = max(s.Growth, growth); i < len(s.Classes) {
				s.Classes[i].Growth = growth
			}
		}
	}
	s.Warnings = slices.DeleteFunc(slices.Clone(s.Warnings), func(w finding.Warning) bool {
		return w.Code == finding.MayNotRecover || w.Code == finding.JamsLeftOut
	})
	// A network that can lose packets has one long-run state, of which a run from empty saw the better part.
	if s.MissesJams() || s.Stuck() && s.Model().CanLose() && s.Config.Start.Backlog == 0 && !s.InJam() && s.Collapsed == 0 && s.State() != finding.Growing {
		s.Metrics.MarkUnreliable(s.Metrics.Which(measure.Every)...)
		s.Warnings = slices.Insert(s.Warnings, 0, finding.Warning{Code: finding.JamsLeftOut})
	}
	if !s.Model().IsSaturated() && !s.Returns() {
		s.Warnings = slices.Insert(s.Warnings, 0, finding.Warning{Code: finding.MayNotRecover})
	}
	return s
}
