package formula

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/alohabench/alohabench/internal/base/input"
)

// parser descends from the loosest operator to the tightest. After its first mistake it sees
// only the end of the text, so it unwinds at once.
type parser struct {
	*Scope
	text    string
	place   int
	token   token
	nesting int
	bound   []string // by sum, product and solve
	err     error
}

// Parse reads a formula. Its errors are of type *Error.
func (s *Scope) Parse(text string) (*Formula, error) {
	if utf8.RuneCountInString(text) > MaxLength {
		return nil, &Error{Text: text, Reason: fmt.Sprintf("the formula is longer than %d characters; give its parts names", MaxLength)}
	}
	p := &parser{Scope: s, text: text}
	p.next()
	root := p.disjunction()
	switch {
	case p.token.text == ")":
		p.fail(p.token.at, "this bracket was never opened")
	case p.token.text == ",":
		p.fail(p.token.at, "a comma only parts a function's arguments; decimals take a point")
	case p.token.kind != endToken:
		p.fail(p.token.at, "an operator is missing here, such as *")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Formula{text, root}, nil
}

func (p *parser) fail(at int, reason string) *node {
	if p.err == nil {
		p.err = &Error{Text: p.text, At: at, Reason: reason}
	}
	p.token = token{at: at}
	return &node{}
}

// accept takes the token if it is one of some operators.
func (p *parser) accept(operators ...string) (token, bool) {
	t := p.token
	if t.kind == numberToken || t.kind == endToken || !slices.Contains(operators, t.text) {
		return t, false
	}
	p.next()
	return t, true
}

// apply checks that a function is given what it takes.
func (p *parser) apply(t token, args ...*node) *node {
	f := functions[t.text]
	if len(args) < len(f.takes) || len(args) > len(f.takes) && !f.takesMore {
		return p.fail(t.at, "it should be written "+f.usage(t.text))
	}
	for i, arg := range args {
		switch wanted := f.takes[min(i, len(f.takes)-1)] == 'c'; {
		case wanted && !arg.truth:
			return p.fail(t.at, t.text+" needs a condition, such as x < 1")
		case !wanted && arg.truth:
			return p.fail(t.at, t.text+" needs a number, and is given a condition")
		}
	}
	return &node{kind: call, text: t.text, at: t.at, truth: f.truth, apply: f, args: args}
}

func (p *parser) leftToRight(operand func() *node, operators ...string) *node {
	left := operand()
	for t, ok := p.accept(operators...); ok; t, ok = p.accept(operators...) {
		left = p.apply(t, left, operand())
	}
	return left
}

func (p *parser) nested(inner func() *node) *node {
	if p.nesting++; p.nesting > MaxNesting {
		return p.fail(p.token.at, fmt.Sprintf("the formula is nested more than %d deep", MaxNesting))
	}
	defer func() { p.nesting-- }()
	return inner()
}

func (p *parser) disjunction() *node {
	return p.leftToRight(func() *node { return p.leftToRight(p.negation, "and") }, "or")
}

func (p *parser) negation() *node {
	if t, ok := p.accept("not"); ok {
		return p.apply(t, p.nested(p.negation))
	}
	return p.comparison()
}

var relations = []string{"=", "<=", ">=", "<", ">", "!="}

// comparison reads a < b < c as a < b and b < c. A longer chain would share its terms without limit.
func (p *parser) comparison() *node {
	left := p.sum()
	first, ok := p.accept(relations...)
	if !ok {
		return left
	}
	middle := p.sum()
	whole := p.apply(first, left, middle)
	if second, ok := p.accept(relations...); ok {
		whole = p.apply(token{text: "between", at: second.at}, left, middle, p.sum())
		whole.apply = chained(first.text, second.text)
	}
	return whole
}

func (p *parser) sum() *node {
	return p.leftToRight(func() *node { return p.leftToRight(p.signed, "*", "/") }, "+", "-")
}

// signed binds less tightly than a power, so that -x^2 is negative.
func (p *parser) signed() *node {
	if t, ok := p.accept("+", "-"); ok {
		return p.apply(t, &node{text: "0"}, p.nested(p.signed))
	}
	base := p.operand()
	if t, ok := p.accept("^"); ok {
		return p.apply(t, base, p.nested(p.signed))
	}
	return base
}

func (p *parser) operand() *node {
	t := p.token
	switch {
	case t.kind == endToken:
		return p.fail(t.at, "the formula ends where a number or a name should come")
	case t.kind == symbolToken && t.text != "(", slices.Contains([]string{"and", "or", "not"}, t.text):
		return p.fail(t.at, "a number or a name should come here")
	}
	switch p.next(); {
	case t.kind == numberToken:
		return &node{text: t.text, at: t.at, value: t.value}
	case t.text == "(":
		return p.closed(t, p.nested(p.disjunction))
	case p.token.text == "(" && p.token.kind == symbolToken:
		return p.nested(func() *node { return p.call(t) })
	}
	return p.name(t)
}

func (p *parser) closed(open token, inner *node) *node {
	if _, ok := p.accept(")"); ok {
		return inner
	} else if p.token.kind == endToken {
		return p.fail(open.at, "this bracket is never closed")
	}
	return p.fail(p.token.at, "an operator or a closing bracket is missing here")
}

func (p *parser) call(name token) *node {
	written, open := name.text, p.token
	name.text = strings.ToLower(written)
	f := functions[name.text]
	switch {
	case name.text == "log":
		return p.fail(name.at, "log is ambiguous; write ln, log2 or log10")
	case f != nil && !f.operator:
	case p.knows(written):
		return p.fail(open.at, fmt.Sprintf("%s is not a function; for a product, write %[1]s*(", written))
	default:
		names := slices.DeleteFunc(slices.Sorted(maps.Keys(functions)), func(name string) bool { return functions[name].operator })
		return p.fail(name.at, fmt.Sprintf("%.40q is not a known function; the nearest is %q", written, input.Nearest(name.text, names)))
	}
	p.next()
	var args []*node
	own := p.token
	if f.boundIn > 0 {
		if own.kind != nameToken || p.isReserved(own.text) {
			return p.fail(own.at, "a new name for the variable should come first, as in "+f.usage(name.text))
		}
		p.next()
		args = append(args, &node{kind: variable, text: own.text, depth: len(p.bound)})
	} else {
		args = append(args, p.disjunction())
	}
	for _, more := p.accept(","); more; _, more = p.accept(",") {
		outer := p.bound
		if len(args) == f.boundIn {
			p.bound = append(slices.Clip(outer), own.text)
		}
		args, p.bound = append(args, p.disjunction()), outer
	}
	if p.closed(open, nil); p.err != nil {
		return &node{}
	}
	return p.apply(name, args...)
}

func (p *parser) knows(name string) bool {
	_, defined := p.texts[name]
	return defined || slices.Contains(p.Inputs, name) || slices.Contains(p.bound, name)
}

func (p *parser) name(t token) *node {
	for depth, name := range slices.Backward(p.bound) {
		if name == t.text {
			return &node{kind: variable, text: name, at: t.at, depth: depth}
		}
	}
	if slices.Contains(p.Inputs, t.text) {
		return &node{kind: inputName, text: t.text, at: t.at}
	}
	if _, ok := p.texts[t.text]; ok && p.err == nil {
		f, err := p.definition(t.text)
		if p.err = err; f == nil {
			return p.fail(t.at, t.text+" is defined by itself; for a fixed point, use solve")
		}
		return &node{kind: definedName, text: t.text, at: t.at, truth: f.root.truth, defined: f}
	}
	if value, ok := constants[t.text]; ok {
		return &node{at: t.at, value: value}
	}
	return p.fail(t.at, p.unknown(t.text, p.bound))
}
