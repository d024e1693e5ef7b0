package param

import (
	"strings"

	"github.com/alohabench/alohabench/internal/input"
)

// Preset is the backoff rule of a deployed system: values for parameters that are not given.
type Preset struct {
	Name   string
	Values [4]struct{ Param, Text string }
}

var presets = []Preset{
	{"ethernet", [4]struct{ Param, Text string }{{"window", "1"}, {"q", "1/2"}, {"cutoff", "10"}, {"retry-limit", "15"}}},
	{"wifi", [4]struct{ Param, Text string }{{"window", "16"}, {"q", "1/2"}, {"cutoff", "6"}, {"retry-limit", "6"}}},
}

// PresetSetting must be read before the parameters.
var PresetSetting = Setting{"preset", "name", "backoff rule of ethernet or wifi, without carrier sensing; other flags override it", "", func(r *Request, text string) error {
	for _, r.Preset = range presets {
		if r.Preset.Name == strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "-", "") {
			return nil
		}
	}
	return input.Refuse("preset", text, "not a known preset")
}}

// PresetNames lists the presets.
func PresetNames() (names []string) {
	for _, p := range presets {
		names = append(names, p.Name)
	}
	return names
}

// Fallback returns the text of a parameter that is not given, or "" if it has none.
func (p Preset) Fallback(of Param) string {
	for _, v := range p.Values {
		if v.Param == of.Name {
			return v.Text
		}
	}
	return of.Default
}

// Flags returns what the preset stands for.
func (p Preset) Flags() string {
	var words []string
	for _, v := range p.Values {
		words = append(words, "--"+v.Param, v.Text)
	}
	return strings.Join(words, " ")
}

// Describe says in a sentence what the preset stands for, and which parts were overridden.
// It is empty for no preset.
func (p Preset) Describe(given func(param string) bool) string {
	if p.Name == "" {
		return ""
	}
	var overridden []string
	for _, v := range p.Values {
		if given(v.Param) {
			overridden = append(overridden, "--"+v.Param)
		}
	}
	sentence := "Preset " + p.Name + ": " + p.Flags()
	if overridden != nil {
		sentence += ", with your own " + strings.Join(overridden, " and ")
	}
	return sentence + ". It is the backoff rule alone, with no carrier sensing."
}
