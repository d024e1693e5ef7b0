package param

import (
	"cmp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Preset is the rule of a deployed system: values for parameters that are not given.
type Preset struct {
	Name, Flags string
	only        model.Kind // zero if it suits every kind
	slotSeconds float64
	caveat      string
	radio       *radio // nil unless it works out times
}

const noSensing = "It is the backoff rule alone, with no carrier sensing."

var presets = []Preset{
	{Name: "ethernet", Flags: "--window 1 --q 1/2 --cutoff 10 --retry-limit 15", caveat: noSensing},
	{Name: "wifi", Flags: "--window 16 --q 1/2 --cutoff 6 --retry-limit 6", caveat: noSensing + " Preset 802.11a has that, and real packets."},
	{
		Name: "lte", only: model.Bursts, slotSeconds: 5e-3,
		Flags:  "--slot-time 5ms --over 2000 --shape beta:3,4 --channels 54 --window 1 --q 0.2 --cutoff 1 --wait 1 --retry-limit 9 --grants 15 --detection ramp",
		caveat: "A packet is through when its preamble is granted; the later messages are left out.",
	},
	{
		Name: "lorawan", Flags: "--access unslotted --channels 8 --retry-limit 0 --duty-cycle 1%", radio: &lora,
		caveat: "There is no downlink, path loss or limit on demodulators, and spreading factors interfere as if they were one.",
	},
	{
		Name: "802.11a", Flags: "--access sensing --slot-time 9us --window 16 --q 1/2 --cutoff 6 --retry-limit 6 --wait 5", slotSeconds: 9e-6, radio: &ofdm,
		caveat: "Every station hears every other; there is no RTS, beacon, rate control or traffic from the access point.",
	},
}

// PresetSetting must be read after SlotTime, and before the parameters.
var PresetSetting = Setting{"preset", model.Name, "lorawan, with --sf and --payload; 802.11a, with --data-rate and --payload; the backoff alone of ethernet or wifi; or for a burst lte. Other flags override it", "", func(r *Request, text string) error {
	at := presetIndex(text)
	switch {
	case at < 0:
		return input.Refuse("preset", text, "not a known preset")
	case presets[at].only == model.Bursts && r.Point().Kind() != model.Bursts:
		return input.Refuse("preset", text, "describes a burst; use aloha burst, or burst = true in a study")
	}
	r.Preset = presets[at]
	r.SetSlot(cmp.Or(r.SlotSeconds, r.Preset.slotSeconds))
	return nil
}}

func presetIndex(text string) int {
	return slices.Index(PresetNames(), strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "-", ""))
}

// IsShared reports whether the preset sets something that only a whole network has.
func (p Preset) IsShared() bool {
	return slices.ContainsFunc(model.Params, func(of model.Param) bool { return of.Shared && p.Gives(of) })
}

// IsBurstPreset reports whether a text names a preset that describes a burst.
func IsBurstPreset(text string) bool {
	at := presetIndex(text)
	return at >= 0 && presets[at].only == model.Bursts
}

// PresetNames lists the presets.
func PresetNames() (names []string) {
	for _, p := range presets {
		names = append(names, p.Name)
	}
	return names
}

// Fallback returns the text of a parameter that is not given, or "" if it has none.
func (p Preset) Fallback(of model.Param) string {
	words := strings.Fields(p.Flags)
	if at := slices.Index(words, "--"+of.Name); at >= 0 {
		return words[at+1]
	}
	return of.Default
}

// Gives reports whether the preset has a value for a parameter.
func (p Preset) Gives(of model.Param) bool {
	return slices.Contains(strings.Fields(p.Flags), "--"+of.Name)
}

// Replaces reports whether the preset takes the place of a key that is given further from the
// nodes than it is. A radio's times need its setting, and given says whether there is one.
func (p Preset) Replaces(key string, given func(key string) bool) bool {
	of, isParam := model.Named(key)
	switch {
	case !isParam:
		return false
	case of.Takes == model.Rule:
		q, _ := model.Named("q")
		return p.Gives(q)
	case p.radio != nil && slices.Contains(p.radio.gives, key):
		return given(p.radio.setting)
	}
	return p.Gives(of)
}

// Describe says what the preset stands for, and which parts were overridden. It is empty
// for no preset.
func (p Preset) Describe(given func(param string) bool) string {
	if p.Name == "" {
		return ""
	}
	var overridden []string
	for flag := range slices.Chunk(strings.Fields(p.Flags), 2) {
		if given(strings.TrimPrefix(flag[0], "--")) {
			overridden = append(overridden, flag[0])
		}
	}
	for _, name := range []string{"send-rule", "window-rule", "airtime", "success-time", "collision-time"} {
		if given(name) && (strings.HasSuffix(name, "rule") || p.radio != nil) {
			overridden = append(overridden, "--"+name)
		}
	}
	sentence := "Preset " + p.Name + ": " + p.Flags
	if overridden != nil {
		sentence += ", with your own " + strings.Join(overridden, " and ")
	}
	if p.radio != nil && !given(p.radio.gives[0]) {
		sentence += ". Its times are by " + p.radio.rule
	}
	return sentence + ". " + p.caveat
}
