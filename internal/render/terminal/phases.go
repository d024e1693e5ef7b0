package terminal

import (
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/question"
)

// mostPhaseRows is the most phases that a table shows, unless the page is verbose.
const mostPhaseRows = 32

// phaseTables writes the phases of a run that observed them: one table, or one for each class.
func (p *Page) phaseTables(run question.Run) {
	if len(run.Classes) == 0 {
		p.phaseTable("phase", run.Phases)
	}
	for _, class := range run.Classes {
		p.phaseTable(class.Name+": phase", class.Phases)
	}
}

// phaseTable writes a row for each phase. It leaves out the deepest phases if they made too few attempts to be
// measured, or if they are too many, and says so.
func (p *Page) phaseTable(heading string, phases []question.Phase) {
	if len(phases) == 0 {
		return
	}
	shown := len(phases)
	reason := "for too few attempts"
	for !p.Verbose && shown > 1 && phases[shown-1].Attempts < diagnose.FewEvents {
		shown--
	}
	if !p.Verbose && shown > mostPhaseRows {
		shown = mostPhaseRows
		reason = "for brevity"
	}

	p.Line("")
	p.Row(heading, "share", "95% interval", "failure_prob", "95% interval")
	usedCaveats := map[string]bool{}
	for _, phase := range phases[:shown] {
		share, shareBounds := markedCells(phase.Share, usedCaveats)
		failure, failureBounds := markedCells(phase.FailureProb, usedCaveats)
		p.Row(strconv.Itoa(phase.Phase), share, shareBounds, failure, failureBounds)
	}
	p.caveatLegend(usedCaveats)

	if leftOut := phases[shown:]; len(leftOut) > 0 {
		var share float64
		for _, phase := range leftOut {
			share += float64(phase.Share.Mean)
		}
		p.Say("Phases from %d on are left out %s. They hold %s of the busy nodes, and --verbose shows them.",
			shown, reason, show.Percent(share))
	}
}

// markedCells returns an interval's mean, with the mark of any caveat, and its bounds. It adds the caveat to usedCaveats.
func markedCells(interval question.Interval, usedCaveats map[string]bool) (mean, bounds string) {
	if math.IsNaN(float64(interval.Mean)) {
		return "-", "-"
	}
	usedCaveats[interval.Caveat()] = true
	return meanText(interval) + caveatMarks[interval.Caveat()], boundsText(interval)
}
