package search

import "math"

// Budget counts work against a limit. A nil *Budget has no limit and counts nothing.
// A Budget is not safe for concurrent use.
type Budget struct {
	limit  float64
	spent  float64
	parent *Budget // is charged too, if this budget is a part of another
}

// NewBudget returns a budget of which nothing has been spent.
func NewBudget(limit float64) *Budget { return &Budget{limit: limit} }

// Part returns a budget for one step of a larger job. Work that is spent from the part is spent
// from the whole too, and the part never has more left than the whole has.
func (b *Budget) Part(limit float64) *Budget { return &Budget{limit: limit, parent: b} }

// Spend records work that has been done. It may take the budget past its limit.
func (b *Budget) Spend(work float64) {
	for ; b != nil; b = b.parent {
		b.spent += work
	}
}

// Spent returns the work that has been recorded.
func (b *Budget) Spent() float64 {
	if b == nil {
		return 0
	}
	return b.spent
}

// Limit returns the work that the budget allowed to begin with.
func (b *Budget) Limit() float64 {
	if b == nil {
		return math.Inf(1)
	}
	return b.limit
}

// Left returns the work that may still be done. It is never negative.
func (b *Budget) Left() float64 {
	if b == nil {
		return math.Inf(1)
	}
	return max(0, min(b.limit-b.spent, b.parent.Left()))
}

// Affords reports whether some more work would stay within the limit.
func (b *Budget) Affords(work float64) bool { return work <= b.Left() }

// IsSpent reports whether no work is left.
func (b *Budget) IsSpent() bool { return b.Left() == 0 }
