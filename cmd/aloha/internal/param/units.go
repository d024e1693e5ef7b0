package param

import (
	"math"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// What a parameter or setting takes. One that takes slots takes a duration too.
const (
	takesSlots = "slots"
	takesName  = "name"
	takesState = "state"
)

// SlotTime must be read before whatever takes a duration or a rate.
var SlotTime = Setting{"slot-time", "duration", "length of a slot, such as 5ms, to give and read times in real units", "", func(r *Request, text string) (err error) {
	if r.SlotSeconds, err = input.Seconds("slot-time", text); err == nil && (r.SlotSeconds < 1e-9 || r.SlotSeconds > input.Year) {
		err = input.Refuse("slot-time", text, "out of range")
	}
	return err
}}

// Rate stands in for the load. Its Set leaves a rate for each node in Load, which
// [LoadOf] then scales.
var Rate = Param{
	Name: "rate", Takes: "rate", Label: "packets per node and slot", Usage: "packets for each node, in place of --load: per slot, or such as 2/min with --slot-time",
	Set: func(c *fastsim.Config, text string) (err error) {
		if c.Load, err = input.Real("rate", text); err == nil && !(c.Load >= 0 && c.Load <= 1) {
			err = input.OutOfRange("rate", c.Load)
		}
		return err
	},
	Get: func(c fastsim.Config) string { return Format(show.Round(c.Load/float64(max(1, c.Nodes)), 10)) },
}

// LoadOf drops the last digits of the product, so that a rate of 0.006 at 50 nodes is
// the same point as a load of 0.3.
func LoadOf(rate float64, nodes int) float64 { return show.Round(rate*float64(nodes), 12) }

// ErrRateAndLoad refuses a request with both.
var ErrRateAndLoad = &input.Error{Field: "rate", Value: "with a load", Reason: "each of them sets the traffic", Allowed: "one or the other"}

// InSlots rewrites a duration as the nearest whole number of slots, and a rate as one for
// each slot, if the parameter or setting takes such. Other text is left as it is.
func InSlots(name, takes, text string, slotSeconds float64) (string, error) {
	switch {
	case name == Rate.Name:
		rate, err := input.Rate(name, text, slotSeconds)
		return Format(rate), err
	case takes != takesSlots || !input.HasUnit(text):
		return text, nil
	}
	slots, err := input.Slots(name, text, slotSeconds)
	if err == nil && slots < 0.5 {
		err = input.Refuse(name, text, "shorter than a slot")
	}
	return strconv.FormatFloat(math.Round(slots), 'f', 0, 64), err
}

// Read is Set for text that may have a unit.
func (p Param) Read(c *fastsim.Config, text string, slotSeconds float64) error {
	text, err := InSlots(p.Name, p.Takes, text, slotSeconds)
	if err != nil {
		return err
	}
	return p.Set(c, text)
}

// Read is Set for text that may have a unit.
func (s Setting) Read(r *Request, text string) error {
	text, err := InSlots(s.Name, s.Takes, text, r.SlotSeconds)
	if err != nil {
		return err
	}
	return s.Set(r, text)
}
