package terminal

import (
	"github.com/alohabench/alohabench/internal/question/capacity"
)

// WriteCapacity writes the size that fits and what limits it, and then the run that confirmed it.
func WriteCapacity(p *Page, response capacity.Response) {
	p.Say("%s", response.Answer)
	if response.Confirmation != nil {
		p.Line("")
		p.RunDetails(*response.Confirmation)
	}
	p.Preset(response.Origin)
	p.Files(response.Files)
	p.Offer("To decide it:", response.DecideCommand)
}
