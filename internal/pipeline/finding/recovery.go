package finding

import (
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Recovery says whether a network comes back from a deep backlog to a working state.
// Many networks work for a long time from empty, and yet do not come back.
//
// The names of its fields, and of those of [Comeback] and [Jams], are public Go names and JSON keys.
type Recovery struct {
	// Recovers is nil if that is not known: the network is saturated, the test was too close to
	// call, or no test was made.
	Recovers *bool
	Exact    bool // the answer follows from a formula, and not from a run
	// Backlogged describes the network while it has a deep backlog, where that was seen. It has
	// the throughput and, if the network stays backlogged and loses packets, the loss fraction.
	Backlogged map[measure.Metric]measure.Interval
	Comeback   *Comeback // set if the network recovers, and may lose packets on the way
	Jams       *Jams     // set if the network has jams that come and go
	// Needs is the budget that should decide a test which was not decided, or else 0.
	Needs float64
	// Lasted is the slots for which a jam was seen to last, if the network counts as not
	// recovering by that alone.
	Lasted float64
	// Class names the class that Backlogged or Jams describes: the one that does not drain, has
	// the least to spare, or jams for longest. It is empty if they describe the whole network.
	Class string

	// These are set only if some backoff has no last phase.
	Tails []Tail  // of each class with such a backoff, unless it is saturated
	Fates []Fates // of a deep backlog, and then of a deeper one, if those were tried

	// Aftermath is set only if a protocol remembers earlier packets, and the network recovers. It has an entry for each
	// class with a load, unless the class was only still working off its backlog.
	Aftermath []Aftermath
}

// Aftermath is the state in which some nodes settled after an outage.
type Aftermath struct {
	Class   string  // empty in a network without classes
	Backlog float64 // the mean packets that the nodes then held
	Slots   float64 // for which they were followed
}

// notableSlowdown is the factor on the backlog from which the state after an outage is another than that of a run.
const notableSlowdown = 2

// SlowAftermath returns the aftermath of the class that an outage leaves slowest, and how many times as long
// its packets then wait as in the run. That factor is 0 unless it is surely at least 2, and the run was steady.
func (s Summary) SlowAftermath() (slowest Aftermath, factor float64) {
	for _, class := range s.EachClass() {
		usual := class.Metrics[measure.MeanBacklog]
		for _, after := range s.Aftermath {
			isSlow := after.Class == class.Name && class.IsSteady() && after.Backlog >= notableSlowdown*usual.High
			if isSlow && usual.Mean > 0 && after.Backlog/usual.Mean > factor {
				slowest = after
				factor = after.Backlog / usual.Mean
			}
		}
	}
	return slowest, factor
}

// Comeback is what it costs a network that can lose packets to clear a backlog.
type Comeback struct {
	Packets int     // at each node, to begin with
	Slots   float64 // until the network works as before, on average
	Lost    float64 // the share lost of those packets, and of the ones that arrive meanwhile
}

// Jams describes the jams that begin and end by chance, under steady traffic.
type Jams struct {
	Every    float64 // the mean slots from the end of one jam to the next
	Bound    bool    // Every is only a lower bound, and Loss leaves the jams out
	Slots    float64 // that a jam lasts, on average
	Backlog  float64 // the mean packets in the network during a jam
	Loss     float64 // the share of packets lost in the long run
	MostLoss float64 // the top of the 95% interval of Loss
}

// TimeShare returns the fraction of time that the network spends jammed. It is an upper bound when Bound is set.
func (j Jams) TimeShare() float64 { return j.Slots / (j.Every + j.Slots) }

// KnownNotToRecover reports whether a test showed that the network does not recover from a deep backlog.
func (r Recovery) KnownNotToRecover() bool { return r.Recovers != nil && !*r.Recovers }

// KnownToRecover reports whether a test showed that the network recovers from a deep backlog.
func (r Recovery) KnownToRecover() bool { return r.Recovers != nil && *r.Recovers }
