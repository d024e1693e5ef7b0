// Package input reads numbers as people type them and words the refusal of
// values that are out of range.
package input

import (
	"fmt"
	"math"
	"strconv"
)

// Infinite stands for a cutoff, buffer or retry limit without bound.
const Infinite = math.MaxInt

// Limits on a network and a run.
const (
	MaxNodes        = 100_000_000
	MaxSlots        = 1_000_000_000_000_000
	MaxReplications = 1_000_000
	MaxPackets      = 4_000_000_000 // at one node; a queue length has 32 bits
	MaxLevel        = 1_000_000_000
	MaxLifetime     = 1e300
	MaxRetryLimit   = 1_000_000
	MaxWindow       = 1_000_000_000
	MaxChannels     = 10_000
	MaxWait         = 1_000_000
	MaxOver         = 4_000_000_000 // an arrival slot has 32 bits
	MinShape        = 0.1
	MaxShape        = 1000
	MinBarring      = 0.001
	MaxBarringTime  = 1_000_000_000
)

// allowed words each field's range, so that the libraries, the flags and study
// files all refuse a value in the same terms.
var allowed = map[string]string{
	"nodes":        "a whole number from 1 to 1e8",
	"load":         "from 0 to the number of nodes",
	"q":            "between 0 and 1, exclusive",
	"q0":           "above 0, up to 1",
	"cutoff":       "a whole number from 1, or inf; 0 with q0 < 1, a window from 2, or several channels",
	"buffer":       "a whole number from 1 to 4e9, or inf",
	"retry-limit":  "a whole number from 0 to 1e6, or inf",
	"window":       "a whole number of slots from 1 to 1e9, or none",
	"channels":     "a whole number from 1 to 1e4",
	"wait":         "a whole number of slots from 0 to 1e6",
	"rate":         "from 0 to 1 packet a slot for each node, or a rate such as 2/min with --slot-time",
	"preset":       "ethernet or wifi; for a burst, lte too",
	"over":         "a whole number of slots from 1 to 4e9",
	"shape":        "uniform, or beta:A,B with A and B from 0.1 to 1000",
	"grants":       "a whole number from 1 to 1e4, or inf",
	"detection":    "perfect or ramp",
	"barring":      "the probability of going ahead, from 0.001 to 1",
	"barring-time": "a whole number of slots from 1 to 1e9, whenever barring is below 1",
	"start":        "empty, saturated, or backlog:N with N from 1 to 4e9 and within the buffer",
	"warmup":       "a whole number from 0 to 1e15",
	"slots":        "a whole number from 1 to 1e15",
	"budget":       "a whole number of slots from 1e4 to 1e15; for a burst, from 1",
	"replications": "a whole number from 1 to 1e6",
	"workers":      "a whole number from 1 to 4096",
	"seed":         "a whole number from 0 to 18446744073709551615",
	"margin":       "between 0 and 1, exclusive, such as 0.05 or 5%",
	"precision":    "between 0 and 1, exclusive, such as 0.01 or 1%",
	"estimator":    "controlled or plain",
	"count":        "a whole number from 1 to 1e6",
	"tasks":        "a whole number from 1 to 1e6",
	"level":        "a whole number of packets from 1 to 1e9, and no more than the buffers hold",
	"lifetime":     "from 1 to 1e300 slots, or a duration such as 10y with --slot-time",
	"slot-time":    "a duration from 1ns to 1y, such as 9us or 5ms",
	"safety":       "from 0 to 1, such as 0.01 or 1%",
}

// Error is the refusal of one value.
type Error struct {
	Field   string // as the flag is spelt, without dashes
	Value   string
	Reason  string // what is wrong, when the range alone does not say
	Allowed string
}

func (e *Error) Error() string {
	reason := e.Reason
	if reason == "" {
		reason = "out of range"
	}
	return fmt.Sprintf("%s %s: %s (allowed: %s)", e.Field, e.Value, reason, e.Allowed)
}

// OutOfRange refuses a number that lies outside its field's range.
func OutOfRange[T int | int64 | float64](field string, value T) *Error {
	text := fmt.Sprint(value)
	if text == strconv.Itoa(Infinite) {
		text = "inf"
	}
	return &Error{Field: field, Value: text, Allowed: allowed[field]}
}

// Refuse refuses text that cannot be read as a value of its field.
func Refuse(field, text, reason string) *Error {
	return &Error{Field: field, Value: strconv.Quote(text), Reason: reason, Allowed: allowed[field]}
}

// NotInBurst refuses what only steady traffic has.
func NotInBurst(field, value string) *Error {
	return &Error{Field: field, Value: value, Reason: "has no meaning in a burst, which starts empty and gives each node one packet", Allowed: "only with steady traffic"}
}

// CheckTraffic refuses a number of nodes or a load outside its range.
func CheckTraffic(nodes int, load float64) error {
	if nodes < 1 || nodes > MaxNodes {
		return OutOfRange("nodes", nodes)
	}
	if !(load >= 0 && load <= float64(nodes)) {
		err := OutOfRange("load", load)
		err.Allowed += ", " + strconv.Itoa(nodes)
		return err
	}
	return nil
}

// CheckFraction refuses a value that is not strictly between 0 and 1.
func CheckFraction(field string, value float64) error {
	if !(value > 0 && value < 1) {
		return OutOfRange(field, value)
	}
	return nil
}
