package cost

const (
	// UsualAllowance is the events that a test may take by default: some five seconds on one core.
	UsualAllowance = 200_000_000
	// eventsPerBudgetSlot is about what one slot of a budget costs in the main run and its pilots, which
	// have a few dozen replications in all, with a few events in each slot.
	eventsPerBudgetSlot = 100
)

// Allowance returns the events that a test beside the main run may take, given the user's budget of slots
// for one replication. A budget of zero is the default. A small budget lowers the allowance until the test
// costs about what the main run does, and one above the usual allowance raises it.
func Allowance(budget int64) float64 {
	if budget == 0 {
		return UsualAllowance
	}
	return max(float64(budget), min(UsualAllowance, eventsPerBudgetSlot*float64(budget)))
}

// Scale returns the factor by which a budget of slots changes the work that is usual for any step of a command.
// It is 1 for the default budget.
func Scale(budget int64) float64 { return Allowance(budget) / UsualAllowance }
