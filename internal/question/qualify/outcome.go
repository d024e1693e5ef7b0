package qualify

import (
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

// Standing says whether a network qualifies. A worse standing has a greater value.
type Standing uint8

// The standings, from the best to the worst.
const (
	Meets    Standing = iota // every constraint is known to hold
	TooClose                 // no constraint is known to fail, but one could not be decided
	Fails                    // a constraint is known to fail
)

// Code is a kind of constraint.
type Code uint8

// The kinds of constraint. A Judge never gives the last three, which are for the searches.
const (
	None        Code = iota // nothing stands in the way
	Requirement             // one of the inequalities
	Recovery                // the network must not be jammed, and must recover from a deep backlog
	Lifetime                // a network that does not recover must be unlikely to collapse within a Lifespan
	Starvation              // winners must not keep the channel from other nodes, and no class may be shut out
	FiniteMean              // a mean delay that matters must not be infinite
	Drain                   // a burst must not jam
	JamMargin               // a burst must not jam with the JamSafety either
	Background              // the background of a burst must work before the burst, and again after it
	Budget                  // a burst must drain within the slots and the attempts for which it is followed
	Range                   // the model must accept the network's parameters
	Steadiness              // a run from empty must reach a steady state
	Aftermath               // an outage must not leave a protocol far slower than it is from empty
)

var codeNames = [...]string{
	Recovery:   "recovery",
	Lifetime:   "lifetime",
	Starvation: "starvation",
	FiniteMean: "finite_mean",
	Drain:      "drain",
	JamMargin:  "jam_margin",
	Background: "background",
	Budget:     "budget",
	Range:      "range",
	Steadiness: "steadiness",
	Aftermath:  "aftermath",
}

// Constraint is one condition that a network has to satisfy. Constraints can be compared with ==.
type Constraint struct {
	Code Code
	Name string // the requirement's text, if the Code is Requirement
}

// String returns the name that JSON and the public API give the constraint: a requirement's text,
// or one word. It is empty for the zero Constraint.
func (c Constraint) String() string {
	if c.Code == Requirement {
		return c.Name
	}
	return codeNames[c.Code]
}

// Outcome is what a Judge learnt of one network.
type Outcome struct {
	Standing Standing
	// Unmet is the first constraint that has the Standing. It is zero if the network meets them all.
	Unmet Constraint
	// Summary describes the last run. If no run was needed, it has only its Config and its Recovery.
	Summary finding.Summary
	// Lifetime is the estimate of the mean time to collapse, or nil if none was needed.
	Lifetime *hittingtime.Result
}

// note records the standing of one constraint, if that is worse than any so far.
func (o *Outcome) note(standing Standing, constraint Constraint) {
	if standing > o.Standing {
		o.Standing = standing
		o.Unmet = constraint
	}
}
