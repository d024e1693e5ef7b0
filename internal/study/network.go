package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Network is one network, as a file and flags give it between them. The zero Network has no file.
//
// A caller adds the flags with AddClass and Override, and then calls ReadSettings and Read.
type Network struct {
	path         string
	document     document
	fileKeys     []string
	classPresets []string
}

// LoadNetwork reads a file in the syntax of a study, which must have one value for each key.
func LoadNetwork(path string) (Network, error) {
	source, err := readFile(path)
	if err != nil {
		return Network{}, err
	}
	n := Network{path: path}
	n.document, err = readDocument(source)
	if err != nil {
		return n, n.locate(err)
	}
	n.fileKeys = n.document.top.entries.sortedKeys()
	return n, n.locate(n.checkIsOnePoint())
}

// sections returns the top of the network and its classes.
func (n *Network) sections() []section {
	return append([]section{n.document.top}, n.document.classes...)
}

func (n *Network) checkIsOnePoint() error {
	if cases := n.document.cases; cases != nil {
		return errorAt(cases[0].line, "a network has no cases; aloha sweep runs a study")
	}
	for _, s := range n.sections() {
		for _, key := range s.entries.sortedKeys() {
			if s.entries[key].isSingle() {
				continue
			}
			hint := ""
			if p, _ := model.ParamNamed(key); p.Takes == model.Rule {
				hint = `, and a rule is one string, such as "1,1/4"`
			}
			return errorAt(
				s.entries[key].line,
				"%s takes one value in a network%s; aloha sweep runs a study",
				key,
				hint,
			)
		}
	}
	return nil
}

// locate makes an error say whether the file or the flags are at fault. The refusal of one flag's
// value is left as it is, since it names that flag.
func (n *Network) locate(err error) error {
	if err == nil {
		return nil
	}
	if n.path != "" && lineOf(err) != flagLine {
		return &Error{File: n.path, Line: lineOf(err), Err: err}
	}
	if _, namesFlag := errors.AsType[*input.Error](err); namesFlag {
		return err
	}
	return &Error{File: "in the flags", Err: err}
}

// Has reports whether a key is given above the classes.
func (n *Network) Has(key string) bool { return n.document.top.entries.has(key) }

// Kind returns the kind of traffic that the network has, out of a set of kinds that a command takes. Given the choice,
// it is a burst if the network says so, or has a key or a preset that suits bursts alone.
func (n *Network) Kind(taken model.Kind) model.Kind {
	if taken != model.Steady|model.Bursts {
		return taken
	}
	top := n.document.top.entries
	var declared param.Request
	_ = top.readSettings(&declared, param.KindSetting) // Read refuses a value that is no truth value.
	if declared.IsBurst() {
		return model.Bursts
	}
	presetText := ""
	if words := top[param.PresetSetting.Name].wordsOrEnds(); len(words) > 0 {
		presetText = words[0].text
	}
	return param.KindImpliedBy(presetText, n.Has)
}

// FileKeys lists the keys that the file gives above its classes, whether or not a flag overrides them.
func (n *Network) FileKeys() []string { return n.fileKeys }

// KeysOf returns the name of a class as the network spells it, and a function that reports whether
// the class has or inherits a key. The class "" stands for the only class, or for a network without
// classes. The function is nil if there is no such class.
func (n *Network) KeysOf(class string) (name string, gives func(key string) bool) {
	classes := n.document.classes
	if class == "" && classes == nil {
		return "", n.Has
	}
	at := n.indexOfClass(class)
	if class == "" && len(classes) == 1 {
		at = 0
	}
	if at < 0 {
		return "", nil
	}
	return n.document.classNames()[at], func(key string) bool { return n.Has(key) || classes[at].entries.has(key) }
}

// Presets returns a sentence about the preset of each class that has one. Read must have been called.
func (n *Network) Presets() []string { return n.classPresets }

func (n *Network) indexOfClass(name string) int {
	isNamed := func(other string) bool { return model.ClassKey(other) == model.ClassKey(name) }
	return slices.IndexFunc(n.document.classNames(), isNamed)
}

func flagEntry(text string) entry { return singleEntry(text, flagLine, byFlag) }

// AddClass takes the text of a --class flag, such as "name=alarms nodes=200 load=0.01". If the file
// has a class of that name, the text changes that class.
func (n *Network) AddClass(text string) error {
	pairs, err := model.SplitClass(text)
	if err != nil {
		return err
	}
	if err := n.addOrChangeClass(pairs); err != nil {
		return n.locate(errorAt(flagLine, "class %.60q: %w", text, err))
	}
	return nil
}

func (n *Network) addOrChangeClass(keysAndValues [][2]string) error {
	given := entries{}
	for _, pair := range keysAndValues {
		key, err := recognise(pair[0], sectionKeys())
		if err != nil {
			return err
		}
		if given.has(key) {
			return fmt.Errorf("%s is given twice", key)
		}
		given[key] = flagEntry(pair[1])
	}
	classes := n.document.classes
	if given.has(model.NameKey) {
		at := n.indexOfClass(given[model.NameKey].values[0].text)
		if at >= 0 && classes[at].line != flagLine {
			delete(given, model.NameKey)
			return overrideOnce(classes[at].entries, given)
		}
	}
	added := section{line: flagLine, number: len(classes) + 1, entries: given}
	n.document.classes = append(n.document.classes, added)
	return nil
}

// overrideOnce changes the entries of a class, unless that would replace what an earlier flag gave.
func overrideOnce(class, changes entries) error {
	before := maps.Clone(class)
	class.override(changes)
	for _, key := range before.sortedKeys() {
		isReplaced := changes.has(key) || !class.has(key)
		if isReplaced && before[key].line == flagLine {
			return fmt.Errorf("%s is given twice", key)
		}
	}
	return nil
}

// Override gives some keys the values of flags. A key such as alarms.power is one class's own.
func (n *Network) Override(texts map[string]string) error {
	topChanges := entries{}
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		class, classKey, isOfClass := strings.Cut(key, ".")
		if !isOfClass {
			topChanges[key] = flagEntry(texts[key])
			continue
		}
		at := n.indexOfClass(class)
		if at < 0 {
			return n.locate(errorAt(flagLine, "%s: the network has no class %q", key, class))
		}
		n.document.classes[at].entries.override(entries{normalize(classKey): flagEntry(texts[key])})
	}
	if n.document.top.entries == nil {
		n.document.top.entries = entries{}
	}
	n.document.top.entries.override(topChanges)
	return nil
}

// ReadSettings gives a request each of some settings, or its default. A request that then has no slot
// time gets the shortest airtime, if some airtime is a duration.
func (n *Network) ReadSettings(request *param.Request, settings ...param.Setting) error {
	if err := n.document.top.entries.readSettings(request, settings...); err != nil {
		return n.locate(err)
	}
	n.document.setDefaultSlot(request)
	return nil
}

// Read gives the network to a request that already has its kind, its slot time and its preset. It
// refuses any parameter that is not among those that the command takes. It returns the names of the
// parameters that are needed and missing, for the command to ask for or to choose.
func (n *Network) Read(request *param.Request, takes []model.Param) (missing []string, err error) {
	missing, err = n.read(request, takes)
	return missing, n.locate(err)
}

func (n *Network) read(request *param.Request, takes []model.Param) (missing []string, err error) {
	top := n.document.top.entries
	if err := n.checkKeys(request.Point().Kind(), takes); err != nil {
		return nil, err
	}
	if err := top.readSettings(request, param.Delays, param.Fairness); err != nil {
		return nil, err
	}
	g, err := readGrid(top, n.document.classes, *request)
	if err != nil {
		return nil, err
	}
	if err := g.checkValues(context.Background(), 1); err != nil {
		return nil, err
	}
	members, err := g.membersFor(g.valuesAt(0))
	if err != nil {
		return nil, err
	}
	*request = g.requestOf(members)
	n.classPresets = g.classPresets
	for i, member := range members {
		missing = append(missing, g.missingParams(g.classes[i], member)...)
	}

	// The network is checked here only if a refusal could name a line or a class. Otherwise the
	// command has better words of its own.
	canNamePlace := n.path != "" || g.hasClasses()
	commandChoosesQ := param.Index(takes, "q") < 0
	someClassIsIncomplete := missing != nil && g.hasClasses() && !commandChoosesQ
	if someClassIsIncomplete || missing == nil && canNamePlace {
		return missing, g.checkPoint(members)
	}
	return missing, nil
}

// checkKeys refuses a key that has no meaning for the kind of traffic, or that the command does not take.
func (n *Network) checkKeys(kind model.Kind, takes []model.Param) error {
	top := n.document.top.entries
	var declared param.Request
	if err := top.readSettings(&declared, param.KindSetting); err != nil {
		return err
	}
	if err := param.CheckFileKind(declared.Point().Kind(), kind); err != nil {
		return atLine(top[param.KindSetting.Name].line, err)
	}
	if err := top.checkKind(kind); err != nil {
		return err
	}
	takes = param.WithRate(takes)
	for _, s := range n.sections() {
		for _, key := range s.entries.sortedKeys() {
			p, isParam := model.ParamNamed(key)
			// A command that takes no q chooses its own, so a file may have one all the same.
			if isParam && key != "q" && param.Index(takes, p.Name) < 0 {
				return errorAt(s.entries[key].line, "this command takes no %s", key)
			}
		}
	}
	return nil
}
