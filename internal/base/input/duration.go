package input

import (
	"cmp"
	"regexp"
	"strings"
)

// Year is 365.25 days, in seconds.
const Year = 365.25 * 86400

var (
	secondsIn = map[string]float64{
		"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60,
		"h": 3600, "hour": 3600, "d": 86400, "day": 86400, "y": Year, "yr": Year, "year": Year,
	}
	withUnit = regexp.MustCompile(`^(.*[\d.])\s*(\pL+)$`)
)

// Seconds reads a positive duration such as 5ms, 1.5h or 10 years.
func Seconds(field, text string) (float64, error) {
	parts := withUnit.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, Refuse(field, text, "not a number with a unit: ns, us, ms, s, min, h, d or y")
	}
	name := strings.ToLower(parts[2])
	if len(name) > 3 {
		name = strings.TrimSuffix(name, "s")
	}
	unit, known := secondsIn[name]
	switch {
	case name == "m":
		return 0, Refuse(field, text, "m is ambiguous; write min, ms, or 1e6 for a million")
	case !known:
		return 0, Refuse(field, text, "not a known unit: ns, us, ms, s, min, h, d or y")
	}
	count, err := Real(field, parts[1])
	if err == nil && count <= 0 {
		err = Refuse(field, text, "out of range")
	}
	return count * unit, err
}

// HasUnit reports whether text is a number followed by letters.
func HasUnit(text string) bool { return withUnit.MatchString(strings.TrimSpace(text)) }

// Slots reads a number of slots, or a duration if a slot's seconds are not 0.
func Slots(field, text string, slotSeconds float64) (float64, error) {
	if !HasUnit(text) {
		return Real(field, text)
	}
	seconds, err := Seconds(field, text)
	if err == nil && slotSeconds == 0 {
		err = Refuse(field, text, "a duration needs --slot-time, such as --slot-time 5ms")
	}
	return seconds / slotSeconds, err
}

// perTime splits 2/min, 2 per min or 1/15min.
var perTime = regexp.MustCompile(`(?i)^(.*[\d.])\s*(?:/|per )\s*(.*?)\s*(\pL+)$`)

// Rate reads events per slot, or per some time if a slot's seconds are not 0, as per slot.
func Rate(field, text string, slotSeconds float64) (float64, error) {
	parts := perTime.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return Real(field, text)
	}
	count, err := Real(field, parts[1])
	if err != nil || parts[2] == "" && strings.EqualFold(parts[3], "slot") {
		return count, err
	}
	seconds, err := Seconds(field, cmp.Or(parts[2], "1")+parts[3])
	if err != nil {
		return 0, Refuse(field, text, Reason(err))
	}
	if slotSeconds == 0 {
		return 0, Refuse(field, text, "a rate per unit of time needs --slot-time, such as --slot-time 5ms")
	}
	return count * slotSeconds / seconds, nil
}

// IsRate reports whether text is a number per something, such as 2/min.
func IsRate(text string) bool { return perTime.MatchString(strings.TrimSpace(text)) }
