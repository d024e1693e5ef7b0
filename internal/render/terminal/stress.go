package terminal

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/question/stress"
)

// WriteStress writes whether a stress run passed, and then the outcome of each scenario.
func WriteStress(p *Page, result stress.Result) {
	const mebibyte = 1 << 20
	if result.Passed {
		p.Say("Stress: pass. With %d nodes, every packet was accounted for, the engine's invariants held, "+
			"and each result was as expected.", result.Nodes)
	} else {
		p.Say("Stress: FAIL. With %d nodes, a packet went missing or a result was not as expected.", result.Nodes)
	}
	p.Say("Peak memory was %.1f MiB, with %d workers.", float64(result.PeakMemory)/mebibyte, result.Workers)
	for _, outcome := range result.Scenarios {
		p.stressOutcome(outcome)
	}
}

func (p *Page) stressOutcome(outcome stress.Outcome) {
	word := "fail"
	if outcome.Passed {
		word = "pass"
	}
	p.Say("\n%s: %s, at %.3g slots a second", outcome.Name, word, float64(outcome.SlotsPerSecond))
	p.Item("  ", "  ", outcome.Point)
	p.Item("  ", "    ", fmt.Sprintf("%s %v, expected %v ±%g%% (%s)",
		outcome.Metric, outcome.Measured, outcome.Expected, 100*outcome.Tolerance, outcome.Source))
	if !outcome.Conserved {
		p.Item("  ", "", "packets were not conserved")
	}
}
