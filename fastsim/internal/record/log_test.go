package record

import (
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

func TestClosingAStretchAddsItToTheClockAndTheBacklog(t *testing.T) {
	var log Log
	log.Restart(10)
	log.Open(4)
	assert.False(t, log.Stretch.Done())
	log.Stretch = Stretch{Slots: 4, Limit: 4, Arrivals: 5, Successes: 2, Losses: 1, AddedSlots: 3}
	assert.True(t, log.Stretch.Done())
	want := tally.Tally{Slots: 4, Arrivals: 5, Successes: 2, Losses: 1, Backlog: 12, PacketSlots: 43, DelaySum: 43}
	assert.Equal(t, want, log.Close())
	assert.Equal(t, int64(4), log.Clock)
	require.NoError(t, log.CheckBacklog(12))
	require.ErrorIs(t, log.CheckBacklog(11), model.ErrNotConserved)

	log.Stretch.Crossing = Crossing{At: 3.5}
	assert.Zero(t, log.TallyToCrossing().Losses)
	log.Open(9)
	log.Fail(QueueTooLong, 7)
	require.ErrorContains(t, log.Err, "slot 4: a queue would exceed 7 packets")
	assert.True(t, log.Stretch.Done())
}

func TestTheRecordsOfClassesArePooled(t *testing.T) {
	spec := Spec{Observe: model.Observe{Delays: true, Fairness: true}}
	spec.Nodes = 2
	spec.Deadline = 4
	var whole Log
	for _, delays := range [][]int64{{3, 5}, {5, 1001}} {
		class := &Log{Delays: NewDelays(spec), Observer: NewObserver(spec), Heard: []bool{true, false}}
		class.Delays.Add(99, 0)
		class.ForgetWarmup()
		class.Heard[0] = true
		class.Observer.Succeeded(0, 0)
		class.Delays.AddAll(delays)
		class.Close()
		whole.ClassLogs = append(whole.ClassLogs, class)
	}
	assert.Equal(t, tally.Tally{DelaySum: 1014, Late: 3}, whole.CloseClasses())
	want := []tally.DelayBin{
		{Low: 3, High: 3, Packets: 1},
		{Low: 5, High: 5, Packets: 2},
		{Low: 1000, High: 1003, Packets: 1},
	}
	assert.Equal(t, want, whole.DelayBins())
	assert.Equal(t, want, whole.DelayBins(), "pooling leaves the classes' histograms as they were")
	assert.Equal(t, int64(2), whole.Unheard())
	assert.InDelta(t, 0.5, whole.Fairness(), 0, "half of the nodes had all the successes")
}

func TestAnObserverCountsStreaksAndPhases(t *testing.T) {
	spec := Spec{Observe: model.Observe{Phases: true, Streaks: true}}
	spec.Backoff.Cutoff = 1
	observer := NewObserver(spec)
	for failures, winner := range []uint32{0, 2, 2, 2, 0} {
		observer.Phase(failures).BusySlots++
		observer.Attempted(failures, 2)
		observer.Succeeded(winner, failures)
	}
	assert.Equal(t, tally.Streaks{Count: 3, Longest: 3}, observer.Streaks)
	want := []tally.PhaseTally{{Attempts: 2, Successes: 1, BusySlots: 1}, {Attempts: 8, Successes: 4, BusySlots: 4}}
	assert.Equal(t, want, (&Log{Observer: observer}).PooledPhases())
}

func TestAControlTableRecordsTheChangeOfState(t *testing.T) {
	oneNode := func(phase int, behind uint32) iter.Seq[Group] {
		return Singly(func(yield func(int, uint32) bool) { yield(phase, behind) })
	}
	table := NewControlTable(1)
	table.Begin(oneNode(0, 0))
	table.Record("arrivals", 0, tally.EventCount, 3, 2.71828)
	table.RecordWeighted("gain", 0, 1.234567891)
	controls := table.EndWindow(oneNode(1, 2))
	var observed []float64
	for _, control := range controls {
		observed = append(observed, control.Observed...)
	}
	assert.Equal(t, []float64{3, 1.2345679, -1, -1, -1, -1, 1, 0, 3, 9}, observed)
	assert.Equal(t, []float64{2.718}, controls[0].Expected)

	pooled := NewControlTable(16)
	for phase, want := range map[int]int{0: 0, 1: 1, 2: 1, 3: 2, 16: 8, 99: 8} {
		assert.Equal(t, want, pooled.GroupOf(phase), phase)
	}
}
