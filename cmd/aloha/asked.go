package main

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/param"
)

// askedJSON is how a network was asked for, where its configuration does not show that.
type askedJSON struct {
	SlotSeconds *float64    `json:"slot_seconds"`
	Preset      *presetJSON `json:"preset"`

	Assumes *string `json:"assumes"`

	presetSentence string
	radio          [][]string // the names and values of a preset's own flags, which no point holds
}

// commonClock is said of slots that have a length, as an airtime entered as one makes pure Aloha look twice as good.
const commonClock = "Slots assume a common clock; for nodes without one, use --airtime."

// oneSlotEach is said of sensing in slots that have a length, which is far less than any real packet's.
const oneSlotEach = "Each packet is taken to last one slot; --success-time gives its length."

func assumptionOf(r param.Request) *string {
	switch m := r.Point().Model(); {
	case r.SlotSeconds == 0, r.Nodes == 0:
	case m.Access == model.Slotted:
		return new(commonClock)
	case m.Access == model.Sensing && m.Longest == 1:
		return new(oneSlotEach)
	}
	return nil
}

func (a askedJSON) assumption() *string { return a.Assumes }

type presetJSON struct {
	Name  string `json:"name"`
	Flags string `json:"flags"`
}

func (f requestFlags) asked(r param.Request) askedJSON {
	asked := newAsked(r, strings.TrimSpace(strings.Join(append([]string{r.Preset.Describe(f.given) + r.Unsignalled()}, slices.Compact(f.network.Presets())...), "\n")))
	for _, p := range model.RadioParams {
		if f.command.Flags().Changed(p.Name) {
			asked.radio = append(asked.radio, []string{p.Label, flagText(f.command, p.Name)})
		}
	}
	return asked
}

func newAsked(r param.Request, presetSentence string) askedJSON {
	return askedJSON{
		SlotSeconds: nullUnless(r.SlotSeconds > 0, r.SlotSeconds), Preset: nullUnless(r.Preset.Name != "", presetJSON{r.Preset.Name, r.Preset.Flags}),
		Assumes: assumptionOf(r), presetSentence: presetSentence,
	}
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
