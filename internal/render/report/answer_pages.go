package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// networkPage returns a page with an answer, its warnings, and what the model takes the network to be.
// It has no results yet. Of the summary it needs only the configuration and the length of a slot.
func networkPage(answer string, warnings []string, summary finding.Summary, origin question.Origin) Answer {
	page := Answer{
		Text:        answer,
		Network:     networkTable(summary, origin),
		Assumptions: wording.Assumptions(summary.Model()),
	}
	for _, warning := range warnings {
		if !strings.Contains(answer, warning) {
			page.Notes = append(page.Notes, warning)
		}
	}
	switch {
	case origin.IsCell():
		page.Assumptions = slices.Insert(page.Assumptions, 0, origin.Assumption())
	case summary.SlotTime > 0:
		slot := "A slot, which is the unit of time, lasts " + show.Duration(summary.SlotTime.Seconds()) + "."
		page.Assumptions = append(page.Assumptions, slot)
	}
	presets := strings.FieldsFunc(origin.PresetText, func(r rune) bool { return r == '\n' })
	page.Assumptions = append(page.Assumptions, presets...)
	return page
}

// runPage returns the page of a run, with its principal metrics. The clause on its lengths may be empty.
func runPage(answer string, summary finding.Summary, origin question.Origin, lengths string) Answer {
	page := networkPage(answer, wording.Warnings(summary), summary, origin)
	page.Results = resultsTable(summary, append(principalMetrics(summary), failureMetrics(summary)...), summary.Metrics)
	page.SFs = sfTable(summary)
	page.Assumptions = append(page.Assumptions, fmt.Sprintf(
		"The figures are from %d independent simulations%s. "+
			"Their intervals allow for chance, and not for what the model leaves out.",
		summary.Replications, lengths))
	return page
}

// lengthsClause says how long each replication of a run was. It is empty for a burst, which lasts until it drains.
func lengthsClause(run question.Run, origin question.Origin) string {
	lengths := run.Config.Settings
	if run.State == finding.Drained {
		return ""
	}
	return fmt.Sprintf(", each of %s after a warm-up of %s",
		origin.TimeText(float64(lengths.Slots)), origin.TimeText(float64(lengths.Warmup)))
}

// principalMetrics returns the metrics that belong in a brief table, and that are informative for some class.
func principalMetrics(summary finding.Summary) []measure.Definition {
	var metrics []measure.Definition
	for _, metric := range question.PrincipalMetrics(summary) {
		isInformative := func(class finding.Summary) bool {
			measured, has := class.Metrics[metric.Metric]
			return has && question.IsInformative(summary, metric.Metric, measured)
		}
		if slices.ContainsFunc(summary.EachClass(), isInformative) {
			metrics = append(metrics, metric)
		}
	}
	return metrics
}

// capacityPage describes the network that fits or, if none does, the network as it was given.
func capacityPage(response capacity.Response) Answer {
	found := response.Found
	given := fastsim.Config{Network: found.Network, Burst: found.Burst}
	var page Answer
	if run := response.Confirmation; run != nil {
		page = runPage(response.Answer, run.Summary, response.Origin, lengthsClause(*run, response.Origin))
	} else {
		unmeasured := finding.Summary{Config: given, SlotTime: found.SlotTime}
		page = networkPage(response.Answer, nil, unmeasured, response.Origin)
	}
	rule := "A network qualifies if it comes back from any backlog"
	if given.IsBurst() {
		rule = "A burst qualifies if it drains"
	}
	if found.Lifetime > 0 {
		rule += ", or lives for " + response.TimeText(found.Lifetime) + " on average"
	}
	clauses := []string{rule}
	for _, requirement := range found.Requirements {
		clauses = append(clauses, requirement.Name)
	}
	page.Assumptions = slices.Insert(page.Assumptions, 0, strings.Join(clauses, ", and if ")+".")
	return page
}

// outagePage has no results for a network that fails even with no outage.
func outagePage(response outage.Response) Answer {
	found := response.Found
	page := networkPage(response.Answer, response.Warnings, found.Working, response.Origin)
	if !found.HasWorkingState() {
		return page
	}
	settings := response.Config.Settings
	page.Results = resultsTable(found.Working, outage.Definitions, found.Metrics())
	page.Assumptions = append(page.Assumptions, fmt.Sprintf(
		"For %s every attempt fails. Nodes do not know of the outage: packets arrive, back off and are dropped "+
			"as usual. The figures are from %d independent simulations of it.",
		response.TimeText(settings.For), settings.Replications))
	return page
}
