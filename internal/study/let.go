package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A name under [let] may serve three ends at once: as a constant of a protocol, in the formula of a parameter, and in
// a claim. This file reads such names and finds which of them are used. named.go gives them axes and values.

// letKey is the heading of the names, and stands before one of them in a dotted key.
const letKey = "let"

func isLetKey(key string) bool { return normalize(key) == letKey }

// let is one name of the user's own, with what it was given.
type let struct {
	name string
	entry
	isUsed bool
	// asKey is the refusal of the name as a key. It is set if the user did not say that this is a name of their own.
	asKey error
}

// lets are the names of one section, in the order in which they were given.
type lets []*let

func (all lets) find(name string) *let {
	if at := slices.IndexFunc(all, func(l *let) bool { return l.name == name }); at >= 0 {
		return all[at]
	}
	return nil
}

// overriddenBy returns the names with some others, which replace those of the same name.
func (all lets) overriddenBy(nearer lets) lets {
	kept := slices.DeleteFunc(slices.Clone(all), func(l *let) bool { return nearer.find(l.name) != nil })
	return append(kept, nearer...)
}

// reachedFrom returns the definitions that some words name, directly or through the formulas of other definitions.
func (all lets) reachedFrom(words []string) lets {
	isReached := map[string]bool{}
	pending := slices.Clone(words)
	for len(pending) > 0 {
		name := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if isReached[name] {
			continue
		}
		isReached[name] = true
		for _, l := range all {
			if l.name == name {
				pending = append(pending, l.words()...)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(l *let) bool { return !isReached[l.name] })
}

// words lists the names in the values.
func (l *let) words() []string {
	var words []string
	for _, w := range l.wordsOrEnds() {
		words = append(words, formula.Words(w.text)...)
	}
	return words
}

func (all lets) markUsed() {
	for _, l := range all {
		l.isUsed = true
	}
}

// assignLet takes one name with its value, list or range, one field of such a range, or let = {…}.
func (r *documentReader) assignLet(path []string, value *unstable.Node) error {
	isTable := value.Kind == unstable.InlineTable
	if len(path) == 1 && isTable {
		return r.EachField(path, value, r.Assign)
	}
	if len(path) == 1 || len(path) > 3 {
		return errors.New(`definitions go below [let], each as name = "formula"`)
	}
	name := path[1]
	isRange := isTable || len(path) == 3
	l := r.current.lets.find(name)
	switch {
	case l != nil && (!isRange || !l.isRange()):
		return fmt.Errorf("%.40s: the name is defined twice, first on line %d", name, l.line)
	case l == nil && len(r.current.lets) == formula.MaxDefinitions:
		return fmt.Errorf("%.40s: there are more than %d definitions", name, formula.MaxDefinitions)
	case l == nil:
		l = &let{name: name, entry: entry{line: r.Line, rangeFields: map[string]word{}}}
		r.current.lets = append(r.current.lets, l)
	}
	switch {
	case len(path) == 3:
		return r.readRangeField(name, l.rangeFields, path[2], value)
	case isRange:
		return r.EachField(path, value, r.Assign)
	}
	var err error
	l.entry, err = r.readValues(name, value)
	return err
}

// sections returns the top of a document, its cases and its classes.
func (d document) sections() []section {
	return slices.Concat([]section{d.top}, d.cases, d.classes)
}

// letsOfPoints lists the names that belong to a whole point: those at the top, and those of the cases.
func (d document) letsOfPoints() lets {
	all := slices.Clone(d.top.lets)
	for _, c := range d.cases {
		all = append(all, c.lets...)
	}
	return all
}

// varyingNames lists the names of whole points that may differ from one point to another.
func (d document) varyingNames() []string {
	var names []string
	for _, l := range d.letsOfPoints() {
		isFixed := l.isSingle() && d.top.lets.find(l.name) == l
		if !isFixed && !slices.Contains(names, l.name) {
			names = append(names, l.name)
		}
	}
	return names
}

// markUsedByClaims notes which names some claims use, and returns those of them that vary. The claims are those of
// the document, and any further formulas.
func (d document) markUsedByClaims(formulas ...string) []string {
	for _, table := range d.claims {
		formulas = append(formulas, table.words["formula"].text, table.words["when"].text)
	}
	used := d.letsOfPoints().reachedFrom(formula.Words(strings.Join(formulas, ";")))
	used.markUsed()
	return slices.DeleteFunc(d.varyingNames(), func(name string) bool { return used.find(name) == nil })
}

// isReplacedParam reports whether a name is that of a parameter which a protocol takes the place of. A protocol may
// have a constant of such a name, but in any other formula the name still means the parameter.
func isReplacedParam(name string) bool {
	return slices.Contains([]string{"q", "q0", "cutoff", "window"}, name)
}

// checkName refuses a name that a formula could not tell from something else.
func (l *let) checkName() error {
	if reason := formula.WhyNotFree(l.name); reason != "" {
		return errorAt(l.line, "%.40s: %s", l.name, reason)
	}
	p, isParam := model.ParamNamed(l.name)
	if isParam && !isReplacedParam(l.name) && !p.MayBeShadowed() || isMetric(l.name) {
		return errorAt(l.line, "%.40s: the name is already that of a parameter or a metric", l.name)
	}
	return nil
}

func isMetric(name string) bool { return measure.Metric(name).Definition().Metric != "" }

// checkLetsAreUsed refuses a name that nothing uses, as it may be a misspelt constant. A file without a protocol may
// keep plain definitions at its top, for the claims that a later command brings.
func (d document) checkLetsAreUsed() error {
	keepsDefinitions := !d.hasProtocolOfItsOwn()
	for i, s := range d.sections() {
		for _, l := range s.lets {
			isDefinition := i == 0 && l.isSingle() && l.line != flagLine
			switch {
			case l.isUsed, isDefinition && keepsDefinitions:
			case l.asKey != nil:
				return l.asKey
			default:
				return errorAt(l.line, "%.40s is never used; %s", l.name, d.whyUnused(l))
			}
		}
	}
	return nil
}

// whyUnused tells the user what a name that is never used might have been meant for.
func (d document) whyUnused(l *let) string {
	if _, isParam := model.ParamNamed(l.name); isParam && !isReplacedParam(l.name) {
		return "it is a parameter of the network, and is given as one"
	}
	var sentences []string
	for _, draft := range d.drafts() {
		constants := "no constants"
		switch names := draft.Constants(); {
		case slices.Contains(names, l.name):
			return "every case or class with such a constant has its own value"
		case len(names) > 0:
			constants = "only " + strings.Join(names, ", ")
		}
		sentence := strings.TrimSpace("protocol "+draft.ShortName()) + " has " + constants
		if !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	if sentences == nil {
		return "there is no protocol, and no formula names it"
	}
	const mostNamed = 4
	return strings.Join(sentences[:min(len(sentences), mostNamed)], "; ")
}
