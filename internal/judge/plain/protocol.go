package plain

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/formula"
)

// protocol has the formulas of a fastsim.Protocol as syntax trees, which are walked each time that a value is needed.
// The engines compile the formulas instead.
type protocol struct {
	// Each of these is nil if it was left out. A protocol has a wait unless the receiver steers.
	wait, send, frame, copies *formula.Formula
	cancels                   bool
	start, update             []assignment
	namesAge                  bool
}

// assignment is the formula that gives a variable its first value, or its next one.
type assignment struct {
	variable string
	formula  *formula.Formula
}

// values holds all that the names in a protocol's formulas stand for, apart from the constants: the variables, the
// parameters of the network, and what the simulator has told the protocol.
type values map[string]float64

// protocols has each protocol of a configuration. It is read once, and shared by the replications.
type protocols map[fastsim.Protocol]*protocol

func readProtocols(config fastsim.Config) (protocols, error) {
	all := protocols{}
	for _, parameters := range networksOf(config) {
		if parameters.Protocol.IsZero() {
			continue
		}
		read, err := readProtocol(parameters.Protocol)
		if err != nil {
			return nil, fmt.Errorf("the plain simulator cannot read protocol %s: %w", parameters.Protocol.Name(), err)
		}
		all[parameters.Protocol] = read
	}
	return all, nil
}

// writtenProtocol is the JSON of a fastsim.Protocol.
type writtenProtocol struct {
	Wait, Send, Frame, Copies formulaText
	Cancel                    bool
	Start, Update, Let        map[string]formulaText
}

// formulaText is a formula, which JSON has as a string or as a number. It is empty for a key that was left out.
type formulaText string

// UnmarshalJSON takes the text as it stands, since a formula has no character that needs an escape.
func (t *formulaText) UnmarshalJSON(text []byte) error {
	if string(text) != "null" {
		*t = formulaText(strings.Trim(string(text), `"`))
	}
	return nil
}

func readProtocol(p fastsim.Protocol) (*protocol, error) {
	text, err := p.MarshalJSON()
	if err != nil {
		return nil, err
	}
	var written writtenProtocol
	if err := json.Unmarshal(text, &written); err != nil {
		return nil, err
	}

	reader := newFormulaReader(written)
	read := &protocol{
		wait:    reader.parse(written.Wait),
		send:    reader.parse(written.Send),
		frame:   reader.parse(written.Frame),
		copies:  reader.parse(written.Copies),
		cancels: written.Cancel,
		start:   reader.parseEach(written.Start),
		update:  reader.parseEach(written.Update),
	}
	read.namesAge = read.wait != nil && slices.Contains(reader.names, "age")
	return read, reader.err
}

// formulaReader parses the formulas of one protocol, and keeps the first error.
type formulaReader struct {
	scope formula.Scope
	names []string // all that the formulas have named so far
	err   error
}

// newFormulaReader knows only those parameters of a network that [network.firstValues] gives.
func newFormulaReader(written writtenProtocol) *formulaReader {
	r := &formulaReader{scope: formula.Scope{Inputs: []string{"nodes", "load", "channels"}, MayDraw: true}}
	r.scope.Variables = slices.Collect(maps.Keys(written.Start))
	if written.Wait == "" {
		r.scope.Variables = append(r.scope.Variables, "idle", "heard", "collided")
	} else {
		r.scope.Variables = append(r.scope.Variables, "i", "age")
		r.scope.Conditions = []string{"failed"}
	}
	var constants []formula.Definition
	for name, text := range written.Let {
		constants = append(constants, formula.Definition{Name: name, Text: string(text)})
	}
	r.err = r.scope.Define(constants)
	return r
}

func (r *formulaReader) parse(text formulaText) *formula.Formula {
	if r.err != nil || text == "" {
		return nil
	}
	var parsed *formula.Formula
	parsed, r.err = r.scope.Parse(string(text))
	if r.err == nil {
		names, _ := parsed.Names()
		r.names = append(r.names, names...)
	}
	return parsed
}

// parseEach sorts the assignments by their variables, so that their random draws come in a fixed order.
func (r *formulaReader) parseEach(texts map[string]formulaText) []assignment {
	var assignments []assignment
	for _, variable := range slices.Sorted(maps.Keys(texts)) {
		assignments = append(assignments, assignment{variable: variable, formula: r.parse(texts[variable])})
	}
	return assignments
}

// firstValues returns the values with which a protocol starts. Its formulas see the nodes and the load of some classes.
func (n *network) firstValues(p *protocol, classes ...*class) values {
	first := values{"channels": float64(max(1, n.config.Channels))}
	for _, class := range classes {
		first["nodes"] += float64(class.Nodes)
		first["load"] += class.Load
	}
	n.assign(p.start, first)
	return first
}

// assign gives some variables new values, all of which are worked out from the old ones.
func (n *network) assign(assignments []assignment, current values) {
	next := make([]float64, len(assignments))
	for i, a := range assignments {
		next[i] = n.evaluate(a.formula, current, -never, never)
	}
	for i, a := range assignments {
		current[a.variable] = next[i]
	}
}

// evaluate returns the value of a formula, which must be finite and lie from least to most. If it does not, the
// replication is stopped, and the value 1 serves for the little that is simulated until then. A formula that
// was left out has the value 1 too.
func (n *network) evaluate(f *formula.Formula, current values, least, most float64) float64 {
	if f == nil {
		return 1
	}
	value, err := f.EvaluateWith(func(name string) float64 { return current[name] }, n.random.strictlyInside)
	if err == nil && (value < least || value > most) {
		err = fmt.Errorf("%v is not from %v to %v", value, least, most)
	}
	if err != nil {
		n.stop(fmt.Errorf("the formula %q, with %v: %w", f.Text, current, err))
		return 1
	}
	return value
}
