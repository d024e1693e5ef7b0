package search

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func onALine(from, step float64) []float64 { return []float64{from - step, from + step} }

// byLeast compares points by a function, which is infinite where a point is infeasible.
func byLeast[Point any](f func(Point) float64) func(neighbour, best Point) (Comparison, error) {
	return func(neighbour, best Point) (Comparison, error) {
		switch {
		case f(neighbour) < f(best):
			return Better, nil
		case math.IsInf(f(neighbour), 1):
			return Infeasible, nil
		}
		return NoBetter, nil
	}
}

func TestDescentFindsTheBottomOfAnyParabola(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		bottom := rapid.Float64Range(-50, 50).Draw(r, "bottom")
		search := Descent[float64]{Neighbours: onALine, FirstStep: 2, LastStep: 1.0 / 64}
		found, stop, err := search.Run(
			t.Context(),
			0,
			byLeast(func(x float64) float64 { return (x - bottom) * (x - bottom) }),
		)
		require.NoError(r, err)
		require.Equal(r, Decided, stop)
		require.InDelta(r, bottom, found, 1.0/128+1e-9)
	})
}

func TestDescentFollowsADiagonalValley(t *testing.T) {
	type point struct{ x, y float64 }
	around := func(p point, step float64) []point {
		return []point{
			{x: p.x - step, y: p.y}, {x: p.x + step, y: p.y}, {x: p.x, y: p.y - step}, {x: p.x, y: p.y + step},
			{x: p.x + step, y: p.y - step}, {x: p.x - step, y: p.y + step},
		}
	}
	// Both terms vanish at (5.3, -2.3), and only there.
	valley := func(p point) float64 {
		across, along := p.x+p.y-3, p.x-5.3
		return 100*across*across + along*along
	}
	search := Descent[point]{Neighbours: around, FirstStep: 1, LastStep: 1.0 / 64}
	found, _, err := search.Run(t.Context(), point{}, byLeast(valley))
	require.NoError(t, err)
	assert.InDelta(t, 5.3, found.x, 1.0/64)
	assert.InDelta(t, -2.3, found.y, 1.0/64)
}

func TestDescentTakesSmallStepsOnlyTowardsAConstraint(t *testing.T) {
	search := Descent[float64]{Neighbours: onALine, FirstStep: 1, LastStep: 1.0 / 1024, LastSmoothStep: 1.0 / 4}
	smooth, _, err := search.Run(t.Context(), 0, byLeast(func(x float64) float64 { return math.Abs(x - 3.3) }))
	require.NoError(t, err)
	assert.InDelta(t, 3.25, smooth, 0)

	constrained, _, err := search.Run(t.Context(), 0, byLeast(func(x float64) float64 {
		if x > 3.3 {
			return math.Inf(1)
		}
		return -x
	}))
	require.NoError(t, err)
	assert.InDelta(t, 3.3, constrained, 1.0/1024)
	assert.LessOrEqual(t, constrained, 3.3)
}

func TestDescentSlidesAlongAConstraintThatRunsAskew(t *testing.T) {
	type point struct{ x, y float64 }
	search := Descent[point]{FirstStep: 1, LastStep: 1.0 / 64}
	search.Neighbours = func(p point, step float64) (near []point) {
		for _, dx := range []float64{-step, 0, step} {
			for _, dy := range []float64{-step, 0, step} {
				near = append(near, point{x: p.x + dx, y: p.y + dy})
			}
		}
		return near
	}
	// On the constraint y ≤ 0.4·x, this is 0.01·(x − 10)². From the origin, every step that
	// keeps to the constraint leads uphill.
	height := byLeast(func(p point) float64 {
		if p.y > 0.4*p.x {
			return math.Inf(1)
		}
		return 0.4*p.x - p.y + 0.01*(p.x-10)*(p.x-10)
	})
	stuck, _, err := search.Run(t.Context(), point{}, height)
	require.NoError(t, err)
	assert.Zero(t, stuck)

	search.Midway = func(from, a, b point) (point, bool) {
		return point{x: a.x, y: (a.y + b.y) / 2}, a.x == b.x && a.x != from.x && (a.y-from.y)*(b.y-from.y) >= 0
	}
	found, _, err := search.Run(t.Context(), point{}, height)
	require.NoError(t, err)
	assert.InDelta(t, 10, found.x, 1.5)
}

func TestDescentEndsThoughEveryNeighbourSeemsBetter(t *testing.T) {
	inRange := func(from int, _ float64) []int { return []int{max(0, from-1), min(9, from+1)} }
	search := Descent[int]{Neighbours: inRange, FirstStep: 1, LastStep: 1}
	found, stop, err := search.Run(t.Context(), 0, func(_, _ int) (Comparison, error) { return Better, nil })
	require.NoError(t, err)
	assert.Equal(t, Decided, stop)
	assert.Equal(t, 9, found)
}

func TestDescentStopsForItsBudgetAnErrorOrItsContext(t *testing.T) {
	search := Descent[float64]{Neighbours: onALine, FirstStep: 1, LastStep: 1, Budget: NewBudget(3)}
	found, stop, err := search.Run(t.Context(), 0, func(_, _ float64) (Comparison, error) {
		search.Budget.Spend(1)
		return Better, nil
	})
	require.NoError(t, err)
	assert.Equal(t, OutOfBudget, stop)
	assert.InDelta(t, -3, found, 0)

	search.Budget = nil
	broken := errors.New("the run failed")
	_, _, err = search.Run(t.Context(), 0, func(_, _ float64) (Comparison, error) { return NoBetter, broken })
	require.ErrorIs(t, err, broken)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err = search.Run(cancelled, 0, byLeast(math.Abs))
	require.ErrorIs(t, err, context.Canceled)
}
