package diagnose

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// BackgroundWatch judges the steady classes of a burst, from replications that it must see one by one.
type BackgroundWatch struct {
	whole, alone model.Model // the network, and its background by itself

	before       fastsim.Counts // the late warm-ups of all the replications, one after another
	found        finding.Background
	undecided    int
	replications int
}

// NewBackgroundWatch returns a watch on the background of a valid configuration, which need not have one.
func NewBackgroundWatch(config fastsim.Config) *BackgroundWatch {
	point := model.PointOf(config)
	if !point.HasBackground() {
		return new(BackgroundWatch)
	}
	alone := point.BackgroundAlone().Model()
	return &BackgroundWatch{
		whole:  point.Model(),
		alone:  alone,
		before: fastsim.Counts{Classes: make([]fastsim.Counts, len(alone.AllClasses()))},
	}
}

// Add takes one replication.
func (w *BackgroundWatch) Add(replication fastsim.Counts) {
	seen := replication.Background
	if seen == nil {
		return
	}
	w.replications++
	w.found.Events += float64(seen.Events)
	w.found.Followed += float64(seen.Followed)
	w.before.Tally = w.before.Then(seen.Before.Tally)
	for i, class := range w.ofBackground(seen.Before).Classes {
		w.before.Classes[i].Tally = w.before.Classes[i].Then(class.Tally)
	}

	switch {
	case seen.After == nil:
	case !regime.StaysDown(w.alone, w.ofBackground(*seen.After)):
		w.found.Lingering++
	case seen.CutShort:
		w.undecided++
	default:
		w.found.Tipped++
		w.found.Lasted += (float64(seen.Followed) - w.found.Lasted) / float64(w.found.Tipped)
	}
}

// ofBackground returns some counts with only the classes of the background.
func (w *BackgroundWatch) ofBackground(counts fastsim.Counts) fastsim.Counts {
	counts.Classes = classesWhere(w.whole, counts, true)
	return counts
}

// classesWhere returns the counts of the classes that are background, or of those that are not.
func classesWhere(network model.Model, counts fastsim.Counts, areBackground bool) (classes []fastsim.Counts) {
	for i, class := range counts.Classes {
		if network.Classes[i].IsBackground() == areBackground {
			classes = append(classes, class)
		}
	}
	return classes
}

// Finding says what the replications so far show. The time before the burst is judged on all of them together, since one
// warm-up may be too short to tell a jam from chance. But one burst that tips the background is enough.
func (w *BackgroundWatch) Finding() finding.Background {
	found := w.found
	if w.replications == 0 {
		return found
	}
	found.Events /= float64(w.replications)
	found.Followed /= float64(w.replications)
	switch {
	case regime.Fails(w.alone, w.before):
		found.State = finding.BackgroundFailing
	case found.Tipped > 0:
		found.State = finding.BackgroundTipped
	case regime.Grows(w.alone, w.before):
		found.State = finding.BackgroundSettling
	case w.undecided > 0:
		found.State = finding.BackgroundUndecided
	default:
		found.State = finding.BackgroundWorking
	}
	return found
}

// burstWithBackground diagnoses the burst's own classes as if they were the whole network, and then adds the metrics of
// the other classes.
func burstWithBackground(summary *finding.Summary, counts []fastsim.Counts) {
	network := summary.Model()
	own := summary.WithoutBackground()
	ownCounts := make([]fastsim.Counts, len(counts))
	for i, replication := range counts {
		ownCounts[i] = replication
		ownCounts[i].Classes = classesWhere(network, replication, false)
	}
	Burst(&own, ownCounts)

	summary.Estimator = own.Estimator
	summary.Metrics = own.Metrics
	summary.Warnings = own.Warnings
	summary.Classes = make([]finding.Class, len(network.Classes))
	for i, class := range summary.EachClass() {
		if class.IsBackground() {
			ofClass := measure.OfClass(counts, i)
			fit.Plain(&class, ofClass)
			markFewEventsOfBackground(&class, measure.Total(ofClass))
			summary.Metrics.Put(class.Name, class.Metrics)
		}
	}
}

// markFewEventsOfBackground marks the metrics of a steady class that rest on too few of its packets.
func markFewEventsOfBackground(class *finding.Summary, total fastsim.Tally) {
	nodes := class.Model()
	switch {
	case tally.Departures(total) < FewEvents, class.Unfinished > 0:
		class.Metrics.MarkUnreliable(class.Metrics.Which(measure.AnyMetric)...)
	case total.Successes < fewForP99:
		class.Metrics.MarkUnreliable(measure.DelayP99)
	}
	if nodes.CanLose() && total.Losses < FewEvents {
		class.Metrics.MarkUnreliable(measure.LossFraction)
	}
	if total.Late+total.Losses < FewEvents {
		class.Metrics.MarkUnreliable(measure.OnTimeFraction)
	}
}
