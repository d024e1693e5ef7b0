package protocol

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/tomlfile"
)

// TableName is the heading of a protocol in a file.
const TableName = "protocol"

// Draft is a protocol as it was written. None of its formulas has been read yet.
type Draft struct {
	Name string // the short name, unless a key gives another
	Place
	entries map[string]Written // by key, such as "wait" or "start.w"
}

// ReadFile reads the contents of a protocol's file, which has a [protocol] table and perhaps a [let] table. The
// protocol gets a name, and its errors name the file.
func ReadFile(name, file string, source []byte) (*Draft, error) {
	return read(&Draft{Name: name, Place: Place{File: file}}, source)
}

// IsInline reports whether a text is a whole protocol on one line, as opposed to the name of one or of its file.
func IsInline(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }

// ReadInline reads a protocol that is written as one TOML table in braces, as [Protocol.String] writes it. The table
// stands on a line of some other text.
func ReadInline(text string, line int) (*Draft, error) {
	d, err := read(new(Draft), []byte(TableName+" = "+text))
	if mistake, isMistake := errors.AsType[*Error](err); isMistake {
		mistake.Line = line
		return nil, mistake
	}
	d.Line = line
	for key, value := range d.entries {
		value.Line = line
		d.entries[key] = value
	}
	return d, nil
}

// read fills a draft from the text of a file. Any error is an *Error.
func read(d *Draft, source []byte) (*Draft, error) {
	v := &fileVisitor{draft: d}
	err := v.Walk(source, v)
	if err == nil {
		return d, nil
	}
	if _, isOurs := errors.AsType[*Error](err); isOurs {
		return nil, err
	}
	return nil, &Error{Place: Place{File: d.File, Line: v.Line}, Reason: err.Error()}
}

// fileVisitor gives a draft the keys of a protocol's file.
type fileVisitor struct {
	tomlfile.Reader
	draft *Draft
}

func (v *fileVisitor) OpenTable(heading *unstable.Node) ([]string, error) {
	path := v.KeyPath(heading)
	table := normalize(path[0])
	if table != TableName && table != letKey {
		return nil, fmt.Errorf("unknown table [%.40s]; a protocol's file has only [let] and [protocol]", path[0])
	}
	if heading.Kind == unstable.ArrayTable {
		return nil, fmt.Errorf("a file has one protocol, so write [%s] in single brackets", strings.Join(path, "."))
	}
	return path, nil
}

func (v *fileVisitor) Assign(path []string, value *unstable.Node) error {
	switch first := normalize(path[0]); {
	case first == letKey:
		return v.draft.Assign(&v.Reader, path, value)
	case first == TableName:
		return v.draft.Assign(&v.Reader, path[1:], value)
	case slices.Contains(allKeys, first):
		return fmt.Errorf("%s must stand below a heading [protocol]", first)
	}
	return fmt.Errorf("%.40q has no place in a protocol's file, which has only [let] and [protocol]; "+
		"the file of a whole network is given as --network", path[0])
}

var allKeys = slices.Concat(ruleKeys, []string{cancelKey, nameKey}, tableKeys)

// normalize returns the one spelling of a key, which may be written with capitals.
func normalize(key string) string { return strings.ToLower(strings.TrimSpace(key)) }

// Assign takes one key of a [protocol] table, by its path within that table, from a reader that is walking a file.
func (d *Draft) Assign(r *tomlfile.Reader, path []string, value *unstable.Node) error {
	isTable := len(path) == 0 || len(path) == 1 && slices.Contains(tableKeys, normalize(path[0]))
	switch {
	case isTable && value.Kind == unstable.InlineTable:
		return r.EachField(path, value, func(path []string, field *unstable.Node) error {
			return d.Assign(r, path, field)
		})
	case len(path) == 0:
		return errors.New("a protocol is a table here; begin it with the heading [protocol]")
	}
	text, textErr := r.Text(strings.Join(path, "."), value)
	written := Written{Text: text, Place: Place{File: d.File, Line: r.Line}}
	key, reason := recognise(path)
	earlier, isRepeated := d.entries[key]
	switch {
	case reason != "":
		return refuseKey(path[len(path)-1], written, reason)
	case textErr != nil && normalize(path[0]) == letKey && text == "":
		return fmt.Errorf("%w; those make an axis only under the [let] of a study", textErr)
	case textErr != nil:
		return textErr
	case isRepeated:
		return refuseKey(key, written, fmt.Sprintf("%s is already given on line %d", subjectOf(key), earlier.Line))
	}
	if d.entries == nil {
		d.entries = map[string]Written{}
	}
	d.entries[key] = written
	return nil
}

// recognise returns the key that a path stands for, or else the reason why it stands for none.
func recognise(path []string) (key, reason string) {
	first := normalize(path[0])
	isTable := slices.Contains(tableKeys, first)
	switch {
	case !slices.Contains(allKeys, first):
		reason = fmt.Sprintf("a protocol has no key %.40q; the nearest is %q", path[0], input.Nearest(first, allKeys))
		if len(path) == 1 {
			reason += ". Constants go under [let], and a network's keys above the first table"
		}
		return "", reason
	case isTable && len(path) != 2:
		return "", fmt.Sprintf(`%s has a formula for each name, as in %[1]s = { w = "16" }`, first)
	case isTable:
		return keyIn(first, path[1]), formula.WhyNotFree(path[1])
	case len(path) != 1:
		return "", first + " takes one value, and is no table"
	}
	return first, ""
}

// namesIn lists the names that have an entry in a table, in sorted order.
func (d *Draft) namesIn(table string) []string {
	var names []string
	for _, key := range slices.Sorted(maps.Keys(d.entries)) {
		if ownTable, name := splitKey(key); ownTable == table {
			names = append(names, name)
		}
	}
	return names
}

func (d *Draft) has(key string) bool {
	_, isGiven := d.entries[key]
	return isGiven
}

// kind returns the kind that the draft's keys suggest, whether or not they agree.
func (d *Draft) kind() Kind {
	if d.has(WaitKey) {
		return EachNode
	}
	return Steered
}

// ShortName returns the name that the protocol will have.
func (d *Draft) ShortName() string {
	if given := d.entries[nameKey].Text; given != "" {
		return cleanName(given)
	}
	return cleanName(d.Name)
}

// OwnConstants lists the constants to which the draft itself gives a value.
func (d *Draft) OwnConstants() []string { return d.namesIn(letKey) }

// Constants lists the names in the draft's formulas that can only be constants. Their values may be its own, or may
// come from outside.
func (d *Draft) Constants() []string {
	var names []string
	for key, value := range d.entries {
		if key != nameKey && key != cancelKey {
			names = append(names, formula.Words(value.Text)...)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !d.mayBeConstant(name) })
}

func (d *Draft) mayBeConstant(name string) bool {
	return d.whyTaken(name) == "" && !d.has(keyIn(startKey, name))
}

// whyTaken returns the reason why a variable or a constant cannot have a name, or "" if it can.
func (d *Draft) whyTaken(name string) string {
	switch {
	case slices.Contains(Parameters, name):
		return name + " is the name of a parameter of the network, so choose another"
	case slices.Contains(signalsOf[d.kind()], name):
		return name + " already has a meaning in this kind of protocol, so choose another name"
	}
	return formula.WhyNotFree(name)
}

// Locate returns a fault of the draft's protocol as an error that points at the formula, where that was written.
// The outer constants are those that [Draft.Protocol] was given.
func (d *Draft) Locate(fault *Fault, outer map[string]Written) *Error {
	written := d.entries[fault.Key]
	if table, name := splitKey(fault.Key); table == letKey {
		written = d.constant(name, outer)
	}
	return refuseValue(fault.Key, written, 0, subjectOf(fault.Key)+" "+fault.problemAndValues())
}

// constant returns the value of a constant. One from outside takes the place of the draft's own.
func (d *Draft) constant(name string, outer map[string]Written) Written {
	if value, isOuter := outer[name]; isOuter {
		return value
	}
	return d.entries[keyIn(letKey, name)]
}
