package protocol

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/cache"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Program is a protocol in one network. It is shared between goroutines, and must not be changed.
type Program struct {
	Name      string // the protocol's short name
	Kind      Kind
	Cancels   bool     // The receiver removes every copy of a packet that it has decoded.
	UsesAge   bool     // Some formula names the age, so an engine must know each node's.
	Variables []string // in the order in which a [Machine] takes their values

	formulas map[string]*formula.Formula // by key
	known    map[string]float64          // the constants, and the parameters that some formula names
	channels float64                     // NaN if that is not known
	fault    *Fault
}

// programKey identifies a program by its protocol and the values of the parameters that it depends on.
type programKey struct {
	protocol   Protocol
	parameters string
}

var programs cache.Of[programKey, *Program]

// Compile returns a protocol's program in a network, or nil for the zero Protocol. The function gives the value of each
// of the [Parameters], or NaN if the network has none. The program is of use only if its [Program.Check] finds nothing.
func Compile(p Protocol, parameter func(name string) float64) *Program {
	if p.IsZero() {
		return nil
	}
	defined := p.definition()
	known := map[string]float64{channelsName: parameter(channelsName)}
	for _, name := range defined.inputs {
		if isParameter(name) {
			known[name] = parameter(name)
		}
	}
	return programs.Get(programKey{protocol: p, parameters: fmt.Sprint(known)}, func() *Program {
		program := &Program{
			Name:      p.Name(),
			Kind:      defined.kind,
			Cancels:   defined.cancels,
			UsesAge:   slices.Contains(defined.inputs, ageName),
			Variables: defined.variables,
			formulas:  defined.formulas,
			known:     known,
			channels:  known[channelsName],
		}
		program.evaluateConstants(defined.constants)
		if program.fault == nil {
			program.fault = program.findFault()
		}
		return program
	})
}

// evaluateConstants works out each constant. One may be infinite, as a limit that is never reached.
func (p *Program) evaluateConstants(names []string) {
	for _, name := range names {
		key := keyIn(letKey, name)
		code := p.formulas[key].Compile(formula.Bindings{Constants: p.known})
		value := code.Value()
		if math.IsNaN(value) && p.fault == nil {
			p.fault = p.newFault(key, value, 0, p.known)
		}
		p.known[name] = value
	}
}

// Check returns a fault that the program is sure to have, as far as that can be known before a run. It returns nil if
// it finds none.
func (p *Program) Check() *Fault { return p.fault }

// Constant returns the value of one of the protocol's constants, and whether it has that constant.
func (p *Program) Constant(name string) (value float64, exists bool) {
	return p.known[name], p.formulas[keyIn(letKey, name)] != nil
}

// Fixed returns the value of [WaitKey], [SendKey], [FrameKey] or [CopiesKey], if that depends on no variable, no signal
// and no draw. It is 1 for a key that the protocol leaves out. A frame is not yet rounded up.
func (p *Program) Fixed(key string) (value float64, isFixed bool) {
	code := p.compileAhead(key, p.known)
	return code.Constant()
}

// StartsAlike reports whether no first value of a variable is random, so that all nodes start with the same.
func (p *Program) StartsAlike() bool {
	return !slices.ContainsFunc(p.Variables, func(name string) bool {
		_, isFixed := p.Fixed(keyIn(startKey, name))
		return !isFixed
	})
}

// one is the formula of a key that was left out.
var one, _ = new(formula.Scope).Parse("1")

func (p *Program) formulaOf(key string) *formula.Formula {
	if f := p.formulas[key]; f != nil {
		return f
	}
	return one
}

// compileAhead compiles a formula only to learn what follows from some known values. The code must not be run.
func (p *Program) compileAhead(key string, known map[string]float64) formula.Code {
	unknown := map[string]*float64{}
	for _, name := range slices.Concat(p.Variables, signalsOf[p.Kind]) {
		unknown[name] = new(float64)
	}
	return p.formulaOf(key).Compile(formula.Bindings{Constants: known, Variables: unknown})
}

// findFault looks for a value out of range that every run would meet: in a first value, in the first wait or round, or
// in a formula whatever its variables are.
func (p *Program) findFault() *Fault {
	atStart := maps.Clone(p.known)
	for _, name := range p.Variables {
		key := keyIn(startKey, name)
		if fault := p.faultAhead(key, p.known, 0); fault != nil {
			return fault
		}
		if value, isFixed := p.Fixed(key); isFixed {
			atStart[name] = value
		}
	}

	type trial struct {
		key   string
		known map[string]float64
	}
	trials := []trial{{SendKey, atStart}, {FrameKey, atStart}, {CopiesKey, p.known}}
	beforeUpdate := []map[string]float64{p.known}
	if p.Kind == EachNode {
		trials = []trial{{WaitKey, with(atStart, failuresName, 0)}}
		beforeUpdate = []map[string]float64{with(p.known, failedName, 1), with(p.known, failedName, 0)}
	}
	for _, name := range p.Variables {
		for _, known := range beforeUpdate {
			trials = append(trials, trial{keyIn(updateKey, name), known})
		}
	}
	places := math.NaN()
	if frame, isFixed := p.Fixed(FrameKey); isFixed {
		places = math.Ceil(frame) * p.channels
	}
	for _, t := range trials {
		if fault := p.faultAhead(t.key, t.known, places); fault != nil {
			return fault
		}
	}
	return nil
}

// with returns a copy of some values that has one more.
func with(values map[string]float64, name string, value float64) map[string]float64 {
	more := maps.Clone(values)
	more[name] = value
	return more
}

// faultAhead returns the fault of a value that a formula is sure to give, in a round of some places, or else nil.
func (p *Program) faultAhead(key string, known map[string]float64, places float64) *Fault {
	code := p.compileAhead(key, known)
	for _, value := range code.Outcomes() {
		if !show.Finite(value) || p.whyOutOfRange(key, value, places) != "" {
			return p.newFault(key, value, places, known)
		}
	}
	return nil
}

// whyOutOfRange says why the formula of a key cannot have a finite value, in a round of some places. It returns "" if
// the formula can. The places are NaN if they are not known.
func (p *Program) whyOutOfRange(key string, value, places float64) string {
	switch {
	case key == WaitKey && value < 0:
		return "a wait cannot be negative"
	case key == SendKey && (value < 0 || value > 1):
		return "a probability must be from 0 to 1"
	case key == FrameKey && value <= 0:
		return "a frame must be above 0 slots"
	case key == FrameKey && (value > MaxPlaces || math.Ceil(value)*p.channels > MaxPlaces):
		return "a frame may have up to " + show.Count(MaxPlaces) + " places, which are its slots times the channels"
	case key == CopiesKey && value != math.Floor(value):
		return "copies must be a whole number; round them by floor or ceil"
	case key == CopiesKey && (value < 1 || value > MaxCopies):
		return fmt.Sprint("copies must be from 1 to ", MaxCopies)
	case key == CopiesKey && value > places:
		return fmt.Sprintf(
			"each copy needs a place of its own, of which the frame's slots times the channels make %v",
			places,
		)
	}
	return ""
}

// newFault describes a value that the formula of a key gave, when its names had some values.
func (p *Program) newFault(key string, value, places float64, values map[string]float64) *Fault {
	f := p.formulaOf(key)
	fault := &Fault{Protocol: p.Name, Key: key, Formula: f.Text}
	names, _ := f.Names()
	for _, name := range names {
		if known, isKnown := values[name]; isKnown && !math.IsNaN(known) {
			fault.Values = append(fault.Values, Value{Name: name, Value: known})
		}
	}
	if show.Finite(value) {
		fault.Problem = fmt.Sprintf("gives %s, but %s", spellValue(value), p.whyOutOfRange(key, value, places))
		return fault
	}

	// Compiled code keeps no explanations, so the evaluator is asked for one. Any value will do for a name that played
	// no part. The evaluator draws other numbers, and so may find nothing wrong.
	fault.Problem = "has no finite value"
	_, err := f.Evaluate(func(name string) float64 {
		if known, isKnown := values[name]; isKnown {
			return known
		}
		return 1
	})
	if tooLong, isTooLong := errors.AsType[*formula.Error](err); isTooLong {
		fault.Problem += ": " + tooLong.Reason
	} else if err != nil && math.IsNaN(value) {
		fault.Problem += ": " + err.Error()
	}
	return fault
}
