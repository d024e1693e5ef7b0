package terminal

import (
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/collapse"
)

// WriteCollapse writes a network's lifetime, and how that was estimated.
func WriteCollapse(p *Page, result collapse.Result) {
	p.Say("%s\n", result.Answer)
	p.Say("%s", result.Config.Point)
	if result.Method != nil {
		slots := show.Rough(float64(result.SlotsSimulated))
		p.Say("Method: %s, over %s slots, seed %d", *result.Method, slots, result.Config.Settings.Seed)
	}
	p.Preset(result.Origin)
}
