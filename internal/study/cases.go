package study

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// nameKey is the key of the name of a case or a class.
const nameKey = model.NameKey

// A case has an axis for every parameter, and more for each class. These allow for garbage too.
const bytesPerCase, bytesPerClass = 96 << 10, 16 << 10

// readCases gives a study a grid for each case: the study's own, with the case's keys and
// its preset in place of those that it has too.
func (s *Study) readCases(ctx context.Context, d document) (line int, err error) {
	if d.cases == nil {
		g, line, err := readGrid(d.entries, d.classes, s.Shared)
		s.grids = []grid{g}
		return line, err
	}
	if err := memlimit.Need(int64(len(d.cases))*int64(bytesPerCase+len(d.classes)*bytesPerClass), fmt.Sprint(len(d.cases), " cases")); err != nil {
		return 0, err
	}
	unused, names := maps.Clone(d.entries), map[string]bool{}
	for _, c := range d.cases {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		entries, replaced := d.entriesOf(c, s.Shared)
		// A key that gives way to a preset is pointed out, where one that gives way to a key is refused.
		maps.DeleteFunc(unused, func(key string, _ entry) bool {
			return entries[key].line > 0 && entries[key].rank == atTop || slices.Contains(replaced, key)
		})
		g, line, err := s.readCase(c, entries, d.classes)
		if g.replaced = replaced; err != nil {
			return line, err
		}
		if names[g.name] {
			return c.line, fmt.Errorf("two cases are called %q", g.name)
		}
		s.grids, names[g.name] = append(s.grids, g), true
	}
	for _, key := range slices.Sorted(maps.Keys(unused)) {
		return unused[key].line, fmt.Errorf("%s is never used, as every case has its own; remove it, or add an empty [[case]] to run it too", key)
	}
	return 0, nil
}

// entriesOf returns the keys that hold in a case, and names those above it that its preset replaces.
func (d document) entriesOf(c section, shared param.Request) (entries map[string]entry, replaced []string) {
	entries = map[string]entry{}
	maps.Copy(entries, d.entries)
	own := map[string]entry{}
	for key, e := range c.entries {
		e.rank = inCase
		own[key] = e
	}
	override(entries, own)

	shared.Preset = param.Preset{}
	_, _ = readSettings(&shared, c.entries, param.PresetSetting) // readCase refuses a bad one
	given := func(key string) bool {
		return entries[key].line > 0 || slices.ContainsFunc(d.classes, func(s section) bool { return s.entries[key].line > 0 })
	}
	for _, key := range slices.Sorted(maps.Keys(d.entries)) {
		if own[key].line == 0 && shared.Preset.Replaces(key, given) {
			delete(entries, key)
			replaced = append(replaced, key)
		}
	}
	return entries, replaced
}

func (s *Study) readCase(c section, entries map[string]entry, classes []section) (g grid, line int, err error) {
	shared := s.Shared
	for _, key := range slices.Sorted(maps.Keys(c.entries)) {
		if _, isParam := model.Named(key); !isParam && key != nameKey && key != param.PresetSetting.Name {
			return g, c.entries[key].line, fmt.Errorf("%s is for the whole study; put it above the first case", key)
		}
	}
	naming := param.Setting{Name: nameKey, Set: func(_ *param.Request, text string) error {
		g.name = strings.Join(strings.Fields(text), " ")
		return nil
	}}
	if line, err := readSettings(&shared, c.entries, param.PresetSetting, naming); err != nil {
		return g, line, err
	}
	if line, err := checkKind(c.entries, shared); err != nil {
		return g, line, err
	}
	if shared.SlotSeconds != s.Shared.SlotSeconds {
		return g, c.line, fmt.Errorf("preset %s has a slot time; give slot-time above the first case", shared.Preset.Name)
	}
	name := g.name
	if name == "" {
		name = c.describe()
	}
	g, line, err = readGrid(entries, classes, shared)
	g.name = name
	return g, line, err
}

// describe names a case by those of its keys that have one value.
func (c section) describe() string {
	var words []string
	for _, key := range c.order {
		if e := c.entries[key]; len(e.values) == 1 && key != nameKey {
			words = append(words, key+" "+e.values[0].text)
		}
	}
	if words == nil {
		return fmt.Sprint("case ", c.number)
	}
	return strings.Join(words, ", ")
}
