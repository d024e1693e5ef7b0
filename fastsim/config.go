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

	// SendRule gives the send probability of each phase, in place of Q and Q0: as a list, such as
	// "1,1/4,1/9", whose last value repeats and which sets the cutoff; or as a formula in the
	// phase i, such as "1/(1+i)^2", with a Cutoff of up to 1,000. WindowRule is the same for
	// windows, which are rounded.
	SendRule, WindowRule string

	// Traffic is "random" or empty; "saturated", where each packet that leaves is replaced; or "periodic". A
	// periodic node's k-th packet arrives in slot ⌊φ + k·P + Jitter·U⌋, for a period P of Nodes/Load.
	// φ is uniform over a period, and drawn once in a replication; U is uniform, and fresh each time.
	Traffic string
	Jitter  float64 // from 0 to the period

	// With Capture, an attempt's power is PowerDB times an exponential variate of mean 1. It succeeds
	// if that is at least CaptureDB, from 0 to 100, above the sum of the others' on its channel.
	Capture            bool
	CaptureDB, PowerDB float64
	Decode             int // all of a channel's senders succeed if they are at most so many, up to 500; zero means 1

	Deadline float64 // the delay past which a packet is late, from 1 slot; zero means none
	Payload  int     // the bytes of a packet, for a rate in bits; it changes no count

	// Access is "slotted" or empty, "unslotted" or "sensing". Without slots, random traffic is Poisson,
	// and times are still counted in slots.
	//
	// Unslotted, an attempt starts at any instant, lasts the Airtime, and fails if another on its channel
	// overlaps it. A coin with probability s becomes an exponential wait of mean (1−s)/s, and a window
	// is not rounded. A node is silent for Airtime·(1/DutyCycle − 1) after each attempt.
	//
	// With sensing, time moves in steps: an idle slot, or the longest of its senders' SuccessTime or
	// CollisionTime. A coin is tossed in each step, and a window counts idle slots only, as in IEEE 802.11.
	Access                     string
	Airtime, DutyCycle         float64 // zero means 1
	SuccessTime, CollisionTime float64 // zero means 1, and the SuccessTime

	// Classes is written by [Network.WithClasses], and read by [Network.EachClass].
	Classes string
}

// Validate returns an error that names the first field out of range.
func (n Network) Validate() error { return Config{Network: n}.point().Validate() }

// IsPaperModel reports whether it is as the paper's formulas assume: slots, one class with random traffic, q0 = 1,
// no rule, window or wait, and no way to lose a packet; and one channel with no errors or capture.
func (n Network) IsPaperModel() bool { return Config{Network: n}.point().Model().IsPaperModel() }

// Start is the state of a network before its first slot.
type Start struct {
	// Backlog is the number of packets at each node, the head having collided
	// once; of classes, each takes what its buffers hold. Their delay counts from the first slot. Zero is the empty start.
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
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Reason: "is defined for one class of nodes that toss coins, and the paper's receiver", Allowed: "0"}
	case c.Observe.Streaks && (c.Channels > 1 || c.Decode > 1):
		return &input.Error{Field: "streaks", Value: "true", Reason: "successes in one slot have no order", Allowed: "with one channel, that decodes one sender"}
	case (c.Classes != "" || point.Model().Access != model.Slotted) && (c.Observe.Streaks || c.Observe.Phases):
		return &input.Error{Field: "observe", Value: fmt.Sprintf("%+v", c.Observe), Reason: "phases and streaks are recorded for one class, with slots", Allowed: "the other records"}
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
