// Package show writes numbers for people and for JSON.
package show

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number is a float64 that JSON holds as null when it is infinite or undefined.
type Number float64

// Finite reports whether a value is neither infinite nor undefined.
func Finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !Finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

func (n Number) String() string { return Value(float64(n)) }

// Value writes five significant digits, and a dash for an undefined value.
func Value(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "-"
	case math.IsInf(value, 0):
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(value)), "+")
	case size >= 1e4 && size < 1e9:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 5, 64)
}

// Exact writes a number in the fewest digits that read back exactly.
func Exact(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

// Cell is Exact for a table, in which a value that is not finite is left empty.
func Cell(value float64) string {
	if !Finite(value) {
		return ""
	}
	return Exact(value)
}

// Round keeps a number of significant digits.
func Round(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return rounded
}

// Interval writes [low, high], or a dash where there is none.
func Interval(low, high float64) string {
	if math.IsNaN(low) {
		return "-"
	}
	return "[" + Resolved(low, high-low) + ", " + Resolved(high, high-low) + "]"
}

// Resolved is Value, with up to ten digits if five would hide an interval of some width.
func Resolved(value, width float64) string {
	digits := 2 + math.Floor(math.Log10(math.Abs(value))) - math.Floor(math.Log10(width))
	if !(digits > 5 && width > 0) {
		return Value(value)
	}
	rounded := Round(value, int(min(digits, 10)))
	if math.Abs(value) >= 1e-4 && math.Abs(value) < 1e9 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// Count writes round numbers of slots as 2e6, and others in full.
func Count(count int64) string {
	digits := strconv.FormatInt(count, 10)
	significant := strings.TrimRight(digits, "0")
	if count < 10_000 || len(significant) > 3 {
		return digits
	}
	if len(significant) > 1 {
		significant = significant[:1] + "." + significant[1:]
	}
	return significant + "e" + strconv.Itoa(len(digits)-1)
}

// Error writes a signed error with its interval, as a percentage if it is relative.
func Error(err, low, high float64, relative bool) string {
	one := func(value float64) string {
		switch {
		case math.Abs(value) < 1e-9:
			return "0"
		case !relative:
			return fmt.Sprintf("%+.3g", value)
		case math.Abs(value) >= 100:
			return fmt.Sprintf("%+.3g%%", 100*value)
		}
		return fmt.Sprintf("%+.2f%%", 100*value)
	}
	switch {
	case math.IsNaN(err):
		return "-"
	case low == high || math.IsNaN(low):
		return one(err)
	}
	return fmt.Sprintf("%s [%s, %s]", one(err), one(low), one(high))
}

// Brief writes three significant digits, for a sentence.
func Brief(value float64) string { return Value(Round(value, 3)) }

// Rough is Brief, with a short exponent from a million on.
func Rough(value float64) string {
	if value = Round(value, 3); !(value >= 1e6) || math.IsInf(value, 0) {
		return Value(value)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(value, 'g', 3, 64))
}

// Beside is Brief, with up to two more digits if they tell a value from another
// that is more than some share away.
func Beside(value, other, share float64) string {
	digits := 3
	for digits < 5 && Round(value, digits) == Round(other, digits) && math.Abs(value/other-1) > share {
		digits++
	}
	return Value(Round(value, digits))
}

// Within writes a value to the first digit of its error, with that error.
func Within(value, err float64) string {
	err = Round(err, 1)
	decimals := max(0, -int(math.Floor(math.Log10(err)+1e-9)))
	return fmt.Sprintf("%.*f±%.*f", decimals, value, decimals, err)
}

// Percent writes a share in two digits, or in as many as keep it from reading 100%.
func Percent(share float64) string { return percent(share, 2) }

// Share is Percent with three digits, for a share that is itself the answer.
func Share(share float64) string { return percent(share, 3) }

func percent(share float64, digits int) string {
	for digits < 5 && share < 1 && Round(share, digits) == 1 {
		digits++
	}
	if share < 1 {
		share = min(share, 0.99999)
	}
	return Value(Round(100*share, digits)) + "%"
}
