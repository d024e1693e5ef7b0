package study

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question/param"
)

// AddLet takes the text of a --let flag, such as "step=0.2". It replaces any name that the file has at its top.
func (n *Network) AddLet(text string) error {
	name, meaning, hasSign := strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	refusal := &input.Error{Field: letKey, Value: strconv.Quote(text), Allowed: "a name, = and a formula"}
	switch earlier := n.document.top.lets.find(name); {
	case !hasSign:
		refusal.Reason = "has no ="
	case earlier != nil && earlier.line == flagLine:
		refusal.Reason = "the name is defined twice"
	default:
		added := &let{name: name, entry: flagEntry(strings.TrimSpace(meaning))}
		n.document.top.lets = n.document.top.lets.overriddenBy(lets{added})
		return nil
	}
	return refusal
}

// ConstantNames lists the constants that the network's protocols name, whether or not those have values.
func (n *Network) ConstantNames() ([]string, error) {
	if err := n.document.loadProtocols(sourceBeside(n.path)); err != nil {
		return nil, n.locate(err)
	}
	var names []string
	for _, draft := range n.document.drafts() {
		names = append(names, draft.Constants()...)
	}
	return names, nil
}

// LeaveConstantOpen prepares one of the [Network.ConstantNames] for a search that will choose its value. A constant
// that has no value gets a placeholder. The search changes only the protocols, so no parameter may depend on the name.
func (n *Network) LeaveConstantOpen(name, placeholder string) error {
	refusal := &input.Error{Field: param.VaryFlag, Value: name}
	if given := n.document.top.lets.find(name); given != nil && given.line == flagLine {
		refusal.Reason = "is given by --let, and has a range too"
		refusal.Allowed = "one or the other"
		return refusal
	}
	if key := n.keyThatDependsOn(name); key != "" {
		refusal.Reason = "the formula of " + key + " depends on it, and would not follow the search"
		refusal.Allowed = "a constant that only the protocol uses; a study varies any"
		return refusal
	}
	isOwn := func(draft *protocol.Draft) bool { return slices.Contains(draft.OwnConstants(), name) }
	isGiven := func(s section) bool { return s.lets.find(name) != nil }
	if slices.ContainsFunc(n.document.drafts(), isOwn) || slices.ContainsFunc(n.sections(), isGiven) {
		return nil
	}
	return n.AddLet(name + "=" + placeholder)
}

// keyThatDependsOn returns the key of a parameter whose formula uses a name under [let], or "" if there is none.
func (n *Network) keyThatDependsOn(name string) string {
	for _, s := range n.sections() {
		visible := n.document.top.lets.overriddenBy(s.lets)
		for _, key := range slices.Sorted(maps.Keys(s.entries)) {
			usesName := func(w word) bool { return visible.reachedFrom(formula.Words(w.text)).find(name) != nil }
			if key != model.ProtocolName && key != model.NameKey &&
				slices.ContainsFunc(s.entries[key].values, usesName) {
				return key
			}
		}
	}
	return ""
}

// AllowDefinitions says that the names of --let may be meant for some claims. It must follow the other flags.
func (n *Network) AllowDefinitions(formulas []string) {
	n.document.markUsedByClaims(formulas...)
	givesProtocol := func(s section) bool { return s.entries.has(model.ProtocolName) }
	if !slices.ContainsFunc(n.sections(), givesProtocol) {
		n.document.top.lets.markUsed() // None of them can be a misspelt constant.
	}
}

// keepFileLets keeps the names of the network's file from being refused as unused, if some changes replace a protocol
// for which those names may have been meant.
func (n *Network) keepFileLets(changes entries) {
	if !changes.has(model.ProtocolName) {
		return
	}
	for _, s := range n.sections() {
		for _, l := range s.lets {
			l.isUsed = l.isUsed || l.line != flagLine
		}
	}
}

// Change is a new value for a parameter or for a constant, in the whole network or in one class.
type Change struct {
	Class      string // empty for the whole network
	Name       string
	IsConstant bool
	Value      string
}

// Vary makes another network of one that is valid. Each change prevails over whatever it contradicts, as a protocol
// does over a backoff factor, and the constants that the new network has no use for are dropped.
func (n *Network) Vary(changes []Change) error {
	if len(changes) == 0 {
		return nil
	}
	for _, s := range n.sections() {
		s.lets.markUsed()
	}
	for _, change := range changes {
		target, changed := &n.document.top, singleEntry(change.Value, flagLine, byChange)
		if change.Class != "" {
			own, err := n.classNamed(change.Class, change.Name)
			if err != nil {
				return err
			}
			target = own
			changed.rank = byChangeInClass
		}
		if change.IsConstant {
			target.lets = target.lets.overriddenBy(lets{{name: change.Name, entry: changed}})
		} else {
			target.entries.override(entries{change.Name: changed})
		}
	}
	return nil
}

// ReadProtocol returns the protocol of a network that has nothing else. It checks the ranges of the protocol's
// formulas, unless those depend on the parameters of a network.
func (n *Network) ReadProtocol(request param.Request) (protocol.Protocol, error) {
	p, err := n.readProtocol(request)
	return p, n.locate(err)
}

func (n *Network) readProtocol(request param.Request) (protocol.Protocol, error) {
	g, members, err := n.readMembers(request)
	if err != nil {
		return protocol.Protocol{}, err
	}
	p := members[0].Protocol
	if p.IsZero() || protocol.UsesParameters(p) {
		return p, nil
	}
	if fault := protocol.Compile(p, func(string) float64 { return math.NaN() }).Check(); fault != nil {
		return p, g.locateFault(&input.Error{Cause: &model.ClassFault{Fault: fault}}, g.valuesAt(0))
	}
	return p, nil
}
