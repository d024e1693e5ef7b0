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
	// Midway, which may be nil, returns the point between two neighbours of a point, if they lie next to each other.
	// A constraint may run askew to every direction of the Neighbours, so that each step either breaks it or leads
	// uphill away from it. The search then bisects between such neighbours, for a step that runs along the constraint.
	Midway    func(from, a, b Point) (Point, bool)
	FirstStep float64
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

// slideBisections is how often the angle between two neighbours is halved, which takes 45° to about 6°.
const slideBisections = 3

// Run returns the best point that it reached from a start. The search is Decided when no neighbour
// is better at its last step. It never returns to a point that it has left, so noisy comparisons
// cannot lead it round in a circle.
func (d Descent[Point]) Run(
	ctx context.Context, start Point, compare func(neighbour, best Point) (Comparison, error),
) (Point, Stop, error) {
	w := walk[Point]{Descent: d, compare: compare, best: start, hasBeenBest: map[Point]bool{start: true}}
	for step := d.FirstStep; step >= d.LastStep; {
		from := w.best
		feasible, infeasible := w.poll(ctx, step)
		for _, beyond := range infeasible {
			for _, within := range feasible {
				w.slide(ctx, from, within, beyond)
			}
		}
		switch {
		case w.stop != Decided:
			return w.best, w.stop, w.err
		case w.best != from:
			continue
		}
		step /= 2
		if step < d.LastSmoothStep && infeasible == nil {
			break
		}
	}
	return w.best, Decided, nil
}

// walk is a descent under way.
type walk[Point comparable] struct {
	Descent[Point]
	compare     func(neighbour, best Point) (Comparison, error)
	best        Point
	hasBeenBest map[Point]bool
	stop        Stop // is Decided unless the descent must end early
	err         error
}

// try compares a point with the best, and moves there if it is better. It compares nothing once the descent must end.
func (w *walk[Point]) try(ctx context.Context, point Point) Comparison {
	switch {
	case w.stop != Decided, w.hasBeenBest[point]:
		return NoBetter
	case w.Budget.IsSpent():
		w.stop = OutOfBudget
		return NoBetter
	}
	comparison := NoBetter
	w.err = ctx.Err()
	if w.err == nil {
		comparison, w.err = w.compare(point, w.best)
	}
	if w.err != nil {
		w.stop = AtLimit
		return NoBetter
	}
	if comparison == Better {
		w.best = point
		w.hasBeenBest[point] = true
	}
	return comparison
}

// poll tries the neighbours of the best point, up to the first that is better. If none is, it returns them all.
func (w *walk[Point]) poll(ctx context.Context, step float64) (feasible, infeasible []Point) {
	for _, neighbour := range w.Neighbours(w.best, step) {
		switch w.try(ctx, neighbour) {
		case Better:
			return nil, nil
		case Infeasible:
			infeasible = append(infeasible, neighbour)
		case NoBetter:
			feasible = append(feasible, neighbour)
		}
	}
	return feasible, infeasible
}

// slide bisects between two neighbours of a point, one on each side of a constraint, while that point is the best.
func (w *walk[Point]) slide(ctx context.Context, from, within, beyond Point) {
	for range slideBisections {
		if w.Midway == nil || w.best != from {
			return
		}
		middle, exists := w.Midway(from, within, beyond)
		if !exists {
			return
		}
		if w.try(ctx, middle) == Infeasible {
			beyond = middle
		} else {
			within = middle
		}
	}
}
