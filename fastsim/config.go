package fastsim

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = math.MaxInt

// Network is a buffered Aloha network. With only its first four fields set
// it is the paper's model. Q may be left at zero if Cutoff is 0, and both may be
// if MaxAttempts is 1, since they then play no part.
type Network struct {
	Nodes  int     // n, from 1 to 10⁸
	Load   float64 // arrivals per slot over all nodes, from 0 to Nodes
	Q      float64 // the backoff factor, between 0 and 1
	Cutoff int     // the last phase K: from 1, or Infinite; 0 needs Q0 < 1, a window from 2 or several channels

	Q0          float64 // the send probability in phase 0; zero means 1
	Buffer      int     // packets a node can hold, with the head; zero means no limit
	MaxAttempts int     // the retry limit plus one; zero means no limit

	// With a ContentionWindow W, a head in phase i waits from 0 to W_i − 1 slots, uniformly,
	// and is then sent. W_i is W/Q^i, rounded. It is at most 10⁹, and excludes Q0.
	ContentionWindow int
	Channels         int // each sender picks one of them, up to 10⁴; zero means 1
	Wait             int // slots between a collision and its backoff, up to 10⁶

	// ErrorRate is the probability, below 1, that an attempt which would have succeeded
	// fails, as if it had collided.
	ErrorRate float64
}

// Validate returns an error that names the first field out of range.
func (n Network) Validate() error { return Config{Network: n}.point().Validate() }

// IsPaperModel reports whether q0 is 1, no packet can be lost, and there is one channel
// with no errors, and no window or wait, as the paper's formulas assume.
func (n Network) IsPaperModel() bool { return Config{Network: n}.point().Model().IsPaperModel() }

// Start is the state of a network before its first slot.
type Start struct {
	// Backlog is the number of packets at each node, the head having collided
	// once. Their delay counts from the first slot. Zero is the empty start.
	Backlog int
	// Saturated starts as a Backlog of 1 does, and replaces each packet that
	// leaves. Load and Buffer then play no part.
	Saturated bool
}

// String returns "empty", "backlog:N" or "saturated".
func (s Start) String() string { return model.Start(s).String() }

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
	// Period, if positive, fills Counts.Periods. It makes other draws, as other Windows would.
	Period int64
	// Staggered puts nodes that start busy out of step, as a long outage would leave them.
	Staggered bool
	Observe   Observe
	// With a Burst there is no Load, Buffer, Start or Warmup, and of Observe only Delays. Slots
	// is then a budget: the most that a replication may last. Zero means until it drains or jams.
	Burst Burst
}

const maxWindows = 1 << 20

// Validate returns an error that names the first field out of range.
func (c Config) Validate() error {
	point := c.point()
	if err := point.Validate(); err != nil {
		return err
	}
	switch burst := c.IsBurst(); {
	case burst && c.Warmup != 0:
		return model.NotInBurst("warmup", strconv.FormatInt(c.Warmup, 10))
	case burst && c.Observe != Observe{Delays: c.Observe.Delays}:
		return &input.Error{Field: "observe", Value: fmt.Sprintf("%+v", c.Observe), Reason: "a burst has no such record", Allowed: "Delays"}
	case c.Warmup < 0, c.Warmup > input.MaxSlots:
		return input.OutOfRange("warmup", c.Warmup)
	case c.Slots < 0, c.Slots == 0 && !burst, c.Slots > input.MaxSlots:
		return input.OutOfRange("slots", c.Slots)
	case c.Windows < 0, int64(c.Windows) > min(c.Slots, maxWindows):
		return &input.Error{Field: "windows", Value: strconv.Itoa(c.Windows), Allowed: "from 0 to the slots, up to 1048576"}
	case c.Period < 0, c.Period > 0 && (c.Slots == 0 || (c.Warmup+c.Slots)/c.Period > maxWindows):
		return &input.Error{Field: "period", Value: fmt.Sprint(c.Period), Allowed: "0, or long enough to cut a run of known length into at most 1048576"}
	case c.Observe.Threshold < 0, math.IsNaN(c.Observe.Threshold):
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Allowed: "0 or more"}
	case c.Observe.Threshold > 0 && !point.Model().TossesCoins():
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Reason: "is defined for one channel, with no errors, window or wait", Allowed: "0"}
	case c.Observe.Streaks && c.Channels > 1:
		return &input.Error{Field: "streaks", Value: "true", Reason: "successes on several channels have no order", Allowed: "with one channel"}
	}
	return nil
}

func (c Config) point() model.Point {
	return model.Point{Network: model.Network(c.Network), Start: model.Start(c.Start), Burst: model.CastBurst[model.Shape](model.Burst[Shape](c.Burst))}
}

// spec is what the engines are told of a valid configuration.
func (c Config) spec() record.Spec {
	return record.Spec{
		Model: c.point().Model(), Observe: record.Observe(c.Observe), Seed: c.Seed,
		Horizon: c.Warmup + cmp.Or(c.Slots, input.MaxSlots), Whole: c.Windows > 0, Staggered: c.Staggered,
	}
}
