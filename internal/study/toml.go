package study

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// word is a value as it was written. Keeping the text lets a study read numbers
// exactly as the flags do.
type word struct {
	text string
	line int
}

// entry is what one key was given: a value, a list or a range.
type entry struct {
	line   int
	values []word
	isList bool
	bare   bool // some value has no quotes
	rank   rank
	fields map[string]word // of a range
}

func normalize(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "_", "-")
}

// section is the top of a study file, or one of its cases or classes.
type section struct {
	line, number int
	entries      map[string]entry
	order        []string // of its plain keys
}

// document is a whole study file.
type document struct {
	section
	cases, classes []section
	lets           []definition
	claims         []claimTable
}

const maxCases = 10_000

func isCase(key string) bool { return normalize(key) == "case" || normalize(key) == "cases" }

func isClass(key string) bool { return normalize(key) == "class" || normalize(key) == "classes" }

// knownKeys lists those above the first case or class, or within one.
func knownKeys(within bool) []string {
	keys := []string{burstSetting.Name}
	for _, p := range param.WithRadio(param.WithRate(model.Params)) {
		keys = append(keys, p.Name)
	}
	for _, s := range settings {
		keys = append(keys, s.Name)
	}
	if within {
		return append(keys, nameKey)
	}
	return append(keys, "case", "class", "claim", "let")
}

// sectionsOf returns the cases or the classes, if a key names those, and the word for one.
func (r *reader) sectionsOf(key string) (sections *[]section, word string) {
	switch {
	case isCase(key):
		return &r.cases, "case"
	case isClass(key):
		return &r.classes, "class"
	}
	return nil, ""
}

// Decode returns UTF-8 with plain line ends.
func Decode(source []byte) ([]byte, error) {
	// Without a mark, UTF-16 shows in the zero byte of the first, ASCII, character.
	fallback := encoding.Nop
	switch {
	case len(source) >= 2 && source[0] == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case len(source) >= 2 && source[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), source)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("the file is not text in UTF-8 or UTF-16; save it as UTF-8")
	}
	// Bytes of another code page are in a comment or a name, where they do not matter, or are
	// refused with their line.
	valid := strings.ToValidUTF8(string(text), "\ufffd")
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(valid)), nil
}

// reader walks the syntax tree, which unlike the TOML decoder gives each key's line.
type reader struct {
	unstable.Parser
	document
	open     *section // the one being read
	lineEnds []int
	line     int // of the last key or value read
}

func readDocument(source []byte) (d document, line int, err error) {
	if len(source) > MaxBytes {
		return d, 0, errors.New("the file is larger than 1 MiB; use ranges in place of long lists")
	}
	text, err := Decode(source)
	if err != nil {
		return d, 0, err
	}
	var r reader
	r.entries, r.open = map[string]entry{}, &r.section
	for offset, b := range text {
		if b == '\n' {
			r.lineEnds = append(r.lineEnds, offset)
		}
	}
	r.Reset(text)
	var table []string
	for err == nil && r.NextExpression() {
		switch node := r.Expression(); node.Kind {
		case unstable.KeyValue:
			err = r.assign(append(slices.Clone(table), r.path(node)...), node.Value())
		default:
			table, err = r.openTable(node)
		}
	}
	if syntax, ok := errors.AsType[*unstable.ParserError](r.Error()); ok && err == nil {
		// A highlight is part of the text, so their capacities differ by its offset.
		r.moveTo(cap(text) - cap(syntax.Highlight))
		err = fmt.Errorf("not valid TOML: %s (words, fractions and percentages need quotes, and decimals a point)", syntax.Message)
	}
	return r.document, r.line, err
}

// openTable takes a heading: [[case]], or that of a range, such as [q] or [case.q]. It
// returns the path that the keys below it follow.
func (r *reader) openTable(node *unstable.Node) (table []string, err error) {
	table = r.path(node)
	switch sections, word := r.sectionsOf(table[0]); {
	case isClaim(table[0]) && len(table) == 1 && node.Kind == unstable.ArrayTable:
		r.open = &r.section
		return table, r.openClaim()
	case isClaim(table[0]):
		return nil, errors.New("begin each claim with [[claim]], in double brackets")
	case isLet(table[0]):
		r.open = &r.section
		return table, nil
	case sections != nil && len(table) == 1 && node.Kind == unstable.ArrayTable:
		return nil, r.openSection(sections)
	case sections != nil && (len(table) == 1 || *sections == nil):
		return nil, fmt.Errorf("begin each %s with [[%[1]s]], in double brackets", word)
	case sections != nil && isClass(table[1]):
		return nil, errClassInCase
	case sections != nil:
		table, r.open = table[1:], &(*sections)[len(*sections)-1]
	default:
		r.open = &r.section
	}
	if err = r.openRange(table[0]); err == nil && (len(table) > 1 || node.Kind != unstable.Table) {
		err = fmt.Errorf("%s: a study has no nested tables", strings.Join(table, "."))
	}
	return table, err
}

var errClassInCase = errors.New("the classes are the same in every case; begin each with [[class]], and give its keys lists to vary them")

func (r *reader) openSection(sections *[]section) error {
	if len(*sections) == maxCases {
		return errors.New("too many cases (allowed: up to 1e4, and 64 classes)")
	}
	*sections = append(*sections, section{line: r.line, number: len(*sections) + 1, entries: map[string]entry{}})
	r.open = &(*sections)[len(*sections)-1]
	return nil
}

// assignSections reads case = [{…}, {…}], or the same for classes.
func (r *reader) assignSections(key string, list *unstable.Node) (err error) {
	sections, word := r.sectionsOf(key)
	refusal := fmt.Errorf("%s are a list of tables, each begun by [[%s]] or written {…}", map[string]string{"case": "cases", "class": "classes"}[word], word)
	if first := list.Children(); list.Kind != unstable.Array || !first.Next() {
		return refusal
	}
	for item := list.Children(); err == nil && item.Next(); {
		if item.Node().Kind != unstable.InlineTable {
			return refusal
		}
		err = r.openSection(sections)
		for field := item.Node().Children(); err == nil && field.Next(); {
			err = r.assign(r.path(field.Node()), field.Node().Value())
		}
	}
	r.open = &r.section
	return err
}

func (r *reader) moveTo(offset int) {
	before, _ := slices.BinarySearch(r.lineEnds, offset)
	r.line = before + 1
}

func (r *reader) path(node *unstable.Node) (path []string) {
	for key := node.Key(); key.Next(); {
		r.moveTo(int(key.Node().Raw.Offset))
		path = append(path, string(key.Node().Data))
	}
	return path
}

func known(key string, names []string) (string, error) {
	if name := normalize(key); slices.Contains(names, name) {
		return name, nil
	}
	return "", fmt.Errorf("unknown key %.64q; the nearest valid name is %q", key, input.Nearest(normalize(key), names))
}

func (r *reader) openRange(key string) error {
	name, err := known(key, knownKeys(r.open.number > 0))
	switch e, given := r.open.entries[name]; {
	case err != nil:
		return err
	case !given:
		r.open.entries[name] = entry{line: r.line, fields: map[string]word{}}
	case e.fields == nil:
		return fmt.Errorf("%s is already given on line %d", name, e.line)
	}
	return nil
}

func (r *reader) assign(path []string, node *unstable.Node) error {
	switch {
	case isClaim(path[0]) && r.open.number == 0:
		return r.assignClaim(path, node)
	case isLet(path[0]) && r.open.number == 0:
		return r.assignLet(path, node)
	case (isCase(path[0]) || isClass(path[0])) && r.open.number == 0:
		return r.assignSections(path[0], node)
	case isClass(path[0]):
		return errClassInCase
	case len(path) > 2:
		return fmt.Errorf("%s: a study has no nested tables", strings.Join(path, "."))
	case len(path) == 2:
		return r.assignField(path[0], path[1], node)
	case node.Kind == unstable.InlineTable:
		err := r.openRange(path[0])
		for field := node.Children(); err == nil && field.Next(); {
			err = r.assign(append(path[:1:1], r.path(field.Node())...), field.Node().Value())
		}
		return err
	}

	name, err := known(path[0], knownKeys(r.open.number > 0))
	if err != nil {
		return err
	}
	if earlier, given := r.open.entries[name]; given {
		return fmt.Errorf("%s is already given on line %d", name, earlier.line)
	}
	e := entry{line: r.line, isList: node.Kind == unstable.Array}
	add := func(node *unstable.Node) {
		var w word
		w, err = r.word(name, node)
		e.values, e.bare = append(e.values, w), e.bare || node.Kind != unstable.String
	}
	if !e.isList {
		add(node)
	}
	for item := node.Children(); err == nil && item.Next(); {
		add(item.Node())
	}
	r.open.entries[name], r.open.order = e, append(r.open.order, name)
	return err
}

func (r *reader) assignField(key, field string, node *unstable.Node) error {
	err := r.openRange(key)
	if err != nil {
		return err
	}
	if field, err = known(field, rangeFields); err != nil {
		return fmt.Errorf("in the range of %s: %w (a range has from, to, count and scale)", normalize(key), err)
	}
	fields := r.open.entries[normalize(key)].fields
	if earlier, given := fields[field]; given {
		return fmt.Errorf("%s.%s is already given on line %d", normalize(key), field, earlier.line)
	}
	fields[field], err = r.word(field, node)
	return err
}

func (r *reader) word(name string, node *unstable.Node) (word, error) {
	if node.Kind == unstable.Array || node.Kind == unstable.InlineTable {
		return word{}, fmt.Errorf("%s: expected one value here, not a list or a range", name)
	}
	if node.Raw.Length > 0 {
		r.moveTo(int(node.Raw.Offset))
	}
	return word{string(node.Data), r.line}, nil
}
