package main

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
)

// origin returns how the flags described the network of a request that they have been read into.
func (f requestFlags) origin(r param.Request) question.Origin {
	origin := question.NewOrigin(r, strings.TrimSpace(strings.Join(append([]string{r.Preset.Describe(f.given) + r.Unsignalled()}, slices.Compact(f.network.Presets())...), "\n")))
	for _, p := range model.RadioParams {
		if f.command.Flags().Changed(p.Name) {
			origin.RadioSettings = append(origin.RadioSettings, question.RadioSetting{Label: p.Label, Value: flagText(f.command, p.Name)})
		}
	}
	return origin
}
