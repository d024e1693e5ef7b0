package store

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
)

func TestTheCauseOfALossIsStoredOrDeducedButNeverGuessed(t *testing.T) {
	class := func(buffer, maxAttempts int) fastsim.Class {
		return fastsim.Class{
			Network: fastsim.Network{Nodes: 2, Load: 0.1, Q: 0.5, Cutoff: 1, Buffer: buffer, MaxAttempts: maxAttempts},
		}
	}
	config := fastsim.Config{Network: fastsim.Network{}.WithClasses(class(0, 3), class(2, 0), class(2, 3))}
	counted := func(losses, refused, unexplained int64) fastsim.Counts {
		window := fastsim.Tally{Slots: 10, Losses: losses, Refused: refused, Unexplained: unexplained}
		return fastsim.Counts{Tally: window, Windows: []fastsim.Tally{window}}
	}
	counts := counted(15, 7, 0)
	counts.Classes = []fastsim.Counts{counted(5, 0, 0), counted(5, 5, 0), counted(5, 2, 0)}
	stored := newReplication(config, counts)
	assert.Equal(t, counts, stored.counts(config))

	stored.Classes[2].Refused = nil // as before format 4
	want := counted(15, 5, 5)
	want.Classes = []fastsim.Counts{counted(5, 0, 0), counted(5, 5, 0), counted(5, 0, 5)}
	assert.Equal(t, want, stored.counts(config))
	assert.Equal(t, want, newReplication(config, want).counts(config), "saving it again explains nothing")
}

func TestTheCountsOfFreshnessAndRepeatsAreStoredWhole(t *testing.T) {
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 2, Load: 0.1, Q0: 0.5, Buffer: 2, DropOldest: true, Age: true},
		Windows: 2,
	}
	first := fastsim.Tally{Slots: 10, Losses: 5, Refused: 2, Duplicates: 1, AgeSum: 70.5}
	second := fastsim.Tally{Slots: 10, Losses: 1, Duplicates: -1, AgeSum: 90}
	counts := fastsim.Counts{
		Tally:   first.Then(second),
		Windows: []fastsim.Tally{first, second},
		Ages:    []fastsim.AgeBin{{Low: 3, High: 3, Weight: 30}, {Low: 1 << 61, High: 1<<61 + 1<<54 - 1, Weight: 1e25}},
	}
	assert.Equal(t, counts, newReplication(config, counts).counts(config))
}
