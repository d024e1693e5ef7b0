package tune

import (
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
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

// Placeholders returns the low end of each range of a parameter, by the key that would give a network that value.
// A front end lays them over the user's keys. A parameter with a range then counts as given: it is not missing, it
// overrides a preset, and it implies its access or its kind of traffic.
func Placeholders(class string, ranges []string) (map[string]string, error) {
	placeholders := map[string]string{}
	for _, text := range ranges {
		typed, err := parseRange(text)
		if err != nil {
			return nil, err
		}
		p, isParam, err := parameterOf(typed, class)
		switch {
		case err != nil:
			return nil, err
		case isParam && p.Class != "":
			placeholders[p.Class+"."+p.Name] = typed.low
		case isParam:
			placeholders[p.Name] = typed.low
		}
	}
	return placeholders, nil
}
