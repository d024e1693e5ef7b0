package model

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Observe asks for records beyond the basic counts. They slow the runs that
// ask for them, and no others.
type Observe struct {
	Delays    bool    // fill Counts.Delays
	Phases    bool    // fill Counts.Phases
	Streaks   bool    // fill Counts.Streaks
	Threshold float64 // if positive, fill Counts.SlotsAbove
	Trace     bool    // fill Counts.Trace, one value for each window
	Controls  bool    // fill Counts.Controls, if the network has them
	Fairness  bool    // fill Counts.Fairness
}

// Config determines a run: replication i of a Config gives the same Counts on
// every machine, for one EngineVersion.
type Config struct {
	Network
	Start   Start
	Warmup  int64 // slots simulated and discarded, up to 10¹⁵
	Slots   int64 // slots measured after the warm-up, from 1 to 10¹⁵
	Seed    uint64
	Windows int // if positive, also count this many equal parts of Slots apart
	Observe Observe
	// With a Burst there is no Load, Buffer, Start or Warmup, and of Observe only Delays. Slots
	// is then a budget: the most that a replication may last. Zero means until it drains or jams.
	Burst Burst

	// These serve the pipeline alone. See [WithTimeline] and [WithStaggeredStart].
	timelinePeriod int64
	staggeredStart bool
}

const maxWindows = 1 << 20

// Validate returns an error that names the first field out of range.
func (c Config) Validate() error {
	point := PointOf(c)
	if err := point.Validate(); err != nil {
		return err
	}
	switch burst := c.IsBurst(); {
	case burst && c.Warmup != 0:
		return NotInBurst("warmup", strconv.FormatInt(c.Warmup, 10))
	case burst && c.Observe != Observe{Delays: c.Observe.Delays}:
		return &input.Error{Field: "observe", Value: fmt.Sprintf("%+v", c.Observe), Reason: "a burst has no such record", Allowed: "Delays"}
	case c.Warmup < 0, c.Warmup > input.MaxSlots:
		return input.OutOfRange("warmup", c.Warmup)
	case c.Slots < 0, c.Slots == 0 && !burst, c.Slots > input.MaxSlots:
		return input.OutOfRange("slots", c.Slots)
	case c.Windows < 0, int64(c.Windows) > min(c.Slots, maxWindows):
		return &input.Error{Field: "windows", Value: strconv.Itoa(c.Windows), Allowed: "from 0 to the slots, up to 1048576"}
	case c.timelinePeriod < 0, c.timelinePeriod > 0 && (c.Slots == 0 || (c.Warmup+c.Slots)/c.timelinePeriod > maxWindows):
		return &input.Error{Field: "period", Value: fmt.Sprint(c.timelinePeriod), Allowed: "0, or long enough to cut a run of known length into at most 1048576"}
	case c.Observe.Threshold < 0, math.IsNaN(c.Observe.Threshold):
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Allowed: "0 or more"}
	case c.Observe.Threshold > 0 && !point.Model().TossesCoins():
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Reason: "is defined for one class of nodes that toss coins, and the paper's receiver", Allowed: "0"}
	case c.Observe.Streaks && (c.Channels > 1 || c.Decode > 1):
		return &input.Error{Field: "streaks", Value: "true", Reason: "successes in one slot have no order", Allowed: "with one channel, that decodes one sender"}
	case (!c.Classes.IsEmpty() || point.Model().Access != Slotted) && (c.Observe.Streaks || c.Observe.Phases):
		return &input.Error{Field: "observe", Value: fmt.Sprintf("%+v", c.Observe), Reason: "phases and streaks are recorded for one class, with slots", Allowed: "the other records"}
	}
	return nil
}

// IsBurst reports whether the run is of a burst, and not of steady traffic.
func (c Config) IsBurst() bool { return c.Burst != Burst{} }

// The rest of this file has functions in place of methods, since package fastsim makes
// Config public, and with it every method.

// PointOf returns the network of a configuration, with its start or its burst.
func PointOf(c Config) Point {
	return Point{Network: c.Network, Start: c.Start, Burst: c.Burst}
}

// WithPoint returns a configuration with the network, the start and the burst of a point.
func WithPoint(c Config, p Point) Config {
	c.Network = p.Network
	c.Start = p.Start
	c.Burst = p.Burst
	return c
}

// Of returns the model of a valid configuration.
func Of(c Config) Model { return PointOf(c).Model() }

// OfNetwork returns the model of a valid network that starts empty, under steady traffic.
func OfNetwork(n Network) Model { return Point{Network: n}.Model() }

// Label describes the point of a configuration in a few words.
func Label(c Config) string { return PointOf(c).String() }

// WithTimeline returns a configuration whose run is also counted in periods of some slots,
// from slot 0 and so with the warm-up. A period of 0 asks for no timeline. Cutting a run into
// periods changes its random draws, as another number of Windows would.
func WithTimeline(c Config, periodSlots int64) Config {
	c.timelinePeriod = periodSlots
	return c
}

// TimelinePeriod returns the slots in each period of a configuration's timeline, or 0 if it has none.
func TimelinePeriod(c Config) int64 { return c.timelinePeriod }

// WithStaggeredStart returns a configuration in which the nodes that start busy are out of
// step, as a long outage would leave them.
func WithStaggeredStart(c Config) Config {
	c.staggeredStart = true
	return c
}

// HasStaggeredStart reports whether a configuration came from [WithStaggeredStart].
func HasStaggeredStart(c Config) bool { return c.staggeredStart }

// TellsNodesApart reports whether the records need a node to keep its identity while it is idle.
func TellsNodesApart(o Observe) bool { return o.Streaks || o.Trace || o.Fairness }
