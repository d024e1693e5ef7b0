package input

import (
	"math/big"
	"regexp"
	"strings"
)

// distancePattern splits text such as "4.5 km" into a number and a unit, which may be empty.
var distancePattern = regexp.MustCompile(`^(.*[\d.])\s*(\pL*)$`)

// Metres reads a distance such as 800, 800m or 4.5km, and returns it in metres. It may be negative.
func Metres(field, text string) (float64, error) {
	match := distancePattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, Refuse(field, text, "not a number of metres, or a number with m or km")
	}
	number, unit := match[1], strings.ToLower(match[2])
	if unit != "" && unit != "m" && unit != "km" {
		return 0, Refuse(field, text, "not a known unit: m or km")
	}
	value, err := parseExact(field, number)
	if err != nil {
		return 0, err
	}
	if unit == "km" {
		value.Mul(value, big.NewRat(1000, 1))
	}
	return nearestFloat(field, text, value)
}
