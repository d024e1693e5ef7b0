package model

import "strconv"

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
	Classes Classes
}

// Validate returns an error that names the first field out of range.
func (n Network) Validate() error { return Point{Network: n}.Validate() }

// IsPaperModel reports whether it is as the paper's formulas assume: slots, one class with random traffic, q0 = 1,
// no rule, window or wait, and no way to lose a packet; and one channel with no errors or capture.
func (n Network) IsPaperModel() bool { return Point{Network: n}.Model().IsPaperModel() }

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
func (s Start) String() string {
	switch {
	case s.Saturated:
		return "saturated"
	case s.Backlog != 0:
		return "backlog:" + strconv.Itoa(s.Backlog)
	}
	return "empty"
}
