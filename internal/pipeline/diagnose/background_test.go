package diagnose

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

func TestTheStateOfABackground(t *testing.T) {
	config := fastsim.Config{Burst: fastsim.Burst{Over: 1}, Warmup: 20_000}
	config.Network = fastsim.Network{Q: 0.1, Cutoff: 1}.WithClasses(
		fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 5}},
		fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 100, Load: 0.1}},
	)
	// In each window, 1,000 packets come to the meters.
	window := func(successes int64, attempts, busyNodes float64) *fastsim.Counts {
		meters := fastsim.Tally{
			Slots:     1e4,
			Arrivals:  1000,
			Successes: successes,
			Attempts:  attempts,
			BusySlots: busyNodes * 1e4,
		}
		return &fastsim.Counts{Tally: meters, Classes: []fastsim.Counts{{}, {Tally: meters}}}
	}
	working, filling := *window(1000, 1200, 1), *window(700, 900, 10)
	collapsed, draining := window(0, 1e5, 100), window(2000, 2e4, 100)

	for name, test := range map[string]struct {
		seen fastsim.Background
		want finding.BackgroundState
	}{
		"it comes back":        {fastsim.Background{Before: working}, finding.BackgroundWorking},
		"it is still draining": {fastsim.Background{Before: working, After: draining}, finding.BackgroundWorking},
		"it stays collapsed":   {fastsim.Background{Before: working, After: collapsed}, finding.BackgroundTipped},
		"the budget ends":      {fastsim.Background{Before: working, After: collapsed, CutShort: true}, finding.BackgroundUndecided},
		"it is still filling":  {fastsim.Background{Before: filling}, finding.BackgroundSettling},
		"it never worked":      {fastsim.Background{Before: *collapsed, After: collapsed}, finding.BackgroundFailing},
	} {
		watch := NewBackgroundWatch(config)
		watch.Add(fastsim.Counts{Background: &test.seen})
		watch.Add(fastsim.Counts{Background: &fastsim.Background{Before: test.seen.Before}})
		assert.Equal(t, test.want, watch.Finding().State, name)
	}
}
