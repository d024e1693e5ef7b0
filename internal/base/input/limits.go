package input

import (
	"math"
	"strconv"
	"strings"
)

// Infinite stands for a cutoff, a buffer size or a retry limit that has no bound.
const Infinite = math.MaxInt

// These are the largest values that the settings of a run may have.
const (
	MaxSlots        = 1_000_000_000_000_000
	MaxReplications = 1_000_000
	MaxLevel        = 1_000_000_000 // packets in the backlog
	MaxLifetime     = 1e300         // slots
)

// allowedValues describes the range of each setting of a run, by the name of its flag. The ranges of a network's
// parameters are in package model.
var allowedValues = map[string]string{
	"preset":       "lorawan, 802.11a, ethernet or wifi; for a burst, lte too",
	"warmup":       "a whole number from 0 to 1e15",
	"slots":        "a whole number from 1 to 1e15",
	"budget":       "a whole number of slots from 1e4 to 1e15; for a burst, from 1",
	"replications": "a whole number from 1 to 1e6",
	"workers":      "a whole number from 1 to 4096",
	"seed":         "a whole number from 0 to 18446744073709551615",
	"margin":       "between 0 and 1, exclusive, such as 0.05 or 5%",
	"precision":    "between 0 and 1, exclusive, such as 0.01 or 1%",
	"estimator":    "auto, controlled or plain",
	"count":        "a whole number from 1 to 1e6",
	"tasks":        "a whole number from 1 to 1e6",
	"level":        "a whole number of packets from 1 to 1e9, and no more than the buffers hold",
	"lifetime":     "from 1 to 1e300 slots, or a duration such as 10y with --slot-time",
	"risk":         "between 0 and 1, exclusive, such as 0.01 or 1%",
	"for":          "from 1 to 1e15 slots, or a duration such as 10min with --slot-time",
	"slot-time":    "a duration from 1ns to 1y, such as 9us or 5ms",
	"safety":       "from 0 to 1, such as 0.01 or 1%",
}

// IsInfinite reports whether text is a spelling of positive infinity.
func IsInfinite(text string) bool {
	word := strings.ToLower(strings.TrimSpace(text))
	word = strings.TrimPrefix(word, "+")
	return word == "inf" || word == "infinity" || word == "∞"
}

// FormatLimit writes a whole number in decimal, or "inf" if it is Infinite.
func FormatLimit(value int) string {
	if value == Infinite {
		return "inf"
	}
	return strconv.Itoa(value)
}
