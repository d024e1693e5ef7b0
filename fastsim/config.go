package fastsim

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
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
}

// Validate returns an error that names the first field out of range.
func (n Network) Validate() error {
	if err := input.CheckTraffic(n.Nodes, n.Load); err != nil {
		return err
	}
	if err := input.CheckFraction("q", n.Q); err != nil && (n.Q != 0 || n.backsOff() && n.Cutoff != 0) {
		return err
	}
	switch {
	case !(n.Q0 >= 0 && n.Q0 <= 1):
		return input.OutOfRange("q0", n.Q0)
	case n.Cutoff < 0, n.Cutoff == 0 && n.backsOff():
		return input.OutOfRange("cutoff", n.Cutoff)
	case n.Buffer < 0, n.Buffer > input.MaxPackets:
		return input.OutOfRange("buffer", n.Buffer)
	case n.MaxAttempts < 0, n.MaxAttempts > input.MaxRetryLimit+1:
		return input.OutOfRange("retry-limit", n.MaxAttempts-1)
	case n.ContentionWindow < 0, n.ContentionWindow > input.MaxWindow:
		return input.OutOfRange("window", n.ContentionWindow)
	case n.ContentionWindow > 0 && n.firstSend() != 1:
		return &input.Error{Field: "q0", Value: fmt.Sprint(n.Q0), Reason: "has no meaning with a window, which sets the first wait itself", Allowed: "a window or q0, not both"}
	case n.Channels < 0, n.Channels > input.MaxChannels:
		return input.OutOfRange("channels", n.Channels)
	case n.Wait < 0, n.Wait > input.MaxWait:
		return input.OutOfRange("wait", n.Wait)
	}
	return nil
}

// IsPaperModel reports whether q0 is 1, no packet can be lost, and there is one channel
// and no window or wait, as the paper's formulas assume.
func (n Network) IsPaperModel() bool { return n.firstSend() == 1 && !n.lossy() && !n.scheduled() }

// scheduled reports whether the network needs the scheduler.
func (n Network) scheduled() bool { return n.ContentionWindow > 0 || n.Channels > 1 || n.Wait > 0 }

// backsOff reports whether a packet is sent again with a lower probability, or
// would have to be to get through.
func (n Network) backsOff() bool {
	return n.MaxAttempts != 1 && (n.Cutoff != 0 || n.firstSend() == 1 && n.ContentionWindow < 2 && n.Channels < 2)
}

func (n Network) lossy() bool { return n.Buffer > 0 || n.MaxAttempts > 0 }

func (n Network) firstSend() float64 {
	if n.Q0 == 0 {
		return 1
	}
	return n.Q0
}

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
func (s Start) String() string {
	switch {
	case s.Saturated:
		return "saturated"
	case s.Backlog != 0:
		return "backlog:" + strconv.Itoa(s.Backlog)
	}
	return "empty"
}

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

func (o Observe) tellsNodesApart() bool { return o.Streaks || o.Trace || o.Fairness }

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
}

const maxWindows = 1 << 20

// Validate returns an error that names the first field out of range.
func (c Config) Validate() error {
	if err := c.Network.Validate(); err != nil {
		return err
	}
	if c.IsBurst() {
		if err := c.validateBurst(); err != nil {
			return err
		}
	}
	switch backlog := c.Start.Backlog; {
	case backlog < 0, backlog > input.MaxPackets:
		return input.Refuse("start", c.Start.String(), "out of range")
	case backlog > 0 && c.Start.Saturated:
		return input.Refuse("start", c.Start.String(), "cannot have a backlog too")
	case c.Buffer > 0 && backlog > c.Buffer:
		return input.Refuse("start", c.Start.String(), fmt.Sprintf("does not fit a buffer of %d", c.Buffer))
	case c.Warmup < 0, c.Warmup > input.MaxSlots:
		return input.OutOfRange("warmup", c.Warmup)
	case c.Slots < 0, c.Slots == 0 && !c.IsBurst(), c.Slots > input.MaxSlots:
		return input.OutOfRange("slots", c.Slots)
	case c.Windows < 0, int64(c.Windows) > min(c.Slots, maxWindows):
		return &input.Error{Field: "windows", Value: strconv.Itoa(c.Windows), Allowed: "from 0 to the slots, up to 1048576"}
	case c.Observe.Threshold < 0, math.IsNaN(c.Observe.Threshold):
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Allowed: "0 or more"}
	case c.Observe.Threshold > 0 && c.scheduled():
		return &input.Error{Field: "threshold", Value: fmt.Sprint(c.Observe.Threshold), Reason: "is defined for one channel, with no window or wait", Allowed: "0"}
	case c.Observe.Streaks && c.Channels > 1:
		return &input.Error{Field: "streaks", Value: "true", Reason: "successes on several channels have no order", Allowed: "with one channel"}
	}
	return nil
}

// timesPackets reports whether delays are measured packet by packet. Without
// losses, Little's law gives their mean for nothing.
func (c Config) timesPackets() bool {
	return !c.Start.Saturated && (c.Observe.Delays || c.lossy())
}
