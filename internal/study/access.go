package study

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Some keys change how others are read, so they are looked at first, as text. Whatever is wrong
// with them is passed over here, and refused when they are read.

// words returns a key's values, or the ends of its range.
func (e entry) words() []word {
	if e.fields != nil {
		return []word{e.fields["from"], e.fields["to"]}
	}
	return e.values
}

// withImpliedAccess returns some keys, with the access that they or a class imply if none is given.
func withImpliedAccess(entries map[string]entry, classes []section, preset param.Preset) map[string]entry {
	access, _ := model.Named("access")
	for _, p := range model.Params {
		own := slices.IndexFunc(classes, func(s section) bool { return s.entries[p.Name].line > 0 })
		e := entries[p.Name]
		if own >= 0 {
			e = classes[own].entries[p.Name]
		}
		if p.Implies != model.Slotted && e.line > 0 && entries[access.Name].line == 0 && !preset.Gives(access) {
			entries = maps.Clone(entries)
			entries[access.Name] = entry{line: e.line, rank: e.rank, values: []word{{p.Implies.String(), e.line}}}
		}
	}
	return entries
}

// hasSlots reports whether some point of a grid with these keys does.
func hasSlots(entries map[string]entry, preset param.Preset) bool {
	access, _ := model.Named("access")
	if entries[access.Name].line == 0 {
		return preset.Fallback(access) == access.Default
	}
	return slices.ContainsFunc(entries[access.Name].values, func(w word) bool { return normalize(w.text) == access.Default })
}

// defaultSlot gives a request with no slot time the shortest airtime that is a duration, in any case or class.
func (d document) defaultSlot(request *param.Request) {
	shortest := math.Inf(1)
	for _, c := range orOne(d.cases) {
		own := *request
		_, _ = readSettings(&own, c.entries, param.PresetSetting)
		entries, _ := d.entriesOf(c, *request)
		for _, class := range orOne(d.classes) {
			find := func(key string) []word {
				if class.entries[key].line > 0 {
					return class.entries[key].words()
				}
				return entries[key].words()
			}
			shortest = min(shortest, shortestAirtime(find, own.Preset))
		}
	}
	if request.SlotSeconds == 0 && shortest >= 1e-9 && shortest <= input.Year {
		request.SetSlot(shortest)
	}
}

func orOne(sections []section) []section {
	if sections == nil {
		return make([]section, 1)
	}
	return sections
}

func shortestAirtime(find func(key string) []word, preset param.Preset) float64 {
	least := func(key string, read func(field, text string) (float64, error)) float64 {
		value := math.Inf(1)
		for _, w := range find(key) {
			if number, err := read(key, w.text); err == nil {
				value = min(value, number)
			}
		}
		return value
	}
	if find("airtime") != nil {
		return least("airtime", input.Seconds)
	}
	sf, payload := least("sf", input.Real), least("payload", input.Real)
	if !(sf >= 7 && sf <= 12 && payload >= 1 && payload <= 1e9) {
		return math.Inf(1)
	}
	return cmp.Or(preset.Airtime(model.Point{Network: model.Network{Payload: int(payload)}, Radio: model.Radio{SF: int(sf)}}), math.Inf(1))
}
