package outage

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// fluidEngine is a network of ten nodes with no randomness. It gains a packet in each slot of an outage. After
// that it sheds one in each slot, unless its backlog is beyond the point of no return, where it goes on gaining.
type fluidEngine struct {
	noReturn int64
	// collapsedStreams are the streams below which the network collapses by itself, from the start.
	collapsedStreams int

	backlog int64
	isDown  bool
}

const fluidNodes = 10

func (f *fluidEngine) Begin(stream int) {
	f.isDown = false
	f.backlog = 0
	if stream < f.collapsedStreams {
		f.backlog = f.noReturn + 1
	}
}

func (f *fluidEngine) SetDown(down bool) { f.isDown = down }

func (f *fluidEngine) Walk(_ context.Context, level, slots int64) (counts fastsim.Counts, reached bool, err error) {
	for ; counts.Slots < slots && f.backlog > level; counts.Slots++ {
		counts.Arrivals++
		if f.isDown || f.backlog > f.noReturn {
			f.backlog++
			counts.Attempts += fluidNodes / 2
			counts.BusySlots += fluidNodes
			continue
		}
		delivered := 1 + min(1, f.backlog)
		f.backlog -= delivered - 1
		counts.Successes += delivered
		counts.Attempts += float64(delivered)
	}
	counts.Backlog = f.backlog
	return counts, f.backlog <= level, nil
}

func TestHowAReplicationEnds(t *testing.T) {
	network := model.OfNetwork(fastsim.Network{Nodes: fluidNodes, Load: 1, Q: 0.5, Cutoff: 1})
	for name, c := range map[string]struct {
		experiment Experiment
		engine     fluidEngine
		wantEnding ending
		wantSlots  float64 // not checked for a collapse
	}{
		"it drains to the level": {
			experiment: Experiment{OutageSlots: 900, Level: 5}, wantEnding: recovered, wantSlots: 895,
		},
		"it never left the level": {experiment: Experiment{OutageSlots: 3, Level: 5}, wantEnding: recovered},
		"its budget ends": {
			experiment: Experiment{OutageSlots: 900, Budget: 500}, wantEnding: undecided, wantSlots: 500,
		},
		"it is past the point of no return": {
			experiment: Experiment{OutageSlots: 1100, MayCollapse: true}, wantEnding: collapsed,
		},
		"it grows, but is not known to be able to collapse": {
			experiment: Experiment{OutageSlots: 1100, Budget: 9000}, wantEnding: undecided, wantSlots: 9000,
		},
		"it collapses from below a high level": {
			experiment: Experiment{OutageSlots: 1100, Level: 2000, MayCollapse: true}, wantEnding: collapsed,
		},
		"its time is that to a high level": {
			experiment: Experiment{OutageSlots: 900, Level: 800, MayCollapse: true}, wantEnding: recovered, wantSlots: 100,
		},
		"it collapsed before the outage, and starts again": {
			experiment: Experiment{Warmup: 10_000, OutageSlots: 10, MayCollapse: true},
			engine:     fluidEngine{collapsedStreams: 1},
			wantEnding: recovered,
			wantSlots:  10,
		},
	} {
		c.engine.noReturn = 1000
		got, err := newReplication(c.experiment, network, &c.engine, nil).run(t.Context(), 0)
		require.NoError(t, err, name)
		assert.Equal(t, c.wantEnding, got.ending, name)
		if c.wantEnding != collapsed {
			assert.InDelta(t, c.wantSlots, got.slots, 0, name)
		}
	}
}

// Saturated, these nodes carry 200·0.02·0.98¹⁹⁹ = 0.07 packets a slot, which is less than their load.
// In 100,000 slots all of them get packets, and in one slot hardly any does.
func TestALongOutageIsFatalAndAShortOneIsNotWithAnyWorkers(t *testing.T) {
	experiment := Experiment{
		Network:      fastsim.Network{Nodes: 200, Load: 0.1, Q: 0.02, Cutoff: 1},
		Seed:         1,
		Warmup:       2000,
		Level:        2,
		UsualBacklog: 2,
		MayCollapse:  true,
	}
	for slots, collapses := range map[int64]int{1: 0, 100_000: 6} {
		experiment.OutageSlots = slots
		alone, err := experiment.Sample(t.Context(), RunOptions{Workers: 1}, 0, 6)
		require.NoError(t, err)
		assert.Equal(t, [2]int{collapses, 6 - collapses}, [2]int{alone.Collapsed, alone.Recovered}, slots)
		shared, err := experiment.Sample(t.Context(), RunOptions{Workers: 4}, 0, 6)
		require.NoError(t, err)
		assert.Equal(t, alone, shared, slots)
	}
}

// jammingEngine is a network of ten nodes with buffers of ten. From the end of an outage it is jammed for some slots,
// with a backlog of 100 that dips by some packets in every thousandth slot.
type jammingEngine struct {
	jamSlots, dip int64
	slot          int64
}

func (j *jammingEngine) Begin(int)    { j.slot = 0 }
func (j *jammingEngine) SetDown(bool) { j.slot = 0 }

func (j *jammingEngine) Walk(_ context.Context, level, slots int64) (counts fastsim.Counts, reached bool, err error) {
	for counts.Slots < slots && !reached {
		j.slot++
		counts.Backlog = 100
		if j.slot > j.jamSlots {
			counts.Backlog = 0
		} else if j.slot%1000 == 0 {
			counts.Backlog -= j.dip
		}
		counts.Slots++
		counts.Arrivals++
		counts.Losses++
		counts.Attempts += fluidNodes / 2
		counts.BusySlots += fluidNodes
		counts.PacketSlots += float64(counts.Backlog)
		reached = counts.Backlog <= level
	}
	return counts, reached, nil
}

func TestPatienceFollowsOnlyAJamThatWavers(t *testing.T) {
	network := model.OfNetwork(fastsim.Network{Nodes: fluidNodes, Load: 1, Q: 0.5, Cutoff: 1, Buffer: 10})
	for name, c := range map[string]struct {
		engine    jammingEngine
		isPatient bool
		want      ending
	}{
		"without patience":        {jammingEngine{jamSlots: 5e5, dip: 20}, false, collapsed},
		"it ends by chance":       {jammingEngine{jamSlots: 5e5, dip: 20}, true, recovered},
		"it is firm":              {jammingEngine{jamSlots: 5e5, dip: 5}, true, collapsed},
		"it outlives the budget ": {jammingEngine{jamSlots: 2e6, dip: 20}, true, collapsed},
	} {
		experiment := Experiment{OutageSlots: 10, Budget: 1e6, MayCollapse: true, isPatient: c.isPatient}
		got, err := newReplication(experiment, network, &c.engine, nil).run(t.Context(), 0)
		require.NoError(t, err, name)
		assert.Equal(t, c.want, got.ending, name)
	}
}
