package tune

import (
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// typedRange is the text NAME=LOW..HIGH, cut into its parts.
type typedRange struct{ name, low, high string }

func parseRange(text string) (typedRange, error) {
	name, ends, _ := strings.Cut(text, "=")
	low, high, hasEnds := strings.Cut(ends, "..")
	parts := typedRange{name: strings.TrimSpace(name), low: strings.TrimSpace(low), high: strings.TrimSpace(high)}
	// With a third dot, 1...5 could end at 5 or at .5.
	if !hasEnds || strings.Contains(ends, "...") || slices.Contains([]string{parts.name, parts.low, parts.high}, "") {
		return parts, refuseVary(text, "is not a range", "NAME=LOW..HIGH, such as window=16..4096")
	}
	return parts, nil
}

func (r typedRange) String() string { return r.name + "=" + r.low + ".." + r.high }

// classAndName returns the key of the class that a range is about, and its name without that class. The class is the
// one that the range names, or else the one that is being tuned. It may be empty.
func (r typedRange) classAndName(tunedClass string) (class, name string) {
	class, name, hasClass := strings.Cut(r.name, ".")
	if !hasClass {
		return model.ClassKey(tunedClass), r.name
	}
	return model.ClassKey(class), name
}

func refuseVary(text, reason, allowed string) error {
	return &input.Error{Field: param.VaryFlag, Value: strconv.Quote(text), Reason: reason, Allowed: allowed}
}

// SplitVary sorts the texts that say what to vary into the name of a class, if there is one, and ranges.
func SplitVary(texts []string) (class string, ranges []string, err error) {
	for _, text := range texts {
		switch {
		case strings.Contains(text, "=") || strings.Contains(text, ".."):
			ranges = append(ranges, text)
		case class != "" && text != class:
			return "", nil, refuseVary(text, "is a second class", "one; a range can name another, as in b.window=1..64")
		default:
			class = text
		}
	}
	return class, ranges, nil
}

// Placeholders are values that stand in for ranges while a network is read.
type Placeholders struct {
	// Parameters has the low end of each range of a parameter, by the key that would give a network that value.
	// A front end lays them over the user's keys. A parameter with a range then counts as given: it is not missing, it
	// overrides a preset, and it implies its access or its kind of traffic.
	Parameters map[string]string
	// Constants has the high end of each range that is about a constant in every class, for one that has no value.
	Constants map[string]string
}

// PlaceholdersFor returns the placeholders of some ranges, given the names of the constants of the network's protocols.
func PlaceholdersFor(tunedClass string, ranges, constants []string) (Placeholders, error) {
	placeholders := Placeholders{Parameters: map[string]string{}, Constants: map[string]string{}}
	for _, text := range ranges {
		typed, err := parseRange(text)
		if err != nil {
			return Placeholders{}, err
		}
		if class, name := typed.classAndName(tunedClass); slices.Contains(constants, name) {
			if class == "" {
				placeholders.Constants[name] = typed.high
			}
			continue
		}
		p, isParam, err := parameterOf(typed, tunedClass)
		switch {
		case err != nil:
			return Placeholders{}, err
		case isParam && p.Class != "":
			placeholders.Parameters[p.Class+"."+p.Name] = typed.low
		case isParam:
			placeholders.Parameters[p.Name] = typed.low
		}
	}
	return placeholders, nil
}
