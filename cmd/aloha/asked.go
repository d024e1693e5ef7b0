package main

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/param"
)

// askedJSON is how a network was asked for, where its configuration does not show that.
type askedJSON struct {
	SlotSeconds *float64    `json:"slot_seconds"`
	Preset      *presetJSON `json:"preset"`

	Assumes *string `json:"assumes"`

	presetSentence string
}

// commonClock is said of slots that have a length, as an airtime entered as one makes pure Aloha look twice as good.
const commonClock = "Slots assume a common clock; for nodes without one, use --airtime."

func (a askedJSON) assumption() *string { return a.Assumes }

type presetJSON struct {
	Name  string `json:"name"`
	Flags string `json:"flags"`
}

func (f requestFlags) asked(r param.Request) askedJSON {
	return newAsked(r, strings.TrimSpace(strings.Join(append([]string{r.Preset.Describe(f.given)}, slices.Compact(f.network.Presets())...), "\n")))
}

func newAsked(r param.Request, presetSentence string) askedJSON {
	return askedJSON{nullUnless(r.SlotSeconds > 0, r.SlotSeconds), nullUnless(r.Preset.Name != "", presetJSON{r.Preset.Name, r.Preset.Flags}),
		nullUnless(r.SlotSeconds > 0 && r.Nodes > 0 && r.Access == "", commonClock), presetSentence}
}

func (a askedJSON) writePreset(p *page) {
	if a.presetSentence != "" {
		p.say("\n%s", a.presetSentence)
	}
}

// time writes slots, with their duration if that is known.
func (a askedJSON) time(slots float64) string {
	if a.SlotSeconds == nil {
		return show.Time(slots, 0)
	}
	return show.Time(slots, *a.SlotSeconds)
}
