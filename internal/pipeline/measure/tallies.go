package measure

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Join returns the tally of some consecutive stretches of slots.
func Join(tallies []fastsim.Tally) fastsim.Tally {
	var total fastsim.Tally
	for _, stretch := range tallies {
		total = total.Then(stretch)
	}
	return total
}

// Total adds up the tallies of some replications. The Backlog of the result is that of the last.
func Total(counts []fastsim.Counts) fastsim.Tally {
	var total fastsim.Tally
	for _, replication := range counts {
		total = total.Then(replication.Tally)
	}
	return total
}

// LoneAttempts counts the attempts that had a channel to themselves.
func LoneAttempts(t fastsim.Tally) float64 { return ClearAttempts(t) - float64(t.Captured) }

// ClearAttempts counts the attempts that no other sender stopped, whether or not the receiver then heard them.
func ClearAttempts(t fastsim.Tally) float64 {
	clearAttempts := tally.HeardAttempts(t) + t.Missed
	if t.Cell != nil {
		clearAttempts += t.Cell.OutOfRange
	}
	return float64(clearAttempts)
}

// ClearShare returns the share of attempts that no other sender stopped. Unlike the success
// probability, that share says how crowded the channels are whatever the receiver loses.
func ClearShare(t fastsim.Tally) float64 { return ClearAttempts(t) / t.Attempts }
