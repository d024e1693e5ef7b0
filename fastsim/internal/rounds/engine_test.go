package rounds

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// parse reads the name of a built-in protocol, or an inline table.
func parse(t require.TestingT, text string) protocol.Protocol {
	p, err := protocol.Parse(text)
	require.NoError(t, err)
	return p
}

func specOf(t require.TestingT, point model.Point) record.Spec {
	require.NoError(t, point.Validate())
	return record.Spec{Model: point.Model(), Seed: 1, Horizon: input.MaxSlots, RunToHorizon: true}
}

// begun returns an engine at the start of a replication.
func begun(spec record.Spec) *Engine {
	e := New(spec)
	e.Begin(0)
	return e
}

// simulate runs some slots, or fewer if a burst ends first.
func simulate(t require.TestingT, e *Engine, slots int64) (total tally.Tally) {
	for total.Slots < slots && !e.Burst.Ended {
		total = total.Then(e.Simulate(slots - total.Slots))
		require.NoError(t, e.Err)
	}
	return total
}

var protocolTexts = []string{
	"pseudo-bayes", "gen2", "framed", "schoute",
	`{send = 0.001}`,
	`{frame = 12, copies = "choice(1, 0.2, 2, 0.5, 5, 0.3)", cancel = true}`,
	`{frame = "f", send = 0.5, copies = 2, start = {f = 9}, update = {f = "2 + collided + heard/2"}}`,
}

func points() *rapid.Generator[model.Point] {
	return rapid.Custom(func(r *rapid.T) model.Point {
		p := model.Point{Network: model.Network{
			Protocol:    parse(r, rapid.SampledFrom(protocolTexts).Draw(r, "protocol")),
			Channels:    rapid.SampledFrom([]int{0, 0, 3}).Draw(r, "channels"),
			MaxAttempts: rapid.SampledFrom([]int{0, 2}).Draw(r, "attempts"),
			ErrorRate:   rapid.SampledFrom([]float64{0, 0, 0.2}).Draw(r, "errors"),
			Capture:     rapid.SampledFrom([]bool{false, false, true}).Draw(r, "capture"),
		}}
		if rapid.Bool().Draw(r, "sensing") {
			p.Access, p.SuccessTime, p.CollisionTime = "sensing", 3.25, 1.5
			p.Channels = 0
		}
		class := model.Network{Nodes: rapid.SampledFrom([]int{1, 7, 40, 40_000}).Draw(r, "nodes")}
		switch traffic := rapid.SampledFrom([]string{"random", "periodic", "saturated", "burst"}).Draw(r, "traffic"); {
		case traffic == "burst":
			p.Burst.Over = rapid.SampledFrom([]int64{1, 300}).Draw(r, "over")
		case traffic != "saturated":
			class.Load = rapid.SampledFrom([]float64{0.01, 0.3}).Draw(r, "load")
			p.Buffer = rapid.IntRange(0, 2).Draw(r, "buffer")
			p.DropOldest = p.Buffer > 0 && rapid.Bool().Draw(r, "drop oldest")
			fallthrough
		default:
			class.Traffic = traffic
		}
		p.Age = p.Burst.Over == 0 && rapid.Bool().Draw(r, "age")
		if p.MaxAttempts > 0 && rapid.Bool().Draw(r, "repeats") {
			p.Repeats, p.MaxAttempts = p.MaxAttempts, 0
		}
		if class.Traffic != "random" || p.Age {
			class.Nodes = min(class.Nodes, 40)
		}
		if rapid.Bool().Draw(r, "classes") {
			p.Network = p.WithClasses(model.ClassSpec{Network: class}, model.ClassSpec{Network: class})
		} else {
			p.Nodes, p.Load, p.Traffic = class.Nodes, class.Load, class.Traffic
		}
		return p
	})
}

func TestCountsDependOnNeitherStretchesNorFastPaths(t *testing.T) {
	const slots = 2000
	var fastPathRuns, skippedRounds int64
	rapid.Check(t, func(r *rapid.T) {
		spec := specOf(r, points().Draw(r, "point"))
		spec.Observe.Delays = rapid.Bool().Draw(r, "delays")
		fast := begun(spec)
		want := simulate(r, fast, slots)
		fastPathRuns += fast.fastPathRuns
		skippedRounds += fast.skippedRounds

		cut := New(spec)
		cut.Begin(1)
		simulate(r, cut, 37) // Nothing of an earlier replication may last.
		cut.Begin(0)
		cut.BeginMeasuring()
		cut.fastPathsDisabled = rapid.Bool().Draw(r, "plain")
		step := rapid.Int64Range(1, 50).Draw(r, "step")
		var got tally.Tally
		for got.Slots < slots && !cut.Burst.Ended {
			got = got.Then(simulate(r, cut, min(step, slots-got.Slots)))
			_, err := cut.Recount()
			require.NoError(r, err)
		}
		require.InDelta(r, want.AgeSum, got.AgeSum, 1e-9*want.AgeSum)
		got.AgeSum = want.AgeSum
		require.Equal(r, want, got) // The other sums of time are exact, as they have so few bits.
		require.Equal(r, fast.machine.Shared(), cut.machine.Shared())
		require.Equal(r, fast.DelayBins(), cut.DelayBins())
	})
	assert.Positive(t, fastPathRuns)
	assert.Positive(t, skippedRounds)
}

func TestIdleRoundsAndIdleNodesCostNothing(t *testing.T) {
	const slots, packets = 1e13, 10_000
	for name, network := range map[string]model.Network{
		"an empty network": {Nodes: 50, Load: packets / slots, Protocol: parse(t, "pseudo-bayes")},
		"with sensing": {
			Nodes: 50, Load: packets / slots, Protocol: parse(t, "gen2"), Access: "sensing", SuccessTime: 2.5,
		},
		"a tiny send": {Nodes: 1e6, Traffic: "saturated", Protocol: parse(t, `{send = 1e-15}`)},
		"a huge frame": {
			Nodes: 1, Traffic: "saturated", Protocol: parse(t, `{frame = 1e9, copies = 2, cancel = true}`),
		},
	} {
		counted := simulate(t, begun(specOf(t, model.Point{Network: network})), slots)
		assert.InDelta(t, packets, counted.Successes, 5*math.Sqrt(packets), name)
	}
}

func TestARoundMayOutlastManyEpochs(t *testing.T) {
	// The 20,000 copies take 10⁶ slots each, and the other slots of the frame take one.
	network := model.Network{
		Nodes: 20_000, Traffic: "saturated", Protocol: parse(t, `{frame = 1e9}`),
		Access: "sensing", SuccessTime: 1e6, CollisionTime: 1e6,
	}
	e := begun(specOf(t, model.Point{Network: network}))
	require.Zero(t, simulate(t, e, 1).Attempts)
	busySlots := int64(1e9 - e.frame.Outcome.Idle)
	require.Greater(t, busySlots, int64(19_990))
	length := busySlots*1e6 + 1e9 - busySlots
	assert.Zero(t, simulate(t, e, length-2).Attempts)
	assert.InDelta(t, 20_000, simulate(t, e, 1).Attempts, 0)
}

func TestAnOutageTakesOnlyTheSlotsThatBeginInIt(t *testing.T) {
	const rounds = 4000
	network := model.Network{Nodes: 1, Traffic: "saturated", Protocol: parse(t, `{frame = 10}`)}
	e := begun(specOf(t, model.Point{Network: network}))
	var total tally.Tally
	for range rounds {
		total = total.Then(simulate(t, e, 3))
		e.SetDown(true)
		total = total.Then(simulate(t, e, 4))
		e.SetDown(false)
		total = total.Then(simulate(t, e, 3))
	}
	assert.InDelta(t, rounds, total.Attempts, 0)
	assert.InDelta(t, 0.6*rounds, total.Successes, 5*math.Sqrt(0.24*rounds))
	assert.Equal(t, rounds-total.Successes, total.Missed)
}

func TestAnOutageChangesTheLengthOfARoundThatIsUnderWay(t *testing.T) {
	// The node has a copy in each of three slots. The first is heard, and the other two then fail: 5 + 2 + 2 slots.
	network := model.Network{
		Nodes: 1, Traffic: "saturated", Protocol: parse(t, `{frame = 3, copies = 3}`),
		Access: "sensing", SuccessTime: 5, CollisionTime: 2,
	}
	e := begun(specOf(t, model.Point{Network: network}))
	simulate(t, e, 1)
	e.SetDown(true)
	assert.Zero(t, simulate(t, e, 7).Attempts)
	assert.Equal(t, int64(1), simulate(t, e, 1).Successes)
	assert.InDelta(t, 10, simulate(t, e, 60).Attempts, 0)
}

func TestASavedStateHasTheVariablesAndTheRoundThatIsUnderWay(t *testing.T) {
	network := model.Network{Nodes: 30, Load: 0.2, Protocol: parse(t, "schoute"), Access: "sensing", SuccessTime: 2.5}
	spec := specOf(t, model.Point{Network: network})
	spec.Walks = true
	original, copied := begun(spec), begun(spec)
	withSenders := 0
	for range 300 {
		simulate(t, original, 7)
		saved := original.Save()
		copied.Restore(saved)
		_, err := copied.Recount()
		require.NoError(t, err)
		require.Equal(t, saved.Steering, copied.Save().Steering)
		require.Equal(t, original.Backlog, copied.Backlog)
		if original.round.isUnderWay && original.round.senders > 1 {
			withSenders++
			for i, head := range original.heads[:original.round.senders] {
				twin := copied.heads[i]
				require.Equal(t, original.Classes[0].Packets[head.Node()], copied.Classes[0].Packets[twin.Node()])
			}

			// The round ends alike in both, though the arrivals differ.
			slotsLeft := original.timeLeft().Plus(1, record.FineTicksPerSlot-1).Slots
			want, got := simulate(t, original, slotsLeft), simulate(t, copied, slotsLeft)
			require.Positive(t, got.Attempts)
			require.Equal(t, []int64{want.Successes, want.Collisions}, []int64{got.Successes, got.Collisions})
			require.Equal(t, original.machine.Shared(), copied.machine.Shared())
		}
	}
	assert.Positive(t, withSenders)

	copied.Restore(record.Saved{})
	assert.Equal(t, []float64{16}, copied.machine.Shared())
	assert.Zero(t, copied.Backlog)
}

func TestAStaggeredStartHasTheVariablesOfALongOutage(t *testing.T) {
	const nodes = 5000
	// With every sender lost, Rivest's estimate n stands still when (1 − p)·(1/e + 1/(e − 2)) = p·(1 − 1/e), for the
	// probability p = exp(−nodes/n) of an idle slot.
	rise, fall := 1/math.E+1/(math.E-2), 1-1/math.E
	balance := -nodes / math.Log(rise/(rise+fall))

	network := model.Network{Nodes: nodes, Load: 0.3, Protocol: parse(t, "pseudo-bayes")}
	spec := specOf(t, model.Point{Network: network, Start: model.Start{Backlog: 2}})
	assert.Equal(t, []float64{1}, begun(spec).machine.Shared())
	spec.Staggered = true
	e := begun(spec)
	assert.InEpsilon(t, balance, e.machine.Shared()[0], 0.05)
	assert.Equal(t, int64(2*nodes), e.Backlog)
	assert.Positive(t, simulate(t, e, 100).Successes, "the outage is over")
}
