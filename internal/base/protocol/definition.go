package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// definition is a protocol whose formulas have been parsed and checked. It has only the constants that it needs.
type definition struct {
	kind      Kind
	cancels   bool
	formulas  map[string]*formula.Formula // by key, such as "wait" or "let.size"
	variables []string                    // sorted
	constants []string                    // Each comes after those that it uses.
	inputs    []string                    // the parameters and the signals that some formula uses
}

// definer turns a draft into a definition.
type definer struct {
	definition
	draft       *Draft
	outer       map[string]Written
	slotSeconds float64
	offered     []string // the constants that a formula may name, whether or not any does
}

// define checks a draft, and parses its formulas. Any error is an *Error.
func (d *Draft) define(outer map[string]Written, slotSeconds float64) (*definition, error) {
	r := definer{
		definition: definition{
			kind:      d.kind(),
			formulas:  map[string]*formula.Formula{},
			variables: d.namesIn(startKey),
		},
		draft:       d,
		outer:       outer,
		slotSeconds: slotSeconds,
	}
	if err := cmp.Or(r.checkKind(), r.readCancel(), r.checkNames()); err != nil {
		return nil, err
	}
	r.offered = slices.Concat(d.OwnConstants(), slices.Sorted(maps.Keys(outer)))
	r.offered = slices.DeleteFunc(r.offered, func(name string) bool { return !d.mayBeConstant(name) })

	// The first mistake in the file is the one to report.
	keys := slices.SortedFunc(maps.Keys(d.entries), func(a, b string) int {
		return cmp.Or(cmp.Compare(d.entries[a].Line, d.entries[b].Line), cmp.Compare(a, b))
	})
	for _, key := range keys {
		if table, _ := splitKey(key); table == letKey || key == nameKey || key == cancelKey {
			continue
		}
		if err := r.parse(key, d.entries[key]); err != nil {
			return nil, err
		}
	}
	if err := r.checkConstantsAreUsed(); err != nil {
		return nil, err
	}
	return &r.definition, nil
}

// checkKind refuses a draft that is of neither kind, or of both.
func (r *definer) checkKind() error {
	d := r.draft
	if !slices.ContainsFunc(ruleKeys, d.has) {
		const reason = "the protocol does not say when a packet is sent; below [protocol], give either wait, " +
			"for nodes that decide for themselves, or send or frame, for a receiver that steers"
		return &Error{Place: d.Place, Reason: reason}
	}
	for _, key := range []string{SendKey, FrameKey, CopiesKey, cancelKey} {
		if d.has(WaitKey) && d.has(key) {
			return refuseKey(key, d.entries[key], key+" has no meaning with wait: "+
				"either each node decides for itself, by wait, "+
				"or the receiver steers, by send, frame, copies and cancel")
		}
	}
	return nil
}

func (r *definer) readCancel() error {
	value := r.draft.entries[cancelKey]
	r.cancels = normalize(value.Text) == "true"
	if r.draft.has(cancelKey) && !r.cancels && normalize(value.Text) != "false" {
		return refuseValue(cancelKey, value, 0, "cancel is true or false")
	}
	return nil
}

// checkNames refuses a variable or a constant whose name is taken, and a variable that has no first value.
func (r *definer) checkNames() error {
	d := r.draft
	for _, table := range tableKeys {
		for i, name := range d.namesIn(table) {
			isVariable := d.has(keyIn(startKey, name))
			reason := d.whyTaken(name)
			switch {
			case reason != "":
			case table == startKey && i == MaxVariables:
				reason = fmt.Sprintf("there are more than %d variables", MaxVariables)
			case table == updateKey && !isVariable:
				reason = fmt.Sprintf(
					"the variable %s has no first value; give it one, as in start = { %[1]s = 1 }",
					name,
				)
			case table == letKey && isVariable:
				reason = name + " is both a constant and a variable"
			default:
				continue
			}
			key := keyIn(table, name)
			return refuseKey(key, d.entries[key], reason)
		}
	}
	return nil
}

// checkConstantsAreUsed refuses a constant of the draft's own that no formula names. To change it would change nothing.
func (r *definer) checkConstantsAreUsed() error {
	named := r.draft.Constants()
	for _, name := range r.draft.OwnConstants() {
		if key := keyIn(letKey, name); !slices.Contains(named, name) {
			return refuseKey(key, r.draft.entries[key], subjectOf(key)+" is never used; use it, or remove it")
		}
	}
	return nil
}

// parse reads the formula of a key, and then those of the constants that it names.
func (r *definer) parse(key string, value Written) error {
	subject := subjectOf(key)
	text := value.Text
	if number, isPlain := PlainNumber(text, r.slotSeconds); isPlain {
		text = spellNumber(number)
	}
	parsed, err := r.scopeOf(key).Parse(text)
	if mistake, isMistake := errors.AsType[*formula.Error](err); isMistake {
		return refuseValue(key, value, mistake.At, "in "+subject+": "+mistake.Reason)
	}
	if parsed.IsCondition() {
		return refuseValue(key, value, 0, subject+" is a condition, and not a number; write if(condition, 1, 0)")
	}
	r.formulas[key] = parsed

	names, _ := parsed.Names()
	for _, name := range names {
		switch {
		case slices.Contains(r.offered, name):
			if err := r.parseConstant(name); err != nil {
				return err
			}
		case !slices.Contains(r.variables, name) && !slices.Contains(r.inputs, name):
			r.inputs = append(r.inputs, name)
		}
	}
	return nil
}

// PlainNumber reads a text that is one number as the flags would read it, such as 1/3, "10 ms" or "infinity".
// It reports false for any other text, which must then be a formula.
func PlainNumber(text string, slotSeconds float64) (number float64, isPlain bool) {
	number, err := input.Slots("", text, slotSeconds)
	switch {
	case input.IsInfinite(text):
		return math.Inf(1), true
	case err != nil, input.IsRate(text):
		return 0, false
	case input.HasUnit(text):
		return formula.RoundConverted(number), true
	}
	return number, true
}

// spellNumber spells a number exactly, as a formula takes it.
func spellNumber(number float64) string {
	if math.IsInf(number, 0) {
		return show.Value(number)
	}
	return show.Exact(number)
}

func (r *definer) parseConstant(name string) error {
	key, value := keyIn(letKey, name), r.draft.constant(name, r.outer)
	switch {
	case slices.Contains(r.constants, name):
		return nil
	case r.formulas[key] != nil:
		return refuseKey(key, value, subjectOf(key)+" is defined by itself; for a fixed point, use solve")
	}
	if err := r.parse(key, value); err != nil {
		return err
	}
	if len(r.constants) == MaxConstants {
		return refuseKey(key, value, fmt.Sprintf("there are more than %d constants", MaxConstants))
	}
	r.constants = append(r.constants, name)
	return nil
}

// scopeOf returns the names that the formula of a key may use, and says whether the formula may draw.
func (r *definer) scopeOf(key string) *formula.Scope {
	table, _ := splitKey(key)
	scope := &formula.Scope{
		Inputs:      Parameters,
		Variables:   slices.Clone(r.offered),
		Hints:       r.hints(),
		SlotSeconds: r.slotSeconds,
		MayDraw:     key == CopiesKey || r.kind == EachNode && table != letKey,
		Advice:      "a constant needs a value under [let], and a variable a first value under start",
		DrawAdvice:  "only wait, copies, and the start and the update of a node's own variables may draw",
	}
	if table != letKey && table != startKey {
		scope.Variables = append(scope.Variables, r.variables...)
	}
	switch {
	case key == WaitKey:
		scope.Variables = append(scope.Variables, failuresName, ageName)
	case table == updateKey && r.kind == EachNode:
		scope.Variables = append(scope.Variables, failuresName, ageName)
		scope.Conditions = []string{failedName}
	case table == updateKey:
		scope.Variables = append(scope.Variables, signalsOf[Steered]...)
	}
	return scope
}

// hints explains each name that has a meaning somewhere. A scope looks a hint up only for a name that it lacks.
func (r *definer) hints() map[string]string {
	hints := map[string]string{
		"n": `has no value under [let] or start; the number of nodes is "nodes"`,
	}
	explain := func(hint string, names ...string) {
		for _, name := range names {
			hints[name] = hint
		}
	}
	explain("is no parameter beside a protocol, which takes its place; give it a value under [let]",
		"q", "q0", "cutoff", "window")
	if r.kind == EachNode {
		explain(
			"is known only to a receiver that steers, by send or frame; a node's update has failed",
			signalsOf[Steered]...)
		explain("is known only in wait and in update", failuresName, ageName)
		explain("is known only in update; in wait, i > 0 says that the packet has failed", failedName)
	} else {
		explain("belongs to one node, so only a protocol with wait has it", signalsOf[EachNode]...)
		explain("is known only in update, once the round is over; keep it in a variable", signalsOf[Steered]...)
	}
	explain("is a variable, which no constant or first value can use", r.variables...)
	return hints
}
