package show

import "math"

// These are lengths of time in seconds.
const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	year   = 365.25 * day
)

// timeUnits runs from the longest unit to the shortest. A unit suits a duration of at least minCount such units, so a
// name in the plural is never used for a count of one.
var timeUnits = []struct {
	name              string
	seconds, minCount float64
}{
	{name: "years", seconds: year, minCount: 2},
	{name: "days", seconds: day, minCount: 2},
	{name: "hours", seconds: hour, minCount: 2},
	{name: "minutes", seconds: minute, minCount: 2},
	{name: "s", seconds: 1, minCount: 1},
	{name: "ms", seconds: 1e-3, minCount: 1},
	{name: "µs", seconds: 1e-6, minCount: 1},
	{name: "ns", seconds: 1e-9, minCount: 0},
}

// Unit returns the name of the longest unit of time that suits a duration, and the length of that unit in seconds.
func Unit(seconds float64) (name string, unitSeconds float64) {
	for _, unit := range timeUnits {
		if Round(seconds/unit.seconds, briefDigits) >= unit.minCount {
			return unit.name, unit.seconds
		}
	}
	shortest := timeUnits[len(timeUnits)-1]
	return shortest.name, shortest.seconds
}

// Duration writes a number of seconds in a unit that suits it, as in "2.5 hours". A value that is negative or NaN gets
// no unit.
func Duration(seconds float64) string {
	if seconds < 0 || math.IsNaN(seconds) {
		return Value(seconds)
	}
	name, unitSeconds := Unit(seconds)
	return Rough(seconds/unitSeconds) + " " + name
}

// Time writes a number of slots. If slotSeconds, the length of a slot, is not 0, the duration comes first, as in
// "5 s (1000 slots)".
func Time(slots, slotSeconds float64) string {
	inSlots := Rough(slots) + " slots"
	if Rough(slots) == "1" {
		inSlots = "1 slot"
	}
	if slotSeconds == 0 {
		return inSlots
	}
	return Duration(slots*slotSeconds) + " (" + inSlots + ")"
}

// PerTime writes a rate per second or per minute, whichever is the first to have at least one event, and otherwise per
// hour. A rate of zero is written per second.
func PerTime(perSecond float64) string {
	const roundsToOne = 0.9995 // in briefDigits digits
	switch {
	case perSecond >= roundsToOne || perSecond == 0:
		return Rough(perSecond) + "/s"
	case minute*perSecond >= roundsToOne:
		return Rough(minute*perSecond) + "/min"
	}
	return Rough(hour*perSecond) + "/h"
}

// Bits writes a number of bits per second with a decimal prefix that suits it, as in "5.4 Mbit/s".
func Bits(perSecond float64) string {
	units := []string{"bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s"}
	count := perSecond
	unit := 0
	for Round(count, briefDigits) >= 1000 && unit < len(units)-1 {
		count /= 1000
		unit++
	}
	return Rough(count) + " " + units[unit]
}
