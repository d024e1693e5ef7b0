package estimate

import (
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// State is a string that says whether a run had reached a steady state, and if not, in what way.
type State = finding.State

// The states.
const (
	Stationary State = "stationary" // no metric was seen to drift
	Metastable State = "metastable" // as Stationary, but the network does not recover from a backlog
	Settling   State = "settling"   // some metric was still on its way
	Growing    State = "growing"    // the load was not carried; see Summary.Growth
	Split      State = "split"      // some replications collapsed and others did not
	Unbounded  State = "unbounded"  // tails are so heavy that backlog and delay have no finite mean
	Unjudged   State = "unjudged"   // no drift was seen, but there was too little data to rule it out
)

// Verdict is the string that stands before the colon of an answer, in lower case, with _ for a space.
type Verdict = finding.Verdict

// The verdicts on steady traffic.
const (
	Safe       Verdict = "safe"        // the network carries its load, and recovers from any backlog
	Unsafe     Verdict = "unsafe"      // the network collapses or jams, does not carry its load, or never recovers
	Lossy      Verdict = "lossy"       // the network loses 1% of its packets or more
	Uncertain  Verdict = "uncertain"   // the run cannot tell
	NotSettled Verdict = "not_settled" // the run did not reach a steady state
	Saturated  Verdict = "saturated"   // every node always has a packet, so there is no load to carry
)

// The verdicts on a burst, which can be Lossy too.
const (
	Delivered  Verdict = "delivered"   // the burst drained, and lost under 1% of its packets
	Jammed     Verdict = "jammed"      // the burst was given up, as its packets had all but ceased to get through
	NotDrained Verdict = "not_drained" // the budget ended before the burst had drained
)

// Lives is the verdict of a [Lifetime] for which no Level was given. With a Level, the verdict is
// such as time_to_a_backlog_of_100.
const Lives Verdict = "lifetime"

// isOfARun reports whether a run filled a summary in. One that no run did would read as if it had measured zeros.
func isOfARun(found finding.Summary) bool {
	return len(found.Metrics) > 0 && found.Config.Validate() == nil
}

func verdictOf(found finding.Summary) Verdict {
	if !isOfARun(found) {
		return Uncertain
	}
	return found.Verdict()
}

func answerOf(found finding.Summary) string {
	if !isOfARun(found) {
		return wording.NoRun
	}
	return wording.Answer(found)
}
