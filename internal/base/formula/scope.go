package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Scope is what the names in some formulas mean. Capitals matter, except in a function's name.
type Scope struct {
	// Inputs are given their values when a formula is evaluated. Each may be written with hyphens.
	Inputs []string
	// Hints says what to tell someone who uses some other names.
	Hints       map[string]string
	SlotSeconds float64 // by which a duration becomes slots; zero if none may be written

	texts   map[string]string
	defined map[string]*Formula // nil while it is being read
}

// constants yield to definitions of the same name.
var constants = map[string]float64{"e": math.E, "pi": math.Pi, "inf": math.Inf(1)}

var isName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

// Define adds some definitions, which may use each other in any order.
func (s *Scope) Define(definitions []Definition) error {
	s.texts, s.defined = map[string]string{}, map[string]*Formula{}
	for i, d := range definitions {
		var reason string
		switch _, repeated := s.texts[d.Name]; {
		case i == MaxDefinitions:
			reason = fmt.Sprintf("there are more than %d definitions", MaxDefinitions)
		case !isName.MatchString(d.Name):
			reason = "a name has letters, digits and _, and no digit first"
		case repeated:
			reason = "the name is defined twice"
		case s.isReserved(d.Name):
			reason = "the name is already that of a parameter, a metric or a function"
		default:
			s.texts[d.Name] = d.Text
			continue
		}
		return &Error{Text: d.Name, Reason: reason, In: d.Name}
	}
	for _, d := range definitions {
		if _, err := s.definition(d.Name); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scope) isReserved(name string) bool {
	return slices.Contains(s.Inputs, name) || functions[name] != nil
}

// definition returns nil for one that is being read, and so uses itself.
func (s *Scope) definition(name string) (*Formula, error) {
	if f, begun := s.defined[name]; begun {
		return f, nil
	}
	s.defined[name] = nil
	f, err := s.Parse(s.texts[name])
	if refusal, ok := errors.AsType[*Error](err); ok && refusal.In == "" {
		refusal.In = name
	}
	s.defined[name] = f
	return f, err
}

// unknown says what may have been meant by a name.
func (s *Scope) unknown(name string, bound []string) string {
	if hint := s.Hints[name]; hint != "" {
		return fmt.Sprintf("%q %s", name, hint)
	} else if functions[strings.ToLower(name)] != nil {
		return fmt.Sprintf("%s is a function, and needs brackets, as in %[1]s(x)", name)
	}
	names := slices.Concat(s.Inputs, slices.Sorted(maps.Keys(s.texts)), bound, []string{"pi"})
	return fmt.Sprintf("%.40q is not a known name; the nearest is %q", name, input.Nearest(name, names))
}
