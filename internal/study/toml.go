package study

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/tomlfile"
)

// maxSections bounds the cases of a study. Classes have a lower limit, which package model applies.
const maxSections = 10_000

var errClassInCase = errors.New(
	"the classes are the same in every case; begin each with [[class]], and give its keys lists to vary them")

func isCaseKey(key string) bool { return normalize(key) == "case" || normalize(key) == "cases" }

func isClassKey(key string) bool { return normalize(key) == "class" || normalize(key) == "classes" }

// documentReader builds a document from TOML's syntax tree.
type documentReader struct {
	tomlfile.Reader
	document document
	current  *section // the section that keys are being added to
}

// readDocument parses the contents of a file.
func readDocument(source []byte) (document, error) {
	r := &documentReader{document: document{top: section{entries: entries{}}}}
	r.current = &r.document.top
	if err := r.Walk(source, r); err != nil {
		return document{}, atLine(r.Line, err)
	}
	return r.document, nil
}

// readWord returns the one value of a key, and moves to its line.
func (r *documentReader) readWord(key string, node *unstable.Node) (word, error) {
	text, err := r.Text(key, node)
	return word{text: text, line: r.Line}, err
}

// sectionList is the cases or the classes of a document.
type sectionList struct {
	sections         *[]section
	singular, plural string
}

// sectionListOf returns the list that a key stands for, if it stands for one.
func (r *documentReader) sectionListOf(key string) (sectionList, bool) {
	switch {
	case isCaseKey(key):
		return sectionList{sections: &r.document.cases, singular: "case", plural: "cases"}, true
	case isClassKey(key):
		return sectionList{sections: &r.document.classes, singular: "class", plural: "classes"}, true
	}
	return sectionList{}, false
}

func (l sectionList) last() *section { return &(*l.sections)[len(*l.sections)-1] }

// OpenTable takes a heading, and returns the path that it puts before the keys below it.
func (r *documentReader) OpenTable(heading *unstable.Node) ([]string, error) {
	path := r.KeyPath(heading)
	beginsItem := len(path) == 1 && heading.Kind == unstable.ArrayTable // as [[case]] does
	list, isList := r.sectionListOf(path[0])
	r.current = &r.document.top
	switch {
	case isClaimKey(path[0]) && beginsItem:
		return path, r.openClaim()
	case isClaimKey(path[0]):
		return nil, errClaimBrackets
	case !isList:
		return path, r.openKeyTable(path, heading)
	case beginsItem:
		return nil, r.openSection(list)
	case len(path) == 1 || *list.sections == nil:
		return nil, fmt.Errorf("begin each %s with [[%[1]s]], in double brackets", list.singular)
	case isClassKey(path[1]):
		return nil, errClassInCase
	}
	// A heading such as [case.q] begins a table in the last case.
	r.current = list.last()
	return path[1:], r.openKeyTable(path[1:], heading)
}

// openKeyTable takes the heading of the names under [let], of a protocol, or of the fields of a range, such as [q].
func (r *documentReader) openKeyTable(path []string, heading *unstable.Node) error {
	switch {
	case isLetKey(path[0]):
		return nil
	case isProtocolKey(path[0]) && heading.Kind != unstable.Table:
		return errors.New(
			"write [protocol] in single brackets; for several, give each [[case]] its own [case.protocol]",
		)
	case isProtocolKey(path[0]):
		_, err := r.openProtocol()
		return err
	}
	if err := r.openRange(path[0]); err != nil {
		return err
	}
	if len(path) > 1 || heading.Kind != unstable.Table {
		return nestedTableError(path)
	}
	return nil
}

func nestedTableError(path []string) error {
	return fmt.Errorf("%s: a study has no nested tables", strings.Join(path, "."))
}

func givenTwiceError(key string, firstLine int) error {
	return fmt.Errorf("%s is already given on line %d", key, firstLine)
}

func (r *documentReader) openSection(list sectionList) error {
	count := len(*list.sections)
	if count == maxSections {
		return errors.New("too many cases (allowed: up to 1e4, and 64 classes)")
	}
	*list.sections = append(*list.sections, section{line: r.Line, number: count + 1, entries: entries{}})
	r.current = list.last()
	return nil
}

func (r *documentReader) isAtTop() bool { return r.current.number == 0 }

// recogniseKey is recognise for the keys of the current section.
func (r *documentReader) recogniseKey(key string) (string, error) {
	if r.isAtTop() {
		return recognise(key, topKeys())
	}
	return recognise(key, sectionKeys())
}

// openRange makes a key of the current section a range, unless it is one already.
func (r *documentReader) openRange(key string) error {
	name, err := r.recogniseKey(key)
	if err != nil {
		return err
	}
	earlier := r.current.entries[name]
	if !earlier.isGiven() {
		r.current.entries[name] = entry{line: r.Line, rangeFields: map[string]word{}}
		return nil
	}
	if !earlier.isRange() {
		return givenTwiceError(name, earlier.line)
	}
	return nil
}

// Assign takes one key, with its whole path, and its value.
func (r *documentReader) Assign(path []string, value *unstable.Node) error {
	key := path[0]
	list, isList := r.sectionListOf(key)
	switch {
	case r.isAtTop() && isClaimKey(key):
		return r.assignClaim(path, value)
	case isLetKey(key):
		return r.assignLet(path, value)
	case isProtocolKey(key):
		return r.assignProtocol(path, value)
	case r.isAtTop() && isList:
		return r.assignSections(list, value)
	case isClassKey(key):
		return errClassInCase
	case len(path) > 2:
		return nestedTableError(path)
	case len(path) == 2:
		return r.assignRangeField(key, path[1], value)
	case value.Kind != unstable.InlineTable:
		return r.assignValues(key, value)
	}
	if err := r.openRange(key); err != nil {
		return err
	}
	return r.EachField(path, value, r.Assign)
}

// assignTables takes a list of inline tables. It calls open before the keys of each, and returns
// the refusal if some item is no table.
func (r *documentReader) assignTables(path []string, list *unstable.Node, open func() error, refusal error) error {
	for item := list.Children(); item.Next(); {
		if item.Node().Kind != unstable.InlineTable {
			return refusal
		}
		if err := open(); err != nil {
			return err
		}
		if err := r.EachField(path, item.Node(), r.Assign); err != nil {
			return err
		}
	}
	return nil
}

// assignSections takes case = [{…}, {…}], or the same for classes.
func (r *documentReader) assignSections(list sectionList, value *unstable.Node) error {
	refusal := fmt.Errorf("%s are a list of tables, each begun by [[%s]] or written {…}", list.plural, list.singular)
	items := value.Children()
	if value.Kind != unstable.Array || !items.Next() {
		return refusal
	}
	err := r.assignTables(nil, value, func() error { return r.openSection(list) }, refusal)
	r.current = &r.document.top
	return err
}

// assignValues takes a key that has one value or a list.
func (r *documentReader) assignValues(key string, value *unstable.Node) error {
	name, err := r.recogniseKey(key)
	if err != nil {
		return err
	}
	if earlier := r.current.entries[name]; earlier.isGiven() {
		return givenTwiceError(name, earlier.line)
	}
	r.current.entries[name], err = r.readValues(name, value)
	r.current.keyOrder = append(r.current.keyOrder, name)
	return err
}

// readValues returns the entry of a key that has one value or a list.
func (r *documentReader) readValues(key string, value *unstable.Node) (entry, error) {
	given := entry{line: r.Line, isList: value.Kind == unstable.Array}
	for _, node := range itemsOf(value) {
		item, err := r.readWord(key, node)
		if err != nil {
			return entry{}, err
		}
		given.values = append(given.values, item)
		if node.Kind != unstable.String {
			given.hasUnquoted = true
		}
	}
	return given, nil
}

// itemsOf returns the items of a list, or a single value as its one item.
func itemsOf(value *unstable.Node) []*unstable.Node {
	if value.Kind != unstable.Array {
		return []*unstable.Node{value}
	}
	var items []*unstable.Node
	for item := value.Children(); item.Next(); {
		items = append(items, item.Node())
	}
	return items
}

// assignRangeField takes one field of a range, such as q.from.
func (r *documentReader) assignRangeField(key, field string, value *unstable.Node) error {
	if err := r.openRange(key); err != nil {
		return err
	}
	key = normalize(key)
	return r.readRangeField(key, r.current.entries[key].rangeFields, field, value)
}

// readRangeField adds one field to those of a key's range.
func (r *documentReader) readRangeField(key string, fields map[string]word, field string, value *unstable.Node) error {
	field, err := recognise(field, []string{"from", "to", "count", "scale"})
	if err != nil {
		return fmt.Errorf("in the range of %s: %w (a range has from, to, count and scale)", key, err)
	}
	if earlier, isGiven := fields[field]; isGiven {
		return givenTwiceError(key+"."+field, earlier.line)
	}
	fields[field], err = r.readWord(field, value)
	return err
}
