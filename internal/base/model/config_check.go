package model

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// maxWindows is the most windows, or periods of a timeline, that a run may be cut into.
const maxWindows = 1 << 20

// Validate returns an error that names the first field that is out of range, or does not suit the others.
func (c Config) Validate() error {
	if err := PointOf(c).Validate(); err != nil {
		return err
	}
	if err := PointOf(c).CheckPlacesAreKnown(); err != nil {
		return err
	}
	if err := c.checkSuitsBurst(); err != nil {
		return err
	}
	if err := c.checkLengths(); err != nil {
		return err
	}
	return c.checkObserve()
}

// checkSuitsBurst refuses a burst with a setting that only steady traffic has.
func (c Config) checkSuitsBurst() error {
	switch {
	case !c.IsBurst():
		return nil
	case c.Warmup != 0 && !PointOf(c).HasBackground():
		return OnlyInBackground("warmup", strconv.FormatInt(c.Warmup, 10))
	case c.Observe != Observe{Delays: c.Observe.Delays, Devices: c.Observe.Devices}:
		return &input.Error{
			Field:   "observe",
			Value:   fmt.Sprintf("%+v", c.Observe),
			Reason:  "a burst has no such record",
			Allowed: "Delays",
		}
	}
	return nil
}

func (c Config) checkLengths() error {
	needsSlots := !c.IsBurst()
	switch {
	case c.Warmup < 0, c.Warmup > input.MaxSlots:
		return input.OutOfRange("warmup", c.Warmup)
	case c.Slots < 0, c.Slots > input.MaxSlots, c.Slots == 0 && needsSlots:
		return input.OutOfRange("slots", c.Slots)
	case c.Windows < 0, int64(c.Windows) > min(c.Slots, maxWindows):
		return &input.Error{
			Field:   "windows",
			Value:   strconv.Itoa(c.Windows),
			Allowed: "from 0 to the slots, up to 1048576",
		}
	case !c.timelineFits():
		return &input.Error{
			Field:   "period",
			Value:   fmt.Sprint(c.timelinePeriod),
			Allowed: "0, or long enough to cut a run of known length into at most 1048576",
		}
	}
	return nil
}

// timelineFits reports whether the run has no timeline, or one with few enough periods to hold.
func (c Config) timelineFits() bool {
	if c.timelinePeriod == 0 {
		return true
	}
	return c.timelinePeriod > 0 && c.Slots > 0 && TimelineSlots(c)/c.timelinePeriod <= maxWindows
}

// checkObserve refuses a record that is not defined for the network.
func (c Config) checkObserve() error {
	threshold := c.Observe.Threshold
	oneSlottedClass := c.Classes.IsEmpty() && c.access() == Slotted
	switch {
	case threshold < 0, math.IsNaN(threshold):
		return &input.Error{Field: "threshold", Value: fmt.Sprint(threshold), Allowed: "0 or more"}
	case threshold > 0 && !Of(c).SuitsCoinsEngine():
		return &input.Error{
			Field:   "threshold",
			Value:   fmt.Sprint(threshold),
			Reason:  "is defined for one class of nodes that toss coins, with the paper's receiver and without the age",
			Allowed: "0",
		}
	case c.Observe.Streaks && (c.Channels > 1 || c.Decode > 1):
		return &input.Error{
			Field:   "streaks",
			Value:   "true",
			Reason:  "successes in one slot have no order",
			Allowed: "with one channel, that decodes one sender",
		}
	case c.Observe.Streaks && !oneSlottedClass:
		return &input.Error{
			Field:   "observe",
			Value:   fmt.Sprintf("%+v", c.Observe),
			Reason:  "streaks are recorded for one class, with slots",
			Allowed: "the other records",
		}
	}
	return nil
}
