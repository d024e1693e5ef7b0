package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// The memory that a case takes, with its garbage: an axis for every parameter, and more for each class.
const (
	bytesPerCase  = 96 << 10
	bytesPerClass = 16 << 10
)

// readGrids gives the study a grid for each case, or one grid if it has no cases.
func (s *Study) readGrids(ctx context.Context, d document) error {
	inClaims := d.markUsedByClaims()
	if d.cases == nil {
		g, err := readGrid(d.top, d.classes, inClaims, s.Shared)
		s.grids = []grid{g}
		return err
	}
	neededBytes := int64(len(d.cases)) * int64(bytesPerCase+len(d.classes)*bytesPerClass)
	if err := memlimit.Need(neededBytes, fmt.Sprint(len(d.cases), " cases")); err != nil {
		return err
	}
	unused := maps.Clone(d.top.entries)
	names := map[string]bool{}
	for _, c := range d.cases {
		if err := ctx.Err(); err != nil {
			return err
		}
		merged, replacedKeys := d.entriesOfCase(c, s.Shared)
		above := section{entries: merged, lets: d.top.lets.overriddenBy(c.lets)}
		g, err := s.readCase(c, above, d.classes, inClaims)
		if err != nil {
			return err
		}
		if names[g.caseName] {
			return errorAt(c.line, "two cases are called %q", g.caseName)
		}
		names[g.caseName] = true
		g.replacedKeys = replacedKeys
		s.grids = append(s.grids, g)

		// A key that gives way to a preset is pointed out with that preset, and so counts as used.
		maps.DeleteFunc(unused, func(key string, _ entry) bool {
			isInherited := merged.has(key) && merged[key].rank == atTop
			return isInherited || slices.Contains(replacedKeys, key)
		})
	}
	if len(unused) > 0 {
		key := unused.sortedKeys()[0]
		return errorAt(unused[key].line,
			"%s is never used, as every case has its own; remove it, or add an empty [[case]] to run it too", key)
	}
	return nil
}

// entriesOfCase returns the entries that hold in a case: its own, and those at the top of the file
// that neither they nor the case's preset replace. It also names the keys that the preset replaces.
func (d document) entriesOfCase(c section, shared param.Request) (merged entries, replacedKeys []string) {
	own := entries{}
	for key, given := range c.entries {
		given.rank = inCase
		own[key] = given
	}
	merged = entries{}
	maps.Copy(merged, d.top.entries)
	merged.override(own)

	shared.Preset = param.Preset{}
	_ = c.entries.readSettings(&shared, param.PresetSetting) // readCase refuses a bad preset
	isGiven := func(key string) bool { return merged.has(key) || firstEntry(d.classes, key).isGiven() }
	for _, key := range d.top.entries.sortedKeys() {
		if !own.has(key) && shared.Preset.Replaces(key, isGiven) {
			delete(merged, key)
			replacedKeys = append(replacedKeys, key)
		}
	}
	return merged, replacedKeys
}

// readCase returns the grid of a case, given the entries and the names that hold in it.
func (s *Study) readCase(c, merged section, classes []section, inClaims []string) (grid, error) {
	for _, key := range c.entries.sortedKeys() {
		if _, isParam := model.ParamNamed(key); !isParam && !isNameOrPreset(key) {
			return grid{}, errorAt(c.entries[key].line, "%s is for the whole study; put it above the first case", key)
		}
	}
	shared := s.Shared
	name, err := c.readNameAndPreset(&shared, "")
	if err != nil {
		return grid{}, err
	}
	if err := c.entries.checkKind(shared.Point().Kind()); err != nil {
		return grid{}, err
	}
	if shared.SlotSeconds != s.Shared.SlotSeconds {
		return grid{}, errorAt(c.line,
			"preset %s has a slot time; give slot-time above the first case", shared.Preset.Name)
	}
	g, err := readGrid(merged, classes, inClaims, shared)
	g.caseName = cmp.Or(name, defaultCaseName(c))
	return g, err
}

// defaultCaseName names a case by those of its keys that have one value, or else by its number.
func defaultCaseName(c section) string {
	var parts []string
	for _, key := range c.keyOrder {
		if values := c.entries[key].values; len(values) == 1 && key != model.NameKey {
			parts = append(parts, key+" "+values[0].text)
		}
	}
	for _, l := range c.lets {
		if len(l.values) == 1 {
			parts = append(parts, l.name+" "+l.values[0].text)
		}
	}
	if parts == nil {
		return fmt.Sprint("case ", c.number)
	}
	return strings.Join(parts, ", ")
}
