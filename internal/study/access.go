package study

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// The access and the airtimes change how other keys are read, so this file looks at them early, as
// text. It passes over whatever is wrong with them, which is refused when they are read properly.

var accessParam, _ = model.ParamNamed("access")

// firstEntry returns the entry of a key in the first section that has it, or the zero entry.
func firstEntry(sections []section, key string) entry {
	for _, s := range sections {
		if s.entries.has(key) {
			return s.entries[key]
		}
	}
	return entry{}
}

// withImpliedAccess adds the access that some key implies, as an airtime implies unslotted access.
// It adds none if the entries or the preset give the access.
func withImpliedAccess(top entries, classes []section, preset param.Preset) entries {
	if top.has(accessParam.Name) || preset.Gives(accessParam) {
		return top
	}
	sections := slices.Concat(classes, []section{{entries: top}})
	for _, p := range model.Params {
		if p.Implies == model.Slotted {
			continue
		}
		if given := firstEntry(sections, p.Name); given.isGiven() {
			withAccess := entries{accessParam.Name: singleEntry(p.Implies.String(), given.line, given.rank)}
			maps.Copy(withAccess, top)
			return withAccess
		}
	}
	return top
}

// accessesOf lists the kinds of access that the points of a grid with these entries have.
func accessesOf(top entries, preset param.Preset) []model.Access {
	names := []string{preset.Fallback(accessParam)}
	if top.has(accessParam.Name) {
		names = nil
		for _, w := range top[accessParam.Name].values {
			names = append(names, normalize(w.text))
		}
	}
	all := []model.Access{model.Slotted, model.Unslotted, model.Sensing}
	return slices.DeleteFunc(all, func(access model.Access) bool { return !slices.Contains(names, access.String()) })
}

// keepsFraction reports whether the values of a parameter are read without rounding them to whole
// slots. They are if any point has no slots. The other points round them for themselves.
func (g *grid) keepsFraction(p model.Param) bool {
	if g.shared.AsFormat3 {
		return p.Name == "over" && !slices.Contains(g.accesses, model.Slotted)
	}
	return slices.ContainsFunc(g.accesses, p.IsExactWith)
}

// readAxis returns the axis of a parameter as the grid's access has it read.
func (g *grid) readAxis(p model.Param, given entry, shared param.Request) (axis, error) {
	keepsFraction := g.keepsFraction(p)
	if keepsFraction {
		p.Takes = model.Time
	}
	a, err := readAxis(p, given, shared)
	a.someRound = keepsFraction && len(g.accesses) > 1 && a.isGiven()
	return a, err
}

// checkRadioKeys refuses a preset without the keys of its radio or its cell, and those keys without their preset.
func checkRadioKeys(top entries, classes []section, preset param.Preset) error {
	sections := append([]section{{entries: top}}, classes...)
	err := preset.CheckRadioKeys(func(key string) string {
		if words := firstEntry(sections, key).wordsOrEnds(); len(words) > 0 {
			return words[0].text
		}
		return ""
	})
	if refusal, isRefused := errors.AsType[*input.Error](err); isRefused {
		return atLine(firstEntry(sections, refusal.Field).line, err)
	}
	return err
}

// setsSlot reports whether a parameter is one from which the default length of a slot is worked out.
func setsSlot(p model.Param) bool {
	return p.Name == "airtime"
}

// setDefaultSlot gives a request that has no slot time the shortest airtime of any case or class, among the airtimes
// that are known in seconds. A cell has no say in that, and its slot is a second if nothing else sets one.
func (d document) setDefaultSlot(request *param.Request) {
	if request.SlotSeconds != 0 {
		return
	}
	seconds := math.Inf(1)
	hasCell := false
	for _, c := range atLeastOne(d.cases) {
		ofCase := *request
		_ = c.entries.readSettings(&ofCase, param.PresetSetting)
		if ofCase.Preset.IsCell() {
			hasCell = true
			continue
		}
		merged, _ := d.entriesOfCase(c, *request)
		for _, class := range atLeastOne(d.classes) {
			seconds = min(seconds, shortestAirtime([]section{class, {entries: merged}}))
		}
	}
	if hasCell && !param.IsSlotLength(seconds) {
		seconds = param.CellSlotSeconds
	}
	if param.IsSlotLength(seconds) {
		request.SetSlot(cmp.Or(request.KeptSlotSeconds, seconds))
	}
}

// atLeastOne returns some sections, or one empty section if there are none.
func atLeastOne(sections []section) []section {
	if sections == nil {
		return make([]section, 1)
	}
	return sections
}

// shortestAirtime returns the least airtime in seconds that the sections give. It is +Inf if there is none.
func shortestAirtime(nearestFirst []section) float64 {
	shortest := math.Inf(1)
	for _, w := range firstEntry(nearestFirst, "airtime").wordsOrEnds() {
		if seconds, err := input.Seconds("airtime", w.text); err == nil {
			shortest = min(shortest, seconds)
		}
	}
	return shortest
}
