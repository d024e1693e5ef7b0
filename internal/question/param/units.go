package param

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

// SlotTime must be read before whatever takes a duration or a rate.
var SlotTime = Setting{"slot-time", "duration", "length of a slot, such as 5ms, to give and read times in real units", "", func(r *Request, text string) error {
	seconds, err := input.Seconds("slot-time", text)
	if r.SetSlot(seconds); err == nil && (seconds < 1e-9 || seconds > input.Year) {
		err = input.Refuse("slot-time", text, "out of range")
	}
	return err
}}

var decibels = regexp.MustCompile(`(?i)\s*dB\s*$`)

// InSlots rewrites a duration as slots, and a rate as one for each slot, if the parameter or
// setting takes such. Other text is left as it is.
func InSlots(name string, takes model.Unit, text string, slotSeconds float64) (string, error) {
	switch {
	case takes == model.Decibels:
		return decibels.ReplaceAllString(text, ""), nil
	case takes == model.Rule && name == "window-rule" && durations.MatchString(text):
		return ruleInSlots(name, text, slotSeconds)
	case takes == model.Rate && name == model.PerNode.Name:
		rate, err := input.Rate(name, text, slotSeconds)
		if err == nil && rate > 1 && input.IsRate(text) {
			err = input.Refuse(name, text, "more than one packet a slot")
		}
		return show.Exact(rate), err
	case takes == model.Rate && input.IsRate(text):
		load, err := input.Rate(name, text, slotSeconds)
		return show.Exact(show.Round(load, digitsKept)), err
	case takes == model.Time && input.HasUnit(text):
		slots, err := input.Slots(name, text, slotSeconds)
		return show.Exact(show.Round(slots, digitsKept)), err
	case takes != model.Slots || !input.HasUnit(text):
		return text, nil
	}
	slots, err := input.Slots(name, text, slotSeconds)
	if err == nil && slots < 0.5 {
		err = input.Refuse(name, text, "shorter than a slot")
	}
	return strconv.FormatFloat(math.Round(slots), 'f', 0, 64), err
}

// digitsKept drop the rounding of a change of units, so that 2s in slots of 50ms is 40.
const digitsKept = 12

// durations finds one at the end of an item of a list.
var durations = regexp.MustCompile(`^[^(]*\d\s*(ns|us|µs|ms|s|min|h)\s*(,|$)`)

func ruleInSlots(name, text string, slotSeconds float64) (_ string, err error) {
	items := strings.Split(text, ",")
	for i := 0; err == nil && i < len(items); i++ {
		items[i], err = InSlots(name, model.Time, items[i], slotSeconds)
	}
	return strings.Join(items, ","), err
}

// Read is a parameter's Set, for text that may have a unit.
func Read(p model.Param, in *model.Point, text string, slotSeconds float64) error {
	plain, err := InSlots(p.Name, p.Takes, text, slotSeconds)
	if err != nil {
		return p.Explain(err)
	}
	err = p.Set(in, plain)
	if refusal, ok := errors.AsType[*input.Error](err); ok && p.IsTime() && plain != text {
		refusal.Value = fmt.Sprintf("%s, or %s slots", text, plain)
	}
	return err
}

// Read is Set for text that may have a unit.
func (s Setting) Read(r *Request, text string) error {
	text, err := InSlots(s.Name, s.Takes, text, r.SlotSeconds)
	if err != nil {
		return err
	}
	return s.Set(r, text)
}
