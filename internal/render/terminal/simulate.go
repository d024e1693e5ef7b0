package terminal

import (
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// WriteSimulate writes the verdict on a network, any command that would take it further, and the metrics.
func WriteSimulate(p *Page, result simulate.Result) {
	p.Say("%s", result.Answer)
	p.NextCommands(result.Assessment)
	p.Line("")
	p.RunDetails(result.Run)
	p.Preset(result.Origin)
	p.Files(result.Files)
}
