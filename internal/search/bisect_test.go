package search

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// passesUpTo returns a test whose boundary is known.
func passesUpTo(boundary float64) func(float64) (Reading, error) {
	return func(value float64) (Reading, error) { return Reading{Passes: value <= boundary}, nil }
}

func TestBisectionBracketsAnyBoundary(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		boundary := rapid.Float64Range(1e-6, 1e9).Draw(r, "boundary")
		search := Bisection{First: rapid.Float64Range(1e-3, 1e3).Draw(r, "first"), Resolution: 1.01}
		found, stop, err := search.Run(t.Context(), Bracket{}, passesUpTo(boundary))
		require.NoError(r, err)
		require.Equal(r, Decided, stop)
		require.LessOrEqual(r, found.Passed.Value, boundary)
		require.Greater(r, found.Failed.Value, boundary)
		require.LessOrEqual(r, found.Failed.Value, 1.01*found.Passed.Value)
	})
}

func TestBisectionOfWholeNumbersEndsOnNeighbours(t *testing.T) {
	for boundary := 1.0; boundary < 200; boundary++ {
		search := Bisection{First: 1, Least: 1, Resolution: 1.0001, Round: math.Round}
		found, _, err := search.Run(t.Context(), Bracket{}, passesUpTo(boundary))
		require.NoError(t, err)
		assert.Equal(t, Bracket{Passed: End{Value: boundary}, Failed: End{Value: boundary + 1}}, found)
	}
}

func TestBisectionSaysWhenTheBoundaryIsOutOfRange(t *testing.T) {
	search := Bisection{First: 10, Least: 3, Most: 50, Resolution: 1.1, Step: func(float64) float64 { return 3 }}
	for boundary, want := range map[float64]Bracket{1: {Failed: End{Value: 3}}, 99: {Passed: End{Value: 50}}} {
		found, stop, err := search.Run(t.Context(), Bracket{}, passesUpTo(boundary))
		require.NoError(t, err)
		assert.Equal(t, AtLimit, stop)
		assert.Equal(t, want, found)
	}
}

func TestMarginsLeadStraightToTheBoundary(t *testing.T) {
	const boundary = 20
	margin := func(value float64) float64 { return math.Log(boundary / value) }
	known := Bracket{Passed: End{Value: 1, Margin: margin(1)}, Failed: End{Value: 1e4, Margin: margin(1e4)}}
	var tried []float64
	_, stop, err := Bisection{Resolution: 1.001}.Run(t.Context(), known, func(value float64) (Reading, error) {
		tried = append(tried, value)
		return Reading{Passes: value <= boundary, Margin: margin(value), Final: math.Abs(margin(value)) < 1e-9}, nil
	})
	require.NoError(t, err)
	assert.Equal(t, Decided, stop)
	assert.InDeltaSlice(t, []float64{boundary}, tried, 1e-6)
}

func TestBisectionStopsWhenItsBudgetIsSpent(t *testing.T) {
	budget := NewBudget(3)
	search := Bisection{First: 1, Resolution: 1.01, Budget: budget}
	found, stop, err := search.Run(t.Context(), Bracket{}, func(float64) (Reading, error) {
		budget.Spend(1)
		return Reading{Passes: true}, nil
	})
	require.NoError(t, err)
	assert.Equal(t, OutOfBudget, stop)
	assert.InDelta(t, 4, found.Passed.Value, 0)
}
