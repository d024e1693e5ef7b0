package protocol

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
)

// pair is a key of a protocol with its value, which is a number, true, or the spelling of a formula.
type pair struct{ key, value string }

// pairs lists the keys of a definition in their one order: the rules, cancel, and then each table, sorted by name.
func (d *definition) pairs() []pair {
	var pairs []pair
	for _, key := range ruleKeys {
		if f := d.formulas[key]; f != nil {
			pairs = append(pairs, pair{key: key, value: f.Spelling()})
		}
	}
	if d.cancels {
		pairs = append(pairs, pair{key: cancelKey, value: "true"})
	}
	keys := slices.Sorted(maps.Keys(d.formulas))
	for _, table := range tableKeys {
		for _, key := range keys {
			if ownTable, _ := splitKey(key); ownTable == table {
				pairs = append(pairs, pair{key: key, value: d.formulas[key].Spelling()})
			}
		}
	}
	return pairs
}

// literal returns the value as both TOML and JSON write it. A spelling has no character that either must escape.
func (p pair) literal() string {
	number, err := strconv.ParseFloat(p.value, 64)
	if p.key == cancelKey || err == nil && show.Finite(number) {
		return p.value
	}
	return `"` + p.value + `"`
}

var bareKey = regexp.MustCompile(`^\w+$`)

// tomlName quotes the name of a variable or a constant, if it has letters that TOML allows only in quotes.
func tomlName(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return `"` + name + `"`
}

// spelling returns the contents of the inline TOML table that stands for the definition. The identity of a stored
// point includes this spelling, so it must not change.
func (d *definition) spelling() string {
	var fields []string
	for _, p := range d.pairs() {
		key := p.key
		if table, name := splitKey(key); name != "" {
			key = keyIn(table, tomlName(name))
		}
		fields = append(fields, key+" = "+p.literal())
	}
	return strings.Join(fields, ", ")
}

// FileText returns a file that has a protocol as it is understood, without its name. It is empty for the zero Protocol.
func FileText(p Protocol) string {
	if p.IsZero() {
		return ""
	}
	lines := map[string]string{} // by table
	for _, field := range p.definition().pairs() {
		table, name := splitKey(field.key)
		if name == "" {
			table, name = "", field.key
		}
		lines[table] += fmt.Sprintf("%s = %s\n", tomlName(name), field.literal())
	}
	var tables []string
	for _, t := range []struct{ key, heading string }{
		{key: letKey, heading: letKey},
		{key: "", heading: TableName},
		{key: startKey, heading: keyIn(TableName, startKey)},
		{key: updateKey, heading: keyIn(TableName, updateKey)},
	} {
		if lines[t.key] != "" {
			tables = append(tables, "["+t.heading+"]\n"+lines[t.key])
		}
	}
	return strings.Join(tables, "\n")
}

// jsonProtocol is a protocol in JSON. A formula is a string, unless it is a plain number.
type jsonProtocol struct {
	Name   *string                    `json:"name"`
	Wait   json.RawMessage            `json:"wait"`
	Send   json.RawMessage            `json:"send"`
	Frame  json.RawMessage            `json:"frame"`
	Copies json.RawMessage            `json:"copies"`
	Cancel bool                       `json:"cancel"`
	Start  map[string]json.RawMessage `json:"start"`
	Update map[string]json.RawMessage `json:"update"`
	Let    map[string]json.RawMessage `json:"let"`
}

func (j *jsonProtocol) rules() map[string]*json.RawMessage {
	return map[string]*json.RawMessage{WaitKey: &j.Wait, SendKey: &j.Send, FrameKey: &j.Frame, CopiesKey: &j.Copies}
}

func (j *jsonProtocol) tables() map[string]map[string]json.RawMessage {
	return map[string]map[string]json.RawMessage{startKey: j.Start, updateKey: j.Update, letKey: j.Let}
}

// MarshalJSON returns an object with the keys of a [protocol] table and the constants, or null for the zero Protocol.
func (p Protocol) MarshalJSON() ([]byte, error) {
	if p.IsZero() {
		return []byte("null"), nil
	}
	j := jsonProtocol{
		Cancel: p.definition().cancels,
		Start:  map[string]json.RawMessage{},
		Update: map[string]json.RawMessage{},
		Let:    map[string]json.RawMessage{},
	}
	if p.name != "" {
		j.Name = &p.name
	}
	for _, field := range p.definition().pairs() {
		if table, name := splitKey(field.key); name != "" {
			j.tables()[table][name] = json.RawMessage(field.literal())
		} else if field.key != cancelKey {
			*j.rules()[field.key] = json.RawMessage(field.literal())
		}
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // A formula may have < and >.
	err := encoder.Encode(j)
	return []byte(strings.TrimSpace(text.String())), err
}

// UnmarshalJSON reads what [Protocol.MarshalJSON] writes, and refuses a protocol that is not valid.
func (p *Protocol) UnmarshalJSON(text []byte) error {
	var j *jsonProtocol
	if err := json.Unmarshal(text, &j); err != nil || j == nil {
		return err
	}
	draft := Draft{entries: map[string]Written{}}
	add := func(key string, value json.RawMessage) {
		var formula string
		if json.Unmarshal(value, &formula) != nil {
			formula = string(value) // It is a number, or else will be refused.
		}
		if formula != "" {
			draft.entries[key] = Written{Text: formula}
		}
	}
	for key, value := range j.rules() {
		add(key, *value)
	}
	for table, values := range j.tables() {
		for name, value := range values {
			add(keyIn(table, name), value)
		}
	}
	if j.Cancel {
		draft.entries[cancelKey] = Written{Text: "true"}
	}
	if j.Name != nil {
		draft.Name = *j.Name
	}
	var err error
	*p, err = draft.Protocol(nil, 0)
	return err
}
