package wording

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	heavyTail    = "Service time is heavy-tailed, as deep phases collide with probability %.2g"
	endlessWaits = "The protocol's waits grow without limit, and attempts after long ones fail with probability %.2g"
	plainMeans   = "These are plain means: "
)

// fixedWarnings holds the sentences of the warnings that have no figures.
var fixedWarnings = map[finding.Code]string{
	finding.NoCollisionCount: "There is no idle_fraction or collision_fraction: " +
		"some replications have no count of collisions.",
	finding.NoLittlesLaw: "There is no mean_delay: it comes from Little's law, which needs a steady state. " +
		"With --delays, the packets that get through are timed.",
	finding.MeansOnly: "A single replication gives means only; intervals need two or more.",
	finding.JamsLeftOut: "The means leave out jams, which are too rare for this run to sample. " +
		"In the long run, loss and delay may be far higher.",
	finding.LostInWarmup: "What was lost while the first backlog cleared lies in the warm-up; --warmup 0 counts it.",
	finding.TooShortToStarve: "Some nodes may lose every packet, as their timers keep meeting; " +
		"it takes a run of 8 periods to count them.",
	finding.FewWindows:   "Drift and the growth of the backlog were not judged: the run has under four windows.",
	finding.NeverSettles: "No run is long enough to reach a steady state.",
	finding.OneRunOnly:   "No drift was seen, but one replication cannot rule it out.",
	finding.TooShortToFill: "No drift was seen, but the run is too short to rule it out: " +
		"some packets wait so long that backlog and delay may read too low.",

	finding.FewReplicationsToFit: plainMeans + "there were too few replications to fit the controls.",
	finding.FewEventsToFit:       plainMeans + "there were too few chance events to fit the controls.",
	finding.FewCollisionsToFit:   plainMeans + "there were too few collisions to fit the controls.",
	finding.ShortWarmupToFit: plainMeans +
		"the warm-up is too short for the narrower intervals of controlled ones.",

	finding.ThroughputIsLoad: "Nothing is lost, so the steady throughput is the load; its interval was not waited for.",

	finding.CutShort: "There is no drain_time, " +
		"and the other metrics count only what had got through when the run stopped.",
	finding.NoneThroughYet: "There is no drain_time, mean_attempts or delay: " +
		"no packet had got through when the run stopped.",
	finding.NoneDelivered: "There is no mean_attempts or delay: no packet was delivered.",
}

// warningsOfMetrics holds the formats of the warnings that name some metrics.
var warningsOfMetrics = map[finding.Code]string{
	finding.NoQueues:         "There is no %s: a saturated network has no backlog or delay.",
	finding.NoPackets:        "There is no %s: no packet was sent, delivered or received to measure on.",
	finding.NotStored:        "There is no %s: some replications were stored in an earlier format, which lacks the counts.",
	finding.AccessTailUnseen: "Rare, slow packets make the interval of %s unreliable.",
	finding.InfiniteAccess:   "Service time is so heavy-tailed that the steady-state value is infinite for %s.",
	finding.AgeUnsettled: "The age of information had not settled, so there is no steady value of %s. " +
		"A longer --warmup helps, unless some nodes are never heard.",
	finding.SeenOnce: "No interval for %s: only one replication saw the events counted.",
}

// warningsOfFigure holds the formats of the warnings that give the one figure that the run found.
var warningsOfFigure = map[finding.Code]string{
	finding.DeepPhasesUnseen: "Few packets reached phase %.0f, " +
		"so service time is heavy-tailed in this run and some intervals are unreliable.",
	finding.CutRounds: "The measured slots are not a whole number of frames of %.0f slots, " +
		"so the rates per slot may be off by more than their intervals.",
	finding.HeavyTail: heavyTail + ", so some intervals are unreliable.",
	finding.FiniteMean: heavyTail +
		". That is under q², so the mean delay is finite, but its interval is unreliable.",
	finding.DoubtfulMean: heavyTail + ". That is too near q² to say whether the mean delay is finite.",
	finding.InfiniteMean: heavyTail + ". That is over q², so the steady-state means of backlog and delay are infinite.",
	finding.DoubtfulByCapture: heavyTail +
		". Nodes also silence each other in turn as they empty long queues, so the mean delay may be infinite.",
	finding.InfiniteByCapture: heavyTail +
		". Nodes also silence each other in turn as they empty long queues, which makes the mean delay infinite.",
	finding.Silenced: heavyTail + ". That is not under q, so the mean service time is infinite.",
}

// tailWarningsOfProtocol take the place of the warningsOfFigure that speak of q, which a protocol does not have.
var tailWarningsOfProtocol = map[finding.Code]string{
	finding.DeepPhasesUnseen: "Few packets met the longest wait, which follows %.0f failures, " +
		"so service time is heavy-tailed in this run and some intervals are unreliable.",
	finding.FiniteMean:   endlessWaits + ". The mean delay is finite, but its interval is unreliable.",
	finding.DoubtfulMean: endlessWaits + ". That is too near the edge to say whether the mean delay is finite.",
	finding.InfiniteMean: endlessWaits + ". That makes the steady-state means of backlog and delay infinite.",
	finding.Silenced:     endlessWaits + ". That makes the mean service time infinite.",
}

// Warnings returns a sentence for each of a summary's warnings.
func Warnings(summary finding.Summary) []string {
	var sentences []string
	for _, warning := range summary.Warnings {
		sentence := Warning(summary, warning)
		if warning.Classes != nil {
			sentence = inClasses(warning.Classes, sentence)
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

// Warning words one of a summary's warnings. The warnings of a pilot run need no summary.
func Warning(summary finding.Summary, warning finding.Warning) string {
	if cellSlotSeconds(summary) > 0 && (warning.Text == "" || warning.Code == finding.NotSteady) {
		if sentence := cellWarning(summary, warning); sentence != "" {
			return sentence
		}
	}
	// These two have no figures of their own, and describe the summary as it now is.
	switch warning.Code {
	case finding.NotSteady:
		return steady{summary}.describeRun()
	case finding.MayNotRecover:
		return steady{summary}.describeRecovery()
	}
	if warning.Text != "" {
		return warning.Text
	}
	if format, found := warningsOfMetrics[warning.Code]; found {
		return fmt.Sprintf(format, metricsOf(warning))
	}
	if format, found := tailWarningsOfProtocol[warning.Code]; found && isAboutAProtocol(summary, warning) {
		return fmt.Sprintf(format, warning.Found)
	}
	if format, found := warningsOfFigure[warning.Code]; found {
		return fmt.Sprintf(format, warning.Found)
	}
	if sentence, found := fixedWarnings[warning.Code]; found {
		return sentence
	}
	return composeWarning(summary, warning)
}

// isAboutAProtocol reports whether some class that a warning is about follows a protocol.
func isAboutAProtocol(summary finding.Summary, warning finding.Warning) bool {
	return summary.Model().AnyClass(func(class model.Class) bool {
		return class.HasProtocol() && (warning.Classes == nil || slices.Contains(warning.Classes, class.Name))
	})
}

// composeWarning words the warnings that no one format serves. It is empty for an unknown code.
func composeWarning(summary finding.Summary, warning finding.Warning) string {
	switch warning.Code {
	case finding.OverHorizon:
		config := summary.Config
		return fmt.Sprintf("A metric with no steady state is an average over slots %s to %s.",
			show.Count(config.Warmup), show.Count(config.Warmup+config.Slots))
	case finding.StillSinking:
		return stillSinking(warning)
	case finding.FewEvents:
		var kinds []string
		for _, events := range warning.Few {
			kinds = append(kinds, fmt.Sprintf("%s (%.0f)", events.Kind, events.Count))
		}
		return tooFew(strings.Join(kinds, " and "), "")
	case finding.FewDeliveries:
		return tooFew(fmt.Sprintf("deliveries (%.0f)", warning.Found), metricsOf(warning))
	case finding.FewLosses:
		return tooFew(fmt.Sprintf("losses (%.0f in all)", warning.Found), metricsOf(warning))
	case finding.BackgroundFails:
		return "A pilot run of the background alone jammed or collapsed, so no warm-up gives a working state."
	case finding.BackgroundUnsettled:
		return "A pilot run of the background alone found no steady state."
	case finding.PrecisionMissed:
		return precisionMissed(summary, warning)
	case finding.PilotUnsettled:
		return fmt.Sprintf("The pilot run had not settled within its budget of %s slots.",
			show.Count(int64(warning.Asked)))
	case finding.WarmupShort:
		return fmt.Sprintf("The warm-up of %.0f slots looks too short: the pilot run suggests %.0f.",
			warning.Asked, warning.Found)
	case finding.WarmupTooDear:
		warmup := int64(warning.Found)
		return fmt.Sprintf("A steady state would take a warm-up of about %s slots, which --budget %s allows.",
			show.Count(warmup), show.Count(2*warmup))
	case finding.PrecisionTooDear:
		return fmt.Sprintf("A precision of %g%% on %s may need %.2g slots a replication, more than the budget allows.",
			100*warning.Asked, metricsOf(warning), warning.Found)
	}
	return ""
}

// stillSinking gives the limit of the success probability, where that could be extrapolated.
func stillSinking(warning finding.Warning) string {
	const sentence = "Nodes are still sinking into deep phases, so a longer run would give other figures."
	if warning.Found == 0 {
		return sentence
	}
	return fmt.Sprintf("%s By a rough extrapolation, success_prob is heading for %.2g.", sentence, warning.Found)
}

func metricsOf(warning finding.Warning) string { return measure.List(warning.Metrics, ", ") }

func precisionMissed(summary finding.Summary, warning finding.Warning) string {
	sentence := fmt.Sprintf("The precision of %g%% was missed, with half-widths up to %s, on %s.",
		100*warning.Asked, show.Percent(warning.Found), metricsOf(warning))
	switch network := summary.Model(); {
	case network.IsCell() && network.KeepsItsDraws():
		sentence += " That takes more replications, and not longer ones."
	case network.HasTimers():
		sentence += " With little jitter, that takes more replications and not more slots."
	}
	return sentence
}

// tooFew says that some events were too rare for the interval of a metric, or of any that counts them.
func tooFew(events, metric string) string {
	if metric == "" {
		return "Too few " + events + " were seen to trust the intervals that count them."
	}
	return "Too few " + events + " were seen to trust the interval of " + metric + "."
}
