package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// fromFlag stands for the line of a value that no file gave.
const fromFlag = math.MaxInt

// Network is one network, as a file and flags give it between them. The zero Network has no file.
type Network struct {
	path string
	document
	presets []string
}

// LoadNetwork reads a file in the syntax of a study, with one value for each key.
func LoadNetwork(path string) (n Network, err error) {
	source, err := readFile(path)
	if err != nil {
		return n, err
	}
	var line int
	if n.document, line, err = readDocument(source); err == nil {
		line, err = n.checkSingle()
	}
	n.path = path
	return n, n.blame(line, err)
}

func (n *Network) checkSingle() (line int, err error) {
	if n.cases != nil {
		return n.cases[0].line, errors.New("a network has no cases; aloha sweep runs a study")
	}
	for _, s := range append([]section{n.section}, n.classes...) {
		for _, key := range slices.Sorted(maps.Keys(s.entries)) {
			if e := s.entries[key]; e.isList || e.fields != nil {
				return e.line, fmt.Errorf(`%s takes one value in a network%s; aloha sweep runs a study`, key, ruleHint(key))
			}
		}
	}
	return 0, nil
}

func ruleHint(key string) string {
	if p, _ := model.Named(key); p.Takes == model.Rule {
		return `, and a rule is one string, such as "1,1/4"`
	}
	return ""
}

// blame says where a refusal comes from.
func (n *Network) blame(line int, err error) error {
	_, isRefusal := errors.AsType[*input.Error](err)
	switch {
	case err == nil, isRefusal && (line == fromFlag || n.path == ""):
		return err
	case line == fromFlag || n.path == "":
		return &Error{File: "in the flags", Err: err}
	}
	return &Error{n.path, line, err}
}

// Has reports whether a key is given above the classes.
func (n *Network) Has(key string) bool { return n.entries[key].line > 0 }

// KeysOf returns the name of a class, which "" stands for if it is the only one, and what says whether it has or
// inherits a key. Without classes that is the network. It returns nil if there is no such class.
func (n *Network) KeysOf(class string) (name string, gives func(key string) bool) {
	at := n.findClass(class)
	switch {
	case class == "" && n.classes == nil:
		return "", n.Has
	case class == "" && len(n.classes) == 1:
		at = 0
	case at < 0:
		return "", nil
	}
	return n.classNames()[at], func(key string) bool { return n.Has(key) || n.classes[at].entries[key].line > 0 }
}

// Presets says what those of its classes stand for, once it has been read.
func (n *Network) Presets() []string { return n.presets }

// AddClass takes one such as "name=alarms nodes=200 load=0.01".
func (n *Network) AddClass(text string) error {
	pairs, err := model.SplitClass(text)
	s := section{line: fromFlag, number: len(n.classes) + 1, entries: map[string]entry{}}
	for _, pair := range pairs {
		key, unknown := known(pair[0], knownKeys(true))
		if unknown == nil && s.entries[key].line > 0 {
			unknown = fmt.Errorf("%s is given twice", key)
		}
		if unknown != nil {
			return n.blame(fromFlag, fmt.Errorf("class %.60q: %w", text, unknown))
		}
		s.entries[key] = flagEntry(pair[1])
	}
	if name := s.entries[nameKey].values; name != nil {
		// With the name of one of the file's, it changes that.
		if at := n.findClass(name[0].text); at >= 0 && n.classes[at].line != fromFlag {
			delete(s.entries, nameKey)
			if key := changedTwice(n.classes[at].entries, s.entries); key != "" {
				return n.blame(fromFlag, fmt.Errorf("class %.60q: %s is given twice", text, key))
			}
			override(n.classes[at].entries, s.entries)
			return err
		}
	}
	n.classes = append(n.classes, s)
	return err
}

// changedTwice returns a key that would replace what a flag has already given, or "".
func changedTwice(entries, changes map[string]entry) string {
	after := maps.Clone(entries)
	override(after, changes)
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if entries[key].line == fromFlag && (changes[key].line > 0 || after[key].line == 0) {
			return key
		}
	}
	return ""
}

func (n *Network) findClass(name string) int {
	return slices.IndexFunc(n.classNames(), func(other string) bool { return model.Key(other) == model.Key(name) })
}

// override replaces some entries. The load and the rate are one.
func override(entries, changes map[string]entry) {
	if changes["load"].line > 0 || changes[model.PerNode.Name].line > 0 {
		delete(entries, "load")
		delete(entries, model.PerNode.Name)
	}
	maps.Copy(entries, changes)
}

func flagEntry(text string) entry {
	return entry{line: fromFlag, rank: byFlag, values: []word{{text, fromFlag}}}
}

// Override gives some keys other values. One such as alarms.power is a class's own.
func (n *Network) Override(texts map[string]string) error {
	if n.entries == nil {
		n.entries = map[string]entry{}
	}
	top := map[string]entry{}
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		class, own, isOwn := strings.Cut(key, ".")
		switch {
		case !isOwn:
			top[key] = flagEntry(texts[key])
		case n.findClass(class) < 0:
			return n.blame(fromFlag, fmt.Errorf("%s: the network has no class %q", key, class))
		default:
			override(n.classes[n.findClass(class)].entries, map[string]entry{normalize(own): flagEntry(texts[key])})
		}
	}
	override(n.entries, top)
	return nil
}

// ReadSettings gives a request each of some, or its default.
func (n *Network) ReadSettings(request *param.Request, settings ...param.Setting) error {
	line, err := readSettings(request, n.entries, settings...)
	n.defaultSlot(request)
	return n.blame(line, err)
}

// Read gives a request, which has its kind, its slot time and its preset, the network. A command takes some
// parameters. Read returns those of them that are needed and missing, and checks the network if none is.
func (n *Network) Read(request *param.Request, takes []model.Param) (missing []string, err error) {
	line, err := n.checkKeys(request, takes)
	if err != nil {
		return nil, n.blame(line, err)
	}
	g, line, err := readGrid(n.entries, n.classes, *request)
	if err == nil {
		line, err = g.expandAxes(context.Background(), 1)
	}
	var members []model.Member
	if err == nil {
		members, line, err = g.members(g.valuesAt(0))
	}
	if err != nil {
		return nil, n.blame(line, err)
	}
	*request, n.presets = g.join(members), g.presets
	for i, m := range members {
		missing = append(missing, g.lacking(i, m)...)
	}
	// Without a file or a class there is no line to name, and the command has words of its own.
	if g.hasClasses() && missing != nil && slices.ContainsFunc(takes, func(p model.Param) bool { return p.Name == "q" }) || missing == nil && (n.path != "" || g.hasClasses()) {
		line, err = g.check(members)
	}
	return missing, n.blame(line, err)
}

func (n *Network) checkKeys(request *param.Request, takes []model.Param) (line int, err error) {
	var asked param.Request
	if line, err := readSettings(&asked, n.entries, burstSetting); err != nil {
		return line, err
	} else if asked.IsBurst() && !request.IsBurst() {
		return n.entries[burstSetting.Name].line, errors.New("it describes a burst; use aloha burst")
	}
	if line, err := checkKind(n.entries, *request); err != nil {
		return line, err
	}
	for _, s := range append([]section{n.section}, n.classes...) {
		for _, key := range slices.Sorted(maps.Keys(s.entries)) {
			// Whatever lacks a q chooses its own.
			if p, isParam := model.Named(key); isParam && key != "q" && !slices.ContainsFunc(param.WithRate(takes), func(taken model.Param) bool { return taken.Name == p.Name }) {
				return s.entries[key].line, fmt.Errorf("this command takes no %s", key)
			}
		}
	}
	return readSettings(request, n.entries, delaysSetting, fairnessSetting)
}

// ClassesColumn lists a point's classes, in order, with semicolons between them.
const ClassesColumn = "classes"

// PointOf returns the one point that some columns give, by values or formulas. One with
// no text has its default.
func PointOf(texts map[string]string, kind model.Kind) (fastsim.Config, error) {
	var shared param.Request
	shared.SetPoint(kind.Blank())
	cell := func(text string) entry { return entry{line: 1, values: []word{{text, 1}}} }
	top, byKey, classes := map[string]entry{}, map[string]map[string]entry{}, []section(nil)
	for name := range strings.FieldsFuncSeq(texts[ClassesColumn], func(r rune) bool { return r == ';' }) {
		classes = append(classes, section{number: len(classes) + 1, entries: map[string]entry{nameKey: cell(name)}})
		byKey[model.Key(name)] = classes[len(classes)-1].entries
	}
	for column, text := range texts {
		switch p, isParam := model.Named(column); {
		case text == "" || !isParam || slices.ContainsFunc(model.RadioParams, func(radio model.Param) bool { return radio.Name == p.Name }):
		case p.Implies != model.Slotted && text == p.Default:
		case byKey[p.Class] != nil:
			byKey[p.Class][p.Name] = cell(text)
		case classes == nil || p.Shared:
			top[p.Name] = cell(text)
		}
	}
	g, _, err := readGrid(top, classes, shared)
	if err == nil {
		_, err = g.expand(context.Background(), 1)
	}
	if err != nil {
		return fastsim.Config{}, err
	}
	request, _, err := g.request(0)
	return request.Config, err
}
