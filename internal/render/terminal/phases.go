package terminal

import (
	"strconv"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// mostPhaseRows is the most phases that a table shows, unless the page is verbose.
const mostPhaseRows = 32

// phaseTables writes the phases of a run that observed them: one table, or one for each class.
func (p *Page) phaseTables(summary finding.Summary) {
	for _, class := range summary.EachClass() {
		if len(class.Phases) == 0 {
			continue
		}
		p.Line("")
		phase := "phase"
		if nodes := class.Model(); nodes.HasProtocol() {
			phase = "phase, which under protocol " + nodes.Protocol.Name + " is a packet's failures so far"
		} else if nodes.Repeats > 0 {
			phase = "phase, which with repeats is a packet's attempts so far"
		}
		if class.Name == "" {
			p.Say("By %s, with ± for 95%%:", phase)
		} else {
			p.Say("Class %s by %s, with ± for 95%%:", class.Name, phase)
		}
		p.phaseTable(class.Phases)
	}
}

// phaseTable writes a row for each phase. It leaves out the deepest phases if they made too few attempts to be
// measured, or if they are too many, and says so.
func (p *Page) phaseTable(phases []measure.Phase) {
	shown := len(phases)
	reason := "for too few attempts"
	for !p.Verbose && shown > 1 && phases[shown-1].Attempts < diagnose.FewEvents {
		shown--
	}
	if !p.Verbose && shown > mostPhaseRows {
		shown = mostPhaseRows
		reason = "for brevity"
	}

	p.Row("phase", "share", "failure_prob", "attempts")
	usedCaveats := map[string]bool{}
	for _, phase := range phases[:shown] {
		share := markedMean(measure.Definition{}, phase.Share, 1, usedCaveats)
		failure := markedMean(measure.Definition{}, phase.FailureProb, 1, usedCaveats)
		p.Row(strconv.Itoa(phase.Phase), share, failure, strconv.FormatFloat(phase.Attempts, 'f', 0, 64))
	}
	p.caveatLegend(usedCaveats)

	if leftOut := phases[shown:]; len(leftOut) > 0 {
		var share float64
		for _, phase := range leftOut {
			share += phase.Share.Mean
		}
		p.Say("Phases from %d on are left out %s. They hold %s of the busy nodes, and --verbose shows them.",
			shown, reason, show.Percent(share))
	}
}
