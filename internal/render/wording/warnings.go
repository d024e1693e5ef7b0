// Package wording turns findings into sentences. Nothing reads them back.
package wording

import (
	"fmt"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Answer says in plain words what a run found. Its first line is the verdict, and the
// sentences after it give the numbers that decide it.
func Answer(s finding.Summary) string {
	if s.Kind() == model.Bursts {
		return burst{s}.answer()
	}
	return steady{s}.answer()
}

// NoRun is the answer of a summary that has no network or no metrics.
const NoRun = "UNCERTAIN: this is not the summary of any run; see the error that came with it."

// Headline returns an answer's first line.
func Headline(s finding.Summary) string {
	if s.Kind() == model.Bursts {
		return burst{s}.headline(true)
	}
	return steady{s}.headline()
}

// Heading is Headline for a picture against time, whose axis shows how long a burst lasts.
func Heading(s finding.Summary) string {
	if s.Kind() == model.Bursts {
		return burst{s}.headline(false)
	}
	return steady{s}.headline()
}

// Word returns a verdict as an answer begins with it.
func Word(v finding.Verdict) string { return strings.ToUpper(strings.ReplaceAll(string(v), "_", " ")) }

// Warnings returns a sentence for each of a summary's.
func Warnings(s finding.Summary) (sentences []string) {
	for _, w := range s.Warnings {
		sentence := Warning(s, w)
		if w.Classes != nil {
			sentence = inClasses(w.Classes, sentence)
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

const (
	heavyTail  = "Service time is heavy-tailed, as deep phases collide with probability %.2g"
	plainMeans = "These are plain means: "
)

// fixed holds the warnings that have no figures.
var fixed = map[finding.Code]string{
	finding.NoCollisionCount: "There is no idle_fraction or collision_fraction: some replications have no count of collisions.",
	finding.NoLittlesLaw:     "There is no mean_delay: it comes from Little's law, which needs a steady state. With --delays, the packets that get through are timed.",
	finding.MeansOnly:        "A single replication gives means only; intervals need two or more.",
	finding.JamsLeftOut:      "The means leave out jams, which are too rare for this run to sample. In the long run, loss and delay may be far higher.",
	finding.LostInWarmup:     "What was lost while the first backlog cleared lies in the warm-up; --warmup 0 counts it.",
	finding.TooShortToStarve: "Some nodes may lose every packet, as their timers keep meeting; it takes a run of 8 periods to count them.",
	finding.FewWindows:       "Drift and the growth of the backlog were not judged: the run has under four windows.",
	finding.OneRunOnly:       "No drift was seen, but one replication cannot rule it out.",
	finding.TooShortToFill:   "No drift was seen, but the run is too short to rule it out: some packets wait so long that backlog and delay may read too low.",

	finding.FewReplicationsToFit: plainMeans + "there were too few replications to fit the controls.",
	finding.FewEventsToFit:       plainMeans + "there were too few chance events to fit the controls.",
	finding.FewCollisionsToFit:   plainMeans + "there were too few collisions to fit the controls.",
	finding.ThroughputIsLoad:     "Nothing is lost, so the steady throughput is the load; its interval was not waited for.",
	finding.ShortWarmupToFit:     plainMeans + "the warm-up is too short for the narrower intervals of controlled ones.",

	finding.CutShort:       "There is no drain_time, and the other metrics count only what had got through when the run stopped.",
	finding.NoneThroughYet: "There is no drain_time, mean_attempts or delay: no packet had got through when the run stopped.",
	finding.NoneDelivered:  "There is no mean_attempts or delay: no packet was delivered.",
}

// ofMetrics holds those that name some metrics, and ofFound those that give one figure.
var (
	ofMetrics = map[finding.Code]string{
		finding.NoQueues:  "There is no %s: a saturated network has no backlog or delay.",
		finding.NoPackets: "There is no %s: no packet was sent, delivered or received to measure on.",
		finding.SeenOnce:  "No interval for %s: only one replication saw the events counted.",
	}
	ofFound = map[finding.Code]string{
		finding.DeepPhasesUnseen: "Few packets reached phase %.0f, so service time is heavy-tailed in this run and some intervals are unreliable.",
		finding.HeavyTail:        heavyTail + ", so some intervals are unreliable.",
		finding.FiniteMean:       heavyTail + ". That is under q², so the mean delay is finite, but its interval is unreliable.",
		finding.DoubtfulMean:     heavyTail + ". That is too near q² to say whether the mean delay is finite.",
		finding.InfiniteMean:     heavyTail + ". That is over q², so the steady-state means of backlog and delay are infinite.",
	}
)

// Warning words one of a summary's warnings. Those of a pilot need no summary.
func Warning(s finding.Summary, w finding.Warning) string {
	names := measure.List(w.Metrics, ", ")
	if w.Text != "" && w.Code != finding.NotSteady && w.Code != finding.MayNotRecover {
		return w.Text
	} else if format, ok := ofMetrics[w.Code]; ok {
		return fmt.Sprintf(format, names)
	} else if format, ok := ofFound[w.Code]; ok {
		return fmt.Sprintf(format, w.Found)
	}
	switch w.Code {
	case finding.NotSteady:
		return steady{s}.describeRun()
	case finding.MayNotRecover:
		return steady{s}.describeRecovery()
	case finding.OverHorizon:
		return fmt.Sprintf("A metric with no steady state is an average over slots %s to %s.", show.Count(s.Config.Warmup), show.Count(s.Config.Warmup+s.Config.Slots))
	case finding.FewEvents:
		var few []string
		for _, events := range w.Few {
			few = append(few, fmt.Sprintf("%s (%.0f)", events.Kind, events.Count))
		}
		return tooFew(strings.Join(few, " and "), "")
	case finding.FewDeliveries:
		return tooFew(fmt.Sprintf("deliveries (%.0f)", w.Found), names)
	case finding.FewLosses:
		return tooFew(fmt.Sprintf("losses (%.0f in all)", w.Found), names)
	case finding.PrecisionMissed:
		missed := fmt.Sprintf("The precision of %g%% was missed, with half-widths up to %s, on %s.", 100*w.Asked, show.Percent(w.Found), names)
		if s.Model().HasTimers() {
			missed += " With little jitter, that takes more replications and not more slots."
		}
		return missed
	case finding.PilotUnsettled:
		return fmt.Sprintf("The pilot run had not settled within its budget of %s slots.", show.Count(int64(w.Asked)))
	case finding.WarmupShort:
		return fmt.Sprintf("The warm-up of %.0f slots looks too short: the pilot run suggests %.0f.", w.Asked, w.Found)
	case finding.PrecisionTooDear:
		return fmt.Sprintf("A precision of %g%% on %s may need %.2g slots a replication, more than the budget allows.", 100*w.Asked, names, w.Found)
	}
	return fixed[w.Code]
}

func tooFew(events, metric string) string {
	if metric == "" {
		return "Too few " + events + " were seen to trust the intervals that count them."
	}
	return "Too few " + events + " were seen to trust the interval of " + metric + "."
}
