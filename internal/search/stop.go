package search

// Stop is the reason for which a search ended.
type Stop uint8

// The reasons for which a search ends.
const (
	Decided     Stop = iota // the search has its answer
	OutOfBudget             // the next run would have cost more than was left
	AtLimit                 // the next run would have been beyond the range, or one too many
)
