package search

import "context"

// Descent finds a local optimum by pattern search (Hooke and Jeeves, 1961), without their pattern
// moves. It moves to the first neighbour that is better than the best point so far, and halves its
// step when none is. It asks only which of two points is better, so it needs no gradient, and its
// caller is free to rank points by constraints as well as by an objective.
type Descent[Point comparable] struct {
	// Neighbours returns the points one step away from a point, in the order in which to try them.
	// To keep the search within a range, it returns the end of the range for a point beyond that.
	Neighbours func(from Point, step float64) []Point
	FirstStep  float64
	// LastStep is the smallest step that is taken. It must be positive.
	LastStep float64
	// LastSmoothStep, if it is larger, takes the place of LastStep while no neighbour is Infeasible.
	// The loss from missing a smooth optimum is of second order in the step, but the loss from
	// stopping short of a constraint is of first order.
	LastSmoothStep float64
	// Budget ends the search once it is spent. The comparisons spend from it. Nil means no limit.
	Budget *Budget
}

// Comparison says how a neighbour compares with the best point so far.
type Comparison uint8

// The results of a comparison.
const (
	NoBetter   Comparison = iota
	Better                // the neighbour becomes the best point
	Infeasible            // the neighbour is no better, and breaks a constraint
)

// Run returns the best point that it reached from a start. The search is Decided when no neighbour
// is better at its last step. It never returns to a point that it has left, so noisy comparisons
// cannot lead it round in a circle.
func (d Descent[Point]) Run(
	ctx context.Context, start Point, compare func(neighbour, best Point) (Comparison, error),
) (Point, Stop, error) {
	best := start
	hasBeenBest := map[Point]bool{start: true}
	for step := d.FirstStep; step >= d.LastStep; {
		moved, constrained := false, false
		for _, neighbour := range d.Neighbours(best, step) {
			switch {
			case hasBeenBest[neighbour]:
				continue
			case d.Budget.IsSpent():
				return best, OutOfBudget, nil
			case ctx.Err() != nil:
				return best, AtLimit, ctx.Err()
			}

			comparison, err := compare(neighbour, best)
			if err != nil {
				return best, AtLimit, err
			}
			if comparison == Better {
				best = neighbour
				hasBeenBest[best] = true
				moved = true
				break
			}
			constrained = constrained || comparison == Infeasible
		}
		if moved {
			continue
		}
		step /= 2
		if step < d.LastSmoothStep && !constrained {
			break
		}
	}
	return best, Decided, nil
}
