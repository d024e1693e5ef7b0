// Package formula is the one language of claims and of a study's parameters. docs/formulas.md
// describes it. A formula can do nothing but arithmetic.
//
// The parser is our own, since a number here may be a percentage or a duration, sum and solve
// bind a variable, and a study needs exact fractions. No library of expressions has all three.
package formula

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// The limits.
const (
	MaxLength      = 2000 // characters
	MaxNesting     = 100
	MaxDefinitions = 100
	MaxSteps       = 10_000_000 // for one value; a function such as exp counts as ten
)

// Formula is one that is well formed, and whose names are all known.
type Formula struct {
	Text string
	root *node
}

// Definition gives a formula a name that others can use.
type Definition struct{ Name, Text string }

// node is a number, a name, or a function of other nodes. An operator is a function.
type node struct {
	kind  kind
	text  string // as it was written; for a number, its digits, unless it has a unit
	at    int    // in the formula's bytes
	truth bool   // it is a condition, and its value is 1 or 0

	value   float64   // of a number
	depth   int       // of a variable, among those that are bound
	defined *Formula  // of a defined name
	apply   *function // of a call
	args    []*node
}

type kind uint8

const (
	number kind = iota
	inputName
	definedName
	variable
	call
)

// IsCondition reports whether its value is true or false.
func (f *Formula) IsCondition() bool { return f.root.truth }

// Sides takes apart a formula that is one comparison. Its relation is "=", "<=", ">=", "<", ">" or "!=".
func (f *Formula) Sides() (left, right *Formula, relation string, ok bool) {
	if f.root.kind != call || !slices.Contains(relations, f.root.text) {
		return nil, nil, "", false
	}
	// Their places still count from the start of the whole.
	return &Formula{f.Text, f.root.args[0]}, &Formula{f.Text, f.root.args[1]}, f.root.text, true
}

// Halves returns the text on each side of such a comparison.
func (f *Formula) Halves() (left, right string) {
	return strings.TrimSpace(f.Text[:f.root.at]), strings.TrimSpace(strings.TrimLeft(f.Text[f.root.at:], "<>=!≤≥≠"))
}

// Names lists the inputs that it depends on, and the definitions, each after those that it uses.
func (f *Formula) Names() (inputs []string, definitions []Definition) {
	seen := map[string]bool{}
	var visit func(*node)
	visit = func(n *node) {
		for _, arg := range n.args {
			visit(arg)
		}
		if n.kind != inputName && n.kind != definedName || seen[n.text] {
			return
		}
		if seen[n.text] = true; n.kind == inputName {
			inputs = append(inputs, n.text)
			return
		}
		visit(n.defined.root)
		definitions = append(definitions, Definition{n.text, n.defined.Text})
	}
	visit(f.root)
	return inputs, definitions
}

// Error is the refusal of a formula.
type Error struct {
	Text   string
	At     int // in its bytes
	Reason string
	// In names the definition that has the mistake, if one does.
	In string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s, at character %d of %.80q", e.Reason, e.column()+1, e.Text)
}

func (e *Error) column() int { return utf8.RuneCountInString(e.Text[:min(e.At, len(e.Text))]) }

// Pointer returns two lines: the formula near the mistake, and a mark under that.
func (e *Error) Pointer() string {
	const before, width = 50, 76
	text, from := []rune(strings.Map(plainSpace, e.Text)), max(0, e.column()-before)
	return fmt.Sprintf("  %s\n  %s^", string(text[from:min(len(text), from+width)]), strings.Repeat(" ", e.column()-from))
}

func plainSpace(r rune) rune {
	if r < ' ' {
		return ' '
	}
	return r
}

// NoValueError says why a sound formula has no finite value for some inputs.
type NoValueError struct{ Reason string }

func (e *NoValueError) Error() string { return e.Reason }
