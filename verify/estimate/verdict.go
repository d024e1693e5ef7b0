package estimate

// State says whether a run had reached a steady state, and if not, which way.
type State string

// The states.
const (
	Stationary State = "stationary" // no metric was seen to drift
	Metastable State = "metastable" // as Stationary, but the network does not recover from a backlog
	Settling   State = "settling"   // some metric was still on its way
	Growing    State = "growing"    // the load was not carried; see Summary.Growth
	Split      State = "split"      // some replications collapsed and others did not
	Unbounded  State = "unbounded"  // tails so heavy that backlog and delay have no finite mean
	Unjudged   State = "unjudged"   // no drift was seen, in too little data to rule it out
)

// Verdict is what stands before the colon of an answer, in lower case, with _ for a space.
type Verdict string

// The verdicts of steady traffic, of which a burst can be Lossy too; those of a burst; and
// that of a [Lifetime] with no Level given. With one, it is such as time_to_a_backlog_of_100.
const (
	Safe       Verdict = "safe"        // it carries its load, and recovers from any backlog
	Unsafe     Verdict = "unsafe"      // it collapses or jams, does not carry its load, or never recovers
	Lossy      Verdict = "lossy"       // it loses 1% of its packets or more
	Uncertain  Verdict = "uncertain"   // the run cannot tell
	NotSettled Verdict = "not_settled" // it did not reach a steady state
	Saturated  Verdict = "saturated"   // every node always has a packet, so there is no load to carry

	Delivered  Verdict = "delivered"
	Jammed     Verdict = "jammed"      // it was given up, as its packets had all but ceased to get through
	NotDrained Verdict = "not_drained" // its budget ended first

	Lives Verdict = "lifetime"
)
