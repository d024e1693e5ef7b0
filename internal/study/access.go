package study

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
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

// checkRadioKeys refuses a preset without the keys of its radio, and those keys without their preset.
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
	return p.Name == "airtime" || p.Name == "sf" || p.Name == "payload"
}

// setDefaultSlot gives a request that has no slot time the shortest airtime of any case or class,
// among the airtimes that are known in seconds.
func (d document) setDefaultSlot(request *param.Request) {
	if request.SlotSeconds != 0 {
		return
	}
	shortestSeconds := math.Inf(1)
	for _, c := range atLeastOne(d.cases) {
		ofCase := *request
		_ = c.entries.readSettings(&ofCase, param.PresetSetting)
		merged, _ := d.entriesOfCase(c, *request)
		for _, class := range atLeastOne(d.classes) {
			nearestFirst := []section{class, {entries: merged}}
			shortestSeconds = min(shortestSeconds, shortestAirtime(nearestFirst, ofCase.Preset))
		}
	}
	if param.IsSlotLength(shortestSeconds) {
		request.SetSlot(shortestSeconds)
	}
}

// atLeastOne returns some sections, or one empty section if there are none.
func atLeastOne(sections []section) []section {
	if sections == nil {
		return make([]section, 1)
	}
	return sections
}

// shortestAirtime returns the least airtime in seconds that the sections give, or else that the
// preset works out from them. It is +Inf if there is none.
func shortestAirtime(nearestFirst []section, preset param.Preset) float64 {
	least := func(key string, read func(field, text string) (float64, error)) float64 {
		smallest := math.Inf(1)
		for _, w := range firstEntry(nearestFirst, key).wordsOrEnds() {
			if number, err := read(key, w.text); err == nil {
				smallest = min(smallest, number)
			}
		}
		return smallest
	}
	if firstEntry(nearestFirst, "airtime").wordsOrEnds() != nil {
		return least("airtime", input.Seconds)
	}
	// The airtime grows with the spreading factor and with the payload.
	var quickest model.Point
	for _, key := range []string{"sf", "payload"} {
		p, _ := model.ParamNamed(key)
		if p.Set(&quickest, show.Exact(math.Trunc(least(key, input.Real)))) != nil {
			return math.Inf(1)
		}
	}
	return cmp.Or(preset.Airtime(quickest), math.Inf(1))
}
