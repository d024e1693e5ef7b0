package study

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question/param"
)

// word is a value as it was written. Keeping the text lets a study read numbers exactly as the flags do.
type word struct {
	text string // empty for a protocol that is written as a table
	line int
	// draft is the protocol that the word stands for, once the document's protocols are loaded.
	draft  *protocol.Draft
	places place.Set // the contents of the file that the word names, once the document's places are loaded
}

// entry is what one key was given: a value, a list or a range. The zero entry is a key that was not given.
type entry struct {
	line        int
	rank        rank
	values      []word
	isList      bool
	hasUnquoted bool            // some value was written without quotes
	rangeFields map[string]word // nil unless the entry is a range
}

func singleEntry(text string, line int, rank rank) entry {
	return entry{line: line, rank: rank, values: []word{{text: text, line: line}}}
}

func (e entry) isGiven() bool { return e.line > 0 }

func (e entry) isRange() bool { return e.rangeFields != nil }

func (e entry) isSingle() bool { return !e.isList && !e.isRange() }

// wordsOrEnds returns the values of an entry, or the ends of its range.
func (e entry) wordsOrEnds() []word {
	if e.isRange() {
		return []word{e.rangeFields["from"], e.rangeFields["to"]}
	}
	return e.values
}

// rank says how near to the nodes a value was given. Where two values contradict each other, as a
// rule and a backoff factor do, the one of higher rank prevails.
type rank int

const (
	byDefault rank = iota - 2
	byPreset
	atTop // the zero rank: above the first case or class
	inCase
	byFlag
	byChange // see [Network.Vary]
	byClassPreset
	inClass
	byChangeInClass
)

// entries holds the entry of each key that was given.
type entries map[string]entry

func (all entries) has(key string) bool { return all[key].isGiven() }

// sortedKeys fixes the order in which keys are checked, and so which of several mistakes is reported.
func (all entries) sortedKeys() []string { return slices.Sorted(maps.Keys(all)) }

// override replaces some of the entries. A load, a rate and a period each replace the others.
func (all entries) override(changes entries) {
	if slices.ContainsFunc(param.LoadNames, changes.has) {
		// A period that is replaced has still said that the traffic is periodic.
		maps.Copy(all, all.withImpliedTraffic())
		for _, name := range param.LoadNames {
			delete(all, name)
		}
	}
	maps.Copy(all, changes)
}

// withImpliedTraffic adds the periodic traffic that a period stands for, unless the traffic is given as near to
// the nodes.
func (all entries) withImpliedTraffic() entries {
	period := all[model.EveryParam.Name]
	if !period.isGiven() || all.has(trafficName) && all[trafficName].rank >= period.rank {
		return all
	}
	withTraffic := maps.Clone(all)
	withTraffic[trafficName] = singleEntry("periodic", period.line, period.rank)
	return withTraffic
}

const trafficName = "traffic"

// readSettings gives a request each of some settings, from its entry or else from its default.
func (all entries) readSettings(request *param.Request, settings ...param.Setting) error {
	for _, setting := range settings {
		given := all[setting.Name]
		text := setting.Default
		switch {
		case given.isGiven() && !given.isSingle():
			return errorAt(given.line, "%s takes one value, not a list or a range", setting.Name)
		case given.isGiven():
			text = given.values[0].text
		case text == "":
			continue
		}
		if err := setting.Read(request, text); err != nil {
			return atLine(given.line, err)
		}
	}
	return nil
}

// checkKind refuses a key that has no meaning for a kind of traffic.
func (all entries) checkKind(kind model.Kind) error {
	for _, key := range all.sortedKeys() {
		if err := param.CheckKey(kind, key); err != nil {
			return atLine(all[key].line, err)
		}
	}
	return nil
}

// section is the top of a file, or one of its cases or classes.
type section struct {
	line      int
	number    int // among the cases or the classes, from 1; zero for the top
	entries   entries
	lets      lets
	keyOrder  []string // the keys that are no range, as they came in the file
	isImplied bool     // the class was not given; see withImpliedBurst
}

// readNameAndPreset gives a request the preset of a case or a class, if it has one, and returns its
// name. A section that has no name gets the fallback.
func (s section) readNameAndPreset(request *param.Request, fallback string) (string, error) {
	name := fallback
	nameSetting := param.Setting{Name: model.NameKey, Set: func(_ *param.Request, text string) error {
		name = strings.Join(strings.Fields(text), " ")
		return nil
	}}
	err := s.entries.readSettings(request, param.PresetSetting, nameSetting)
	return name, err
}

func isNameOrPreset(key string) bool { return key == model.NameKey || key == param.PresetSetting.Name }

// document is a whole file, before any of its values has been read.
type document struct {
	top     section
	cases   []section
	classes []section
	claims  []claimTable
}

// classNames lists the names of the classes, which need not be valid yet. A class without a name is
// called by its number.
func (d document) classNames() []string {
	var names []string
	for _, class := range d.classes {
		names = append(names, class.name())
	}
	return names
}

// name returns the name of a class, or else its number.
func (s section) name() string {
	if values := s.entries[model.NameKey].values; len(values) > 0 {
		return values[0].text
	}
	return strconv.Itoa(s.number)
}

// normalize returns the one spelling of a key, which may be written with capitals and underscores.
func normalize(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "_", "-")
}

// paramAndSettingKeys lists the keys that take values.
var paramAndSettingKeys = sync.OnceValue(func() []string {
	var keys []string
	for _, p := range param.WithRadio(param.WithRate(model.Params)) {
		keys = append(keys, p.Name)
	}
	for _, setting := range param.AllFileSettings() {
		keys = append(keys, setting.Name)
	}
	return slices.Clip(keys)
})

// topKeys lists the keys that may stand above the first case or class.
func topKeys() []string { return append(paramAndSettingKeys(), "case", "class", "claim", letKey) }

// sectionKeys lists the keys that are recognised within a case or a class. Some are refused later,
// with a better reason than that they are unknown.
func sectionKeys() []string { return append(paramAndSettingKeys(), model.NameKey) }

// recognise returns the one spelling of a key, or refuses a key that is not among some names.
func recognise(key string, names []string) (string, error) {
	name := normalize(key)
	if !slices.Contains(names, name) {
		return "", fmt.Errorf("unknown key %.64q; the nearest valid name is %q", key, input.Nearest(name, names))
	}
	return name, nil
}
