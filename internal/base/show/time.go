package show

// units holds each with the least count for which it is used.
var units = []struct {
	name           string
	seconds, least float64
}{
	{"years", 365.25 * 86400, 2}, {"days", 86400, 2}, {"hours", 3600, 2}, {"minutes", 60, 2},
	{"s", 1, 1}, {"ms", 1e-3, 1}, {"µs", 1e-6, 1}, {"ns", 1e-9, 0},
}

// Unit returns one that suits a duration, with its seconds.
func Unit(seconds float64) (name string, size float64) {
	for _, unit := range units {
		if name, size = unit.name, unit.seconds; Round(seconds/size, 3) >= unit.least {
			break
		}
	}
	return name, size
}

// Duration writes seconds in a unit that suits them.
func Duration(seconds float64) string {
	if !(seconds >= 0) {
		return Value(seconds)
	}
	name, size := Unit(seconds)
	return Rough(seconds/size) + " " + name
}

// Time writes slots, and before them their duration if a slot's seconds are not 0.
func Time(slots, slotSeconds float64) string {
	if slotSeconds == 0 {
		return Rough(slots) + " slots"
	}
	return Duration(slots*slotSeconds) + " (" + Rough(slots) + " slots)"
}

// PerTime writes a rate in the shortest unit of time that has one event or more.
func PerTime(perSecond float64) string {
	switch {
	case perSecond >= 0.9995 || perSecond == 0:
		return Rough(perSecond) + "/s"
	case 60*perSecond >= 0.9995:
		return Rough(60*perSecond) + "/min"
	}
	return Rough(3600*perSecond) + "/h"
}

// Bits writes bits per second with a prefix that suits them.
func Bits(perSecond float64) string {
	prefix := 0
	for ; Round(perSecond, 3) >= 1000 && prefix < 4; prefix++ {
		perSecond /= 1000
	}
	return Rough(perSecond) + " " + []string{"", "k", "M", "G", "T"}[prefix] + "bit/s"
}
