package fastsim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// Short runs from every start leave no steady state for an error to hide in.
func TestEveryControlHasMeanZero(t *testing.T) {
	t.Parallel()
	replications := 400
	if testing.Short() {
		replications = 40
	}
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		if rapid.Bool().Draw(r, "a rule and a receiver") {
			config.Network = withReceiver(r, withRule(r, config.Network))
			config.Observe = fastsim.Observe{}
		}
		config.Observe.Controls = true
		config.Windows = 2
		config.Slots = 2400
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
		require.NoError(r, err)
		for i, control := range counts[0].Controls {
			var surpluses, expected []float64
			for _, c := range counts {
				expected = append(expected, floats.Sum(c.Controls[i].Expected))
				surpluses = append(surpluses, floats.Sum(c.Controls[i].Observed)-floats.Sum(c.Controls[i].Expected))
			}
			total := floats.Sum(expected)
			switch {
			case control.Kind == fastsim.EventCount:
				require.Less(r, math.Abs(floats.Sum(surpluses)), 6*math.Sqrt(max(0, total))+8, control.Name)
			case control.Kind == fastsim.QueueSum && oftenAddedTo(counts, i) && total > 5*float64(replications):
				e := infer.Mean(surpluses)
				require.LessOrEqual(r, math.Abs(e.Mean), e.HalfWidth(alpha/100)+1e-6, control.Name)
			case control.Kind == fastsim.Weighted && isBellShaped(surpluses):
				e := infer.Mean(surpluses)
				rounding := 1e-3 + 1e-9*counts[0].PacketSlots*counts[0].Attempts
				require.LessOrEqual(
					r,
					math.Abs(e.Mean),
					e.HalfWidth(alpha/1000)+rounding,
					"%s %d",
					control.Name,
					control.Group,
				)
			}
		}
	})
}

// isBellShaped rules out sums that are mostly the expectation of events too rare to have been seen.
func isBellShaped(values []float64) bool {
	return math.Abs(stat.Skew(values, nil)) < 1 && stat.StdDev(values, nil) > 1
}

// oftenAddedTo reports whether a sum is near enough to normal to be tested by its spread.
func oftenAddedTo(counts []fastsim.Counts, control int) bool {
	if strings.HasPrefix(counts[0].Controls[control].Name, "waits") {
		return !slices.ContainsFunc(
			counts,
			func(c fastsim.Counts) bool { return slices.Min(c.Controls[control].Observed) == 0 },
		)
	}
	return floats.Sum(counts[0].Controls[control-1].Expected) > 50
}

// Here the chance that nobody sends starts far below the least float64.
func TestControlsSurviveACrowdedStart(t *testing.T) {
	t.Parallel()
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 20_000, Load: 0.1, Q: 0.5, Cutoff: 16},
		Start:   fastsim.Start{Backlog: 1}, Slots: 2e5, Observe: fastsim.Observe{Controls: true},
	}
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	var expected float64
	for _, control := range counts[0].Controls {
		if control.Kind == fastsim.EventCount && strings.HasPrefix(control.Name, "successes") {
			expected += control.Expected[0]
		}
	}
	assert.InEpsilon(t, expected, float64(counts[0].Successes), 0.03)
}

func TestObservingARunDoesNotChangeIt(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		config.Slots = 15_000
		config.Windows = 3
		tally := func(observe fastsim.Observe) fastsim.Tally {
			config.Observe = observe
			counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
			require.NoError(r, err)
			counts[0].DelaySum = 0
			return counts[0].Tally
		}
		want := tally(fastsim.Observe{})
		require.Equal(r, want, tally(fastsim.Observe{Controls: true}))
		require.Equal(r, want, tally(fastsim.Observe{Delays: true}))
	})
}
