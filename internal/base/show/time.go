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
