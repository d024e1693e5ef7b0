package estimate

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// These go between the public results and the findings that they are made from.

func publishSet(set measure.Set) (metrics map[Metric]Interval) {
	if set != nil {
		metrics = make(map[Metric]Interval, len(set))
	}
	for metric, interval := range set {
		metrics[Metric(metric)] = Interval(interval)
	}
	return metrics
}

func foundSet(metrics map[Metric]Interval) (set measure.Set) {
	if metrics != nil {
		set = make(measure.Set, len(metrics))
	}
	for metric, interval := range metrics {
		set[measure.Metric(metric)] = measure.Interval(interval)
	}
	return set
}

func publishRecovery(r finding.Recovery) Recovery {
	return Recovery{r.Recovers, r.Exact, publishSet(r.Backlogged), (*Comeback)(r.Comeback), (*Jams)(r.Jams), r.Needs, r.Lasted, r.Class}
}

func foundRecovery(r Recovery) finding.Recovery {
	return finding.Recovery{Recovers: r.Recovers, Exact: r.Exact, Backlogged: foundSet(r.Backlogged), Comeback: (*finding.Comeback)(r.Comeback), Jams: (*finding.Jams)(r.Jams), Needs: r.Needs, Lasted: r.Lasted, Class: r.Class}
}

func publishClasses(s finding.Summary) (classes []Class) {
	for _, own := range s.Each()[:len(s.Classes)] {
		class := Class{Name: own.Name, Metrics: publishSet(own.Metrics), Growth: own.Growth}
		if s.Kind() == model.Steady {
			class.State = State(own.State())
		}
		classes = append(classes, class)
	}
	return classes
}

// foundClasses also puts their metrics into a set.
func foundClasses(classes []Class, into measure.Set) (found []finding.Class) {
	for i := 0; i < len(classes) && into != nil; i++ {
		into.Put(classes[i].Name, foundSet(classes[i].Metrics))
		found = append(found, finding.Class{Signs: finding.State(classes[i].State).Signs(), Growth: classes[i].Growth})
	}
	return found
}

func publish(s finding.Summary) Summary {
	p := Summary{
		Metrics: publishSet(s.Metrics.Of("")), Classes: publishClasses(s), State: State(s.State()), Growth: s.Growth, Warnings: wording.Warnings(s), Estimator: Estimator(s.Estimator),
		Recovery: publishRecovery(s.Recovery), Collapsed: s.Collapsed, Ended: publishSet(s.Ended), Config: s.Config, Replications: s.Replications, SlotTime: s.SlotTime,
		codes: map[string]finding.Code{},
	}
	for i, sentence := range p.Warnings {
		p.codes[sentence] = s.Warnings[i].Code
	}
	return p
}

func published(s finding.Summary, err error) (Summary, error) {
	if err != nil {
		return Summary{}, err
	}
	return publish(s), nil
}

func (s Summary) found() finding.Summary {
	f := finding.Summary{
		Config: s.Config, Replications: s.Replications, SlotTime: s.SlotTime, Metrics: foundSet(s.Metrics), Estimator: finding.Estimator(s.Estimator),
		Signs: finding.State(s.State).Signs(), Growth: s.Growth, Collapsed: s.Collapsed, Ended: foundSet(s.Ended), Recovery: foundRecovery(s.Recovery),
	}
	f.Classes = foundClasses(s.Classes, f.Metrics)
	for _, sentence := range s.Warnings {
		f.Warnings = append(f.Warnings, finding.Warning{Code: s.codes[sentence], Text: sentence})
	}
	return f
}

func publishedBurst(s finding.Summary, err error) (BurstSummary, error) {
	if err != nil {
		return BurstSummary{}, err
	}
	for _, d := range measure.Of(model.Bursts) {
		if _, measured := s.Metrics[d.Metric]; !measured {
			s.Metrics[d.Metric] = measure.Undefined()
		}
	}
	return BurstSummary{publishSet(s.Metrics.Of("")), s.Unfinished, s.Jammed, s.Left, s.Longest, wording.Warnings(s), s.Config, s.Replications, s.SlotTime, publishClasses(s)}, nil
}

func (s BurstSummary) found() finding.Summary {
	f := finding.Summary{
		Config: s.Config, Replications: s.Replications, SlotTime: s.SlotTime, Metrics: foundSet(s.Metrics),
		Drain: finding.Drain{Unfinished: s.Unfinished, Jammed: s.Jammed, Left: s.Left, Longest: s.Longest},
	}
	f.Classes = foundClasses(s.Classes, f.Metrics)
	return f
}
